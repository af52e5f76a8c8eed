import { expect, test } from "bun:test";
import { definitionsOf, faultsOf } from "../support/faults.ts";
import { network } from "../support/files.ts";

const net = (jobs, head = "") => `kind: network\nname: N\n${head}jobs:\n${jobs}`;
const JOB = "  - name: A\n    script: x\n";

test.each([
  ["a misspelt key", net("  - name: A\n    scirpt: x\n"), '5: unknown key "scirpt"; did you mean "script"?'],
  ["a misspelt required key, once", net("  - nmae: A\n    script: x\n"), '4: unknown key "nmae"; did you mean "name"?'],
  ["a key in another case", net(JOB, "symboltable: T\n"), '3: unknown key "symboltable"; did you mean "symbolTable"?'],
  ["another scheduler's key", net(`${JOB}    depends_on: [A]\n`), '6: unknown key "depends_on"; did you mean "after"?'],
  [
    "a typo in an input",
    net(`${JOB}    inputs:\n      - { fiel: x }\n`),
    '7: unknown key "fiel"; did you mean "file"?',
  ],
  ["an input of no kind", net(`${JOB}    inputs:\n      - {}\n`), "7: inputs: an entry needs one of the keys"],
  ["a misspelt kind", "kind: netwrok\nname: N", '1: kind: "netwrok" is not one of'],
  ["a missing kind", "name: N", '1: "kind" is missing'],
  ["a missing name", "kind: symbols\nsymbols: {}", '1: "name" is missing'],
  ["a bad name", net("  - name: A B\n    script: x\n"), '4: name: "A B" is not a name'],
  ["a duplicate key", net(`${JOB}    script: y\n`), '6: duplicate key "script", first on line 5'],
  ["a duplicate job in another case", net(`${JOB}  - name: a\n    script: y\n`), '6: duplicate job name "a"'],
  ["a duplicate network", `${net(JOB)}---\n${net(JOB)}`, "8: duplicate network DEFAULT/N, first defined at net.yaml:2"],
  ["a duplicate symbol", "kind: symbols\nname: T\nsymbols:\n  A: 1\n  a: 2", '5: duplicate symbol "a"'],
  ["a reserved symbol", "kind: symbols\nname: T\nsymbols:\n  P-RUN: 1", '4: symbols: "P-RUN" is not a symbol name'],
  [
    "an unknown predecessor",
    net("  - name: LOAD\n    script: x\n  - name: B\n    script: x\n    after:\n      - LAOD\n"),
    '9: unknown predecessor "LAOD"; did you mean "LOAD"?',
  ],
  ["a job after itself", net(`${JOB}    after: A\n`), "6: dependency loop: A -> A"],
  ["a job with nothing to do", net("  - name: A\n"), "4: job A has nothing to do"],
  ["a job with two things to do", net(`${JOB}    macro: y\n`), "6: job A has script and macro"],
  ["an unknown table", net(JOB, "symbolTable: T\n"), "3: symbol table DEFAULT/T is not defined"],
  ["an unknown routine", net(`${JOB}    inputs: [{ routine: r }]\n`), "6: routine r is not defined; add routines/r.js"],
  ["an unknown time zone", net(JOB, "timezone: Europe/Berln\n"), 'did you mean "Europe/Berlin"?'],
  ["a cron of four fields", net(JOB, "schedule:\n  cron: 1 2 3 4\n"), '4: cron: "1 2 3 4" needs five fields'],
  ["a cron out of range", net(JOB, "schedule:\n  cron: 61 * * * *\n"), "Invalid value for minute: 61"],
  ["a cron for 30 February", net(JOB, "schedule:\n  cron: 0 0 30 2 *\n"), "this schedule never fires"],
  ["an unquoted cron", net(JOB, "schedule:\n  cron: */5 * * * *\n"), "4: YAML:"],
  ["a tab", "kind: network\njobs:\n\t- name: A", "3: YAML: Tabs are not allowed as indentation; indent with blanks"],
  ["a script that YAML takes for a tag", net("  - name: A\n    script: ! grep x y\n"), '5: YAML: "!" starts a tag'],
  ["a bad number", net(`${JOB}    endOfJob: { maxExitCode: 4x }\n`), '6: maxExitCode: "4x" is not a whole number'],
  ["a reserved variable", net(`${JOB}    env: { JOBNET_RUN: 1 }\n`), '6: env: "JOBNET_RUN" cannot be set'],
  ["an open function", net("  - name: A\n    script: |\n      x\n      §!Q<A\n"), "7: script: §!Q< is not closed"],
  ["deep nesting", `kind: ${"[".repeat(100_000)}`, "1: YAML: nested more than 64 levels deep"],
  ["an alias inside itself", "kind: &a [*a]", "1: YAML: *a is used inside itself"],
])("%s is refused with its line", (_, text, expected) => {
  expect(faultsOf(text)).toEqual([expect.stringContaining(expected)]);
});

test("an alias bomb is refused", () => {
  const levels = Array.from({ length: 12 }, (_, n) => `a${n + 1}: &a${n + 1} [${Array(9).fill(`*a${n}`)}]`);
  expect(faultsOf(["a0: &a0 x", ...levels].join("\n"))).toEqual([expect.stringContaining("aliases expand to more")]);
});

test("a loop is shown with its path, also through conditions, and jobs behind it are not blamed", () => {
  const jobs = [
    { name: "TAIL", script: "x", after: ["C"] },
    { name: "A", script: "x", inputs: ["DONE"] },
    { name: "B", script: "x", after: ["a"] },
    { name: "C", script: "x", after: ["B"], outputs: ["DONE"] },
  ];
  expect(faultsOf(network("N", jobs))).toEqual([expect.stringContaining("dependency loop: C -> B -> A -> C")]);
});

test("a circle is no loop when another job also sets the condition", () => {
  const jobs = [
    { name: "A", script: "x", inputs: ["GO"] },
    { name: "B", script: "x", after: ["A"], outputs: ["GO"] },
    { name: "C", script: "x", outputs: ["GO"] },
  ];
  expect(faultsOf(network("N", jobs))).toEqual([]);
});

test("a chain of 10,000 jobs is checked without recursion", () => {
  const jobs = Array.from({ length: 10_000 }, (_, n) => ({
    name: `J${n}`,
    script: "x",
    after: [`J${(n + 1) % 10_000}`],
  }));
  expect(faultsOf(network("N", jobs))).toEqual([expect.stringMatching(/loop: J0 -> J1 -> .* -> … -> J0/)]);
});

test("a condition that no job sets gives a warning with the nearest name", () => {
  const text = net(`${JOB}    outputs: [READY]\n  - { name: B, script: x, inputs: [RAEDY] }\n`);
  expect(faultsOf(text)).toEqual([expect.stringMatching(/^7: warning: no job .* sets RAEDY.*"READY"/)]);
});

test("a table with a fault of its own is not also reported as missing", () => {
  expect(faultsOf("kind: symbols\nname: T\nsymbls: {}", net(JOB, "symbolTable: T\n"))).toHaveLength(1);
});

test("values stay as typed", () => {
  const [table] = definitionsOf("kind: symbols\nname: 007\nsymbols: { A: 0010, B: 1.10, C: [no, 1e3, null], D: }");
  expect(table).toMatchObject({ name: "007", symbols: { A: "0010", B: "1.10", C: ["no", "1e3", "null"], D: "" } });
});

test("JSON may hold a list of definitions, and YAML may merge anchors", () => {
  expect(
    definitionsOf(JSON.stringify([network("A", [{ name: "J", script: "x" }]), { kind: "Settings" }])),
  ).toHaveLength(2);
  const [merged] = definitionsOf(net("  - &base { name: A, script: x }\n  - { <<: *base, name: B }\n"));
  expect(merged.jobs[1]).toEqual({ name: "B", script: "x" });
});

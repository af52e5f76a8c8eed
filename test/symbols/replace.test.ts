import { expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { join } from "node:path";
import * as fc from "fast-check";
import { quoteInContext, shellContextAfter } from "../../src/symbols/shell-quoting.ts";
import { folder, network } from "../support/files.ts";
import { World } from "../support/world.ts";

const SYMBOLS = {
  A: "0010",
  "FILE-1": "in.csv",
  NESTED: "<§A>",
  R: ["north", "south"],
  OPTIONS: { raw: true },
  WRAPS: "--name §X",
  LOOP1: "@LOOP2",
  LOOP2: "@LOOP1",
};

async function render(job, symbols) {
  const table = { kind: "symbols", name: "T", symbols: SYMBOLS };
  const world = await World.with(table, network("N", [{ name: "J", ...job }], { symbolTable: "T" }));
  return (await world.call("renderJcl", { owner: "default", network: "n", job: "j", symbols })).jcl;
}

test.each([
  ["echo §A §a", "echo 0010 0010"],
  ["§A.x §A..x §FILE-1,§A-§A", "0010x 0010.x in.csv,0010-0010"],
  ["§§A costs 5 § each", "§A costs 5 § each"],
  ["$A @A ^A ${A}", "$A @A ^A ${A}"],
  ["§NESTED", "<0010>"],
  ["a\r\nb", "a\nb"],
])("%j becomes %j", async (script, jcl) => {
  expect(await render({ script })).toBe(jcl);
});

test("a circle that only shows with a network's own escape stops the job", async () => {
  await expect(render({ script: "@LOOP1", escapes: { activation: "@" } })).rejects.toThrow(
    "circular symbols: LOOP1 -> LOOP2 -> LOOP1",
  );
});

test("another escape takes the place of §", async () => {
  expect(await render({ script: "@A §A a@@b", escapes: { activation: "@" } })).toBe("0010 §A a@b");
});

test.each([
  ["x\necho §FILE-2", 'line 2: symbol FILE-2 is not defined; did you mean "FILE-1"?'],
  ["§R", "symbol R has 2 values"],
  ["§OPTIONS", "symbol OPTIONS has no value"],
])("%j is refused", async (script, reason) => {
  await expect(render({ script })).rejects.toThrow(reason);
});

test("a macro runs its code lines and fills its text lines", async () => {
  const macro =
    '§ for (const r of values("R")) {\necho §{r.toUpperCase()} §A §{{ a: "}" }.a} §{p.job}\n  § }\n`$x` \\n\n';
  expect(await render({ macro })).toBe("echo NORTH 0010 } J\necho SOUTH 0010 } J\n`$x` \\n\n");
});

test.each([
  ["one\n§ null.x\nthree", "line 2: TypeError"],
  ['one\ntwo §{symbol("NOPE")}', "line 2: symbol NOPE is not defined"],
  ["one\n§ if (true) {\n§NOPE\n§ }", "line 3: symbol NOPE is not defined"],
  ["§{[][0]}", "line 1: the expression gives undefined"],
  ["§ for (;;) {\nsome text that is printed without end\n§ }", "size cap of 4 MiB"],
])("the error of macro %j names the user's line", async (macro, reason) => {
  await expect(render({ macro })).rejects.toThrow(reason);
});

test.each([
  [{ script: "echo §X" }],
  [{ script: "echo §WRAPS" }],
  [{ macro: "echo §X" }],
  [{ macro: 'echo §{symbol("X")}' }],
  [{ macro: '§ const [first] = symbol("x").toUpperCase().split(" ");\necho §{first}' }],
])("a run-time value cannot become code through %j", async (job) => {
  await expect(render(job, { X: "a; touch pwned" })).rejects.toThrow(/§!Q<X>.*raw: true/);
});

test("a run-time value gets in if it is harmless, quoted or raw, and is not searched for symbols", async () => {
  expect(await render({ script: "§A" }, { a: "Müller_1-.,:/@%+=" })).toBe("Müller_1-.,:/@%+=");
  expect(await render({ script: "§!Q<X>" }, { X: "it's §A" })).toBe("'it'\\''s §A'");
  expect(await render({ macro: '§{quote(symbol("X") + "!")}' }, { X: "a b" })).toBe("'a b!'");
  expect(await render({ script: "§OPTIONS" }, { OPTIONS: "-a | b" })).toBe("-a | b");
});

test.each([
  "cat <<END\n§!Q<X>\nEND",
  "# §!Q<X>",
  "echo `echo §!Q<X>`",
  "echo $((§!Q<X>))",
  "echo \\§!Q<X>",
  "echo $§!Q<X>",
  'echo "$(case a in a) echo §!Q<X>;; esac)"',
  "#!/usr/bin/env python3\nprint(§!Q<X>)",
])("quoting is refused where it would not hold: %j", async (script) => {
  await expect(render({ script }, { X: "$(touch pwned)\n" })).rejects.toThrow("cannot be quoted safely");
});

test("a real shell receives the exact text, in every place where quoting is offered", () => {
  const cwd = folder();
  const places = [
    ["printf %s ", ""],
    ['printf %s "', '"'],
    ["printf %s '", "'"],
    ["# it's a comment\n: <<-'END'\n\t\"\n\tEND\nprintf %s ", ""],
    [': "${x:-"a"}" $((1 << 2)) `echo "a"` a#b; v="$(printf %s. ', ')"; printf %s "${v%.}"'],
  ];
  const bits = fc.constantFrom("'", '"', "\\", "$(touch pwned)", "`touch pwned`", ";", "\n", " ", "é", "*", "a", ")");
  fc.assert(
    fc.property(fc.constantFrom(...places), fc.string({ unit: bits }), ([before, after], value) => {
      const script = before + quoteInContext(value, shellContextAfter(before)) + after;
      expect(Bun.spawnSync(["/bin/sh", "-c", script], { cwd }).stdout.toString()).toBe(value);
    }),
    { seed: 1, numRuns: 150 },
  );
  expect(existsSync(join(cwd, "pwned"))).toBe(false);
});

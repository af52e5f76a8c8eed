import { expect, test } from "bun:test";
import { carryOut, resultOf } from "../../src/cli/support/carry-out-import.ts";
import { catalogOf } from "../../src/definitions/kinds/definition.ts";
import { planImport } from "../../src/exchange/eor/plan-import.ts";
import { rejectText } from "../../src/exchange/eor/rejects.ts";
import { SiteMap } from "../../src/exchange/eor/site-map.ts";
import { eorText } from "../../src/exchange/eor/write.ts";
import { definitionsOf } from "../support/faults.ts";
import { network } from "../support/files.ts";
import { randomDefinitions } from "../support/random-definitions.ts";
import { World } from "../support/world.ts";

const OPTIONS = { mode: "add", maxErrors: 5, maxWarnings: 10, keywordGap: 5 };
const NET = "OBJECT=NETWORK-MASTER NETWORK=N END-OBJECT\n";
const job = (name, fields = "JCL=true") => `OBJECT=JOB-MASTER NETWORK=N JOB=${name}\n${fields}\nEND-OBJECT\n`;

function plan(text, options = {}, stored = [], map = new SiteMap()) {
  const result = planImport(
    text.split("\n"),
    { ...OPTIONS, ...options },
    map,
    catalogOf(definitionsOf(...stored)),
    Date.parse("2027-01-01"),
  );
  const problems = [...result.objects.flatMap((object) => object.problems), ...(result.fatal ? [result.fatal] : [])];
  return {
    ...result,
    definitions: result.changes.map((change) => change.definition),
    problems: problems.map(({ line, severity, text: what }) => `${line} ${severity}: ${what}`),
  };
}

test("random definitions come back with the same meaning, in lines of at most 240 bytes", () => {
  // A list of one value is that value, and a time has one spelling.
  const plain = (value) =>
    JSON.parse(JSON.stringify(value).replaceAll('"ONE":["1"]', '"ONE":"1"').replaceAll('"9:05"', '"09:05"'));
  for (let step = 0; step < 40; step++) {
    const definitions = definitionsOf(...randomDefinitions(Number(process.env.SEED ?? 1) * 100 + step));
    const text = definitions.map(eorText).join("");
    const { problems, definitions: read } = plan(text);
    expect(problems).toEqual([]);
    expect(plain(read)).toEqual(plain(definitions));
    expect(text.split("\n").filter((line) => Buffer.byteLength(line) > 240)).toEqual([]);
  }
});

test.each([
  [`${NET}OBJECT=JOB-MASTER\nJOB=NETWORK=\nEND-OBJECT`, "3 error: the value of JOB is taken for a keyword"],
  [
    NET + job("A", "JCL=x\nIN-CONDITION-ENTRY\nIN-FILE=ONCE   IN-FILE=TWICE"),
    "5 error: IN-FILE occurs twice in one IN-CONDITION-ENTRY",
  ],
  [NET + job("A", "JCL=x\nTIMEOUT=1h\nTIMEOUT=2h"), "5 error: TIMEOUT occurs twice"],
  [NET + job("A", "JCL=x\nIN-FILE=a"), "4 error: IN-FILE needs IN-CONDITION-ENTRY before it"],
  [NET + job("A", "JCL=x\nEOJ-MAX-EXIT-CODE=4a"), '4 error: EOJ-MAX-EXIT-CODE: "4a" is not a number'],
  [NET + job("A", "DUMMY=maybe"), "is not Y or N"],
  [NET + job("A", "JOB-TYPE=XYZ"), "3 error: JOB-TYPE"],
  [NET + job("A", `JCL=x SHDESC=${"x".repeat(71)}`), "more than 70 characters"],
  [NET + job("A", "JCL=x\nTIMOUT=1h"), '4 error: TIMOUT is no keyword of JOB-MASTER; did you mean "TIMEOUT"?'],
  [NET + job("A", "JCL=x\nAFTER=NOBODY"), "4 error: "],
  [NET + job("A", 'JCL="open'), "3 error: a quote is not closed"],
  [NET + job("A") + job("a"), "5 error: job a exists already"],
  [job("A"), "1 error: network DEFAULT/N does not exist"],
  [`MODE=DELETE\n${NET}`, "2 error: network DEFAULT/N does not exist"],
  ["OBJECT=NETWORK-MASTER OWNER=SYSTEM NETWORK=N END-OBJECT", "reserved"],
  ["OBJECT = NETWORK-MASTER", "1 fatal: "],
  [`${NET}OBJECT=JOB-MASTER JOB=A`, "2 fatal: the file ends within an object"],
  [NET + job("A", `JCL=a${"\nmore text".repeat(6)}`), "9 fatal: no keyword within 5 lines"],
  [NET + job("A", `JCL=${"x".repeat(240)}`), "3 warning: the line is longer than 240 bytes"],
])("%j is reported", (text, problem) => {
  expect(plan(text).problems.join("\n")).toContain(problem);
});

test("values are read as the manual says", () => {
  const resource = (quantity) =>
    plan(`OBJECT=RESOURCE-DEFINITION RESOURCE=R QUANTITY=${quantity} END-OBJECT`).definitions[0].quantity;
  expect(["1234.5678", "1234,5", "0100", "0", "10.00"].map(resource)).toEqual([1234.56, 1234.5, 100, 0, 10]);
  const { definitions, problems } = plan(
    NET +
      job("A", "job-type=mac est=141030 DEADLINE=240000 shdesc=two\n  lines MOD-USER=X") +
      "OBJECT=JCL-MASTER NETWORK=N JOB=A JCL=ls /*.txt PATH=/bin\nEND-OBJECT\nOBJECT=JCL-MASTER JCL=x END-OBJECT",
  );
  expect([problems, definitions]).toMatchObject([
    [],
    [
      {
        jobs: [
          {
            earliestStart: "14:10:30",
            deadline: { at: "00:00", days: 1 },
            description: "two lines",
            script: "ls /*.txt PATH=/bin",
          },
        ],
      },
      { kind: "member", name: "JCL-0001" },
    ],
  ]);
});

test("an update merges by identifier, MODE switches in the file, and a known check is a warning", () => {
  const stored = network("N", [
    {
      name: "A",
      script: "x",
      timeout: "1h",
      inputs: [{ file: "a" }, { file: "b" }],
      endOfJob: { checks: { sysout: "E" } },
    },
    { name: "B", dummy: true },
  ]);
  const check = (text) => `OBJECT=EOJ-CHECK-MASTER NETWORK=N JOB=A SYSOUT=${text} END-OBJECT\n`;
  const text = `MODE=UPDATE\n${job("A", "IN-CONDITION-ENTRY IN-FILE=b IN-ABSENT=Y IN-CONDITION-ENTRY IN-FILE=c")}${check("E")}${check("F")}${job("B", "MODE=DELETE")}`;
  const { definitions, problems } = plan(text, {}, [stored]);
  expect(definitions[0].jobs).toEqual([
    {
      name: "A",
      script: "x",
      timeout: "1h",
      inputs: [{ file: "a" }, { file: "b", absent: true }, { file: "c" }],
      endOfJob: { checks: [{ sysout: "E" }, { sysout: "F" }] },
    },
  ]);
  expect(problems).toEqual(["5 warning: the job has this check already"]);
  expect(plan(text, { mode: "check" }, [stored]).changes).toEqual([]);
});

test("the selection goes by owner, network and job, and the limits cancel the import", () => {
  const text = NET + job("TEST1") + job("OTHER") + NET.replace("=N ", "=M ");
  expect(plan(text, { owner: "DEFAULT", network: "N", job: "TEST*" }).definitions).toMatchObject([
    { name: "N", jobs: [{ name: "TEST1" }] },
  ]);
  expect(() => plan(text, { owner: "D*", network: "N" })).toThrow("within one owner");
  const cut = plan(NET + job("A") + job("B", "X=1") + job("C", "X=1") + job("D"), { maxErrors: 2 });
  expect(cut).toMatchObject({
    reached: 4,
    cancelled: "the limit of 2 errors is reached",
    definitions: [{ jobs: [{ name: "A" }], hold: expect.stringContaining("JOB-MASTER D") }],
  });
});

test("unknown names come as a map to fill in; what is ignored or foreign holds the network", () => {
  const text = `${NET + job("A", "SKRIPT=x\nCOLOUR=red") + job("B", "SKRIPT=x")}OBJECT=MAILBOX-DEFINITION MAILBOX=1 END-OBJECT`;
  const [first, second] = [new SiteMap(), new SiteMap()];
  plan(text, {}, [], first);
  const filled = first
    .toFillIn()
    .replace("SKRIPT: # 2 times", "SKRIPT: jcl")
    .replace(/: # 1 time/g, ": ignore");
  expect(second.load({ path: "map.yaml", text: filled })).toEqual([]);
  expect(plan(text, {}, [], second)).toMatchObject({
    problems: [],
    definitions: [{ hold: "The import lost COLOUR", jobs: [{ script: "x" }, { script: "x" }] }],
  });
  expect(new SiteMap().load({ path: "m", text: filled.replace("jcl", "jlc") })).toMatchObject([
    { text: expect.stringContaining('"JCL"') },
  ]);

  const foreign = NET.replace(" END", " DEF-EX-NODE=148 DEF-SUBMIT-PSWD=hush END");
  const { definitions, objects } = plan(foreign + job("A"));
  expect(definitions[0].hold).toBe("The import lost DEF-EX-NODE, DEF-SUBMIT-PSWD");
  expect(rejectText(objects[0], [foreign], "U", "now")).not.toContain("hush");
});

test("a released network does not pass its lost job, and what the daemon refuses is rejected alone", async () => {
  const world = new World();
  const broken = 'OBJECT=USER-ROUTINE ROUTINE=r SOURCE="export default (" END-OBJECT\n';
  const planned = plan(broken + NET + job("A", "X=1") + job("B", "JCL=true AFTER=A") + job("C"));
  await carryOut((name, input) => world.call(name, input), planned, String);
  expect(planned.objects.map(resultOf)).toEqual(["rejected", "added", "rejected", "added", "added"]);
  expect((await world.call("listDefinitions", { kind: "network" })).definitions[0].updatedBy).toBe("IMPORT");
  await world.call("releaseNetwork", { owner: "DEFAULT", network: "N" });
  await world.activate("N");
  await world.pass("1h");
  expect(world.order).toEqual(["C"]);
});

test("a rejected job that names no network holds every network of the import", () => {
  const { definitions } = plan(`${NET + job("A")}OBJECT=JOB-MASTER JOB=B JCL=true END-OBJECT`);
  expect(definitions[0].hold).toContain("names no network");
});

import { expect, test } from "bun:test";
import { network, routine, table } from "../support/files.ts";
import { World } from "../support/world.ts";

const member = (name, body, owner) => ({ kind: "member", name, owner, ...body });
const MEMBERS = [
  member("STEP", { text: 'step "§1" §MODE §DB\n#INCLUDE TAIL §1' }),
  member("TAIL", { text: "tail §!Q<1>" }, "SYSDBA"),
  member("LOOPS", { macro: "§ for (let n = 1; n <= parameters.COUNT; n++) {\nline §{n} of §COUNT\n§ }" }, "TOOLS"),
  member("BROKEN", { macro: "fine\n§ null.x" }),
  member("LACKS", { text: "fine\nfine\n§GONE" }),
];

const worldWith = (job, ...more) =>
  World.with(
    table({ DB: "prod", R: ["a", "b"] }),
    ...MEMBERS,
    ...more,
    network("N", [{ name: "A", ...job }], { symbolTable: "T" }),
  );

test.each([
  [
    { script: "#EOR-INCL MEMBER=STEP PARM=('it''s, one',MODE=§DB)\n#include <stdio.h>\n" },
    "step \"it's, one\" prod prod\ntail 'it'\\''s, one'\n#include <stdio.h>\n",
  ],
  [{ script: "#EOR-INCL LIBRARY=TOOLS MEMBER=LOOPS PARM=(COUNT=2)" }, "line 1 of 2\nline 2 of 2\n"],
  [
    { macro: '§ for (const r of values("R")) {\n§ #EOR-INCL MEMBER=STEP PARM=(§{r},MODE=§!MV<R,2>)\n§ }' },
    "step \"a\" b prod\ntail 'a'\nstep \"b\" b prod\ntail 'b'\n",
  ],
  [{ macro: "#GET-SYMBOL name DB\n§ name = name.toUpperCase();\n§name §{name.length}" }, "PROD 4"],
])("%j", async (job, jcl) => {
  expect(await (await worldWith(job)).render()).toBe(jcl);
});

test.each([
  [{ script: "x\n#INCLUDE BROKEN" }, "line 2: member DEFAULT/BROKEN line 2: TypeError"],
  [{ script: "#INCLUDE LACKS" }, "line 1: member DEFAULT/LACKS line 3: symbol GONE is not defined"],
  [
    { macro: "#INCLUDE TAIL x\n#EOR-INCL LIBRARY=TOOLS MEMBER=LOOPS PARM=(COUNT=1)\n§ undefinedName" },
    "line 3: ReferenceError",
  ],
  [{ script: "#EOR-INCL MEMBER=STEP PARM=(§X,MODE=m)" }, "was given at run time"],
  [{ macro: "#GET-SYMBOL X\n§X" }, "was given at run time"],
])("the error of %j names the user's line", async (job, reason) => {
  await expect((await worldWith(job)).render("A", { symbols: { X: "a;b" } })).rejects.toThrow(reason);
});

test.each([
  ["x\n#EOR-INCL MEMBER=NONE", [], "member NONE is not defined"],
  ["#EOR-INCL STEP=1", [], "write #EOR-INCL MEMBER=name"],
  ["#GET-SYMBOL x", [], "only in a macro"],
  [
    "#INCLUDE A",
    [member("A", { text: "#INCLUDE B" }), member("B", { text: "#INCLUDE A" })],
    "members include each other: DEFAULT/A -> DEFAULT/B -> DEFAULT/A",
  ],
  ["#INCLUDE BAD", [member("BAD", { macro: "x\n§ let = = 1" })], "member DEFAULT/BAD line 2: SyntaxError"],
  [
    "#INCLUDE M0",
    Array.from({ length: 7 }, (_, n) => member(`M${n}`, { text: n < 6 ? `#INCLUDE M${n + 1}\n`.repeat(10) : "x" })),
    "more than the budget",
  ],
])("%j is refused when it is applied", async (script, members, text) => {
  const { faults } = await worldWith({ script }, ...members).catch((error) => error);
  expect(faults).toMatchObject([{ text: expect.stringContaining(text) }]);
});

test("a member or routine that is included or imported cannot be deleted", async () => {
  const world = await worldWith(
    { script: "x" },
    { routine: "lib.js", source: "export const a = 1;" },
    { routine: "user.js", source: 'import { a } from "./lib";' },
  );
  await expect(world.call("deleteDefinition", { kind: "member", owner: "SYSDBA", name: "TAIL" })).rejects.toThrow(
    "used by member DEFAULT/STEP",
  );
  await expect(world.call("deleteDefinition", { kind: "routine", owner: "SYSDBA", name: "lib" })).rejects.toThrow(
    "used by routine user",
  );
});

test("a JCL check generates every job's JCL, and runs, keeps and changes nothing", async () => {
  const jobs = [
    { name: "GOOD", macro: "§ console.log('hi')\n§DB §!F<>", outputs: ["DONE"] },
    { name: "EACH", script: "§R", forEach: "R" },
    { name: "BAD", script: "§GONE" },
    { name: "ENV", script: "x", env: { A: "§GONE" } },
    { name: "NONE", dummy: true },
  ];
  const world = await World.with(
    table({ DB: "prod", R: ["a", "b"], W: { writeBack: true } }),
    routine("F", "console.log('hi'); return 'f';"),
    network("N", jobs, { symbolTable: "T" }),
  );
  await world.pass("1m");
  const dump = () =>
    JSON.stringify(
      ["networks", "runs", "conditions", "log", "answers", "masterValues"].map((name) =>
        world.store.database.query(`SELECT * FROM ${name}`).all(),
      ),
    );
  const before = dump();
  const checked = await world.call("checkJcl", { owner: "DEFAULT", network: "N", symbols: { W: "x" } });
  expect(checked.jobs.map(({ name, jcl, fault }) => `${name}: ${jcl ?? fault}`)).toEqual([
    "GOOD: prod f",
    "BAD: line 1: symbol GONE is not defined",
    "ENV: env A: symbol GONE is not defined",
    "EACH-a: a",
    "EACH-b: b",
  ]);
  expect([dump(), world.started]).toEqual([before, []]);
});

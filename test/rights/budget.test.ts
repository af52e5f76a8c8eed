import { expect, test } from "bun:test";
import { network, table } from "../support/files.ts";
import { World } from "../support/world.ts";

const levels = (count, make) => Array.from({ length: count }, (_, level) => make(level));
const member = (name, text) => ({ kind: "member", name, text });
const BOMBS = {
  "symbols that multiply": [
    "§S8",
    table(Object.fromEntries(levels(9, (n) => [`S${n}`, n === 0 ? "" : `§S${n - 1}.`.repeat(20)]))),
  ],
  "members that multiply": [
    "#EOR-INCL MEMBER=M8",
    table({}),
    ...levels(9, (n) => member(`M${n}`, n === 0 ? "#" : `#EOR-INCL MEMBER=M${n - 1}\n`.repeat(20))),
  ],
  "far dates": ["§!D<CC+99,YYYYMMDD>\n".repeat(2000), table({})],
};

test.each(Object.entries(BOMBS))("%s fail their job at the budget, and no other", async (_, [script, ...documents]) => {
  const jobs = [
    { name: "BOMB", scriptFile: "/bomb", jclNode: "local" },
    { name: "OTHER", script: "x" },
  ];
  const calendar = { kind: "calendar", name: "C", workdays: ["mon"] };
  const world = await World.with(...documents, calendar, network("N", jobs, { symbolTable: "T", calendar: "C" }));
  world.node.files.set("/bomb", { sizeBytes: script.length, modifiedAtMs: 0, text: script });
  await world.activate("N");
  await world.pass("1m");
  expect([world.order, (await world.job("N/1/BOMB")).message]).toEqual([
    ["OTHER"],
    expect.stringContaining("more than the budget"),
  ]);
});

test("a script of ten thousand lines with symbols is within the budget", async () => {
  const script = "echo §A §B §!D<AC-1,YYYYMMDD>\n".repeat(10_000);
  const calendar = { kind: "calendar", name: "C", workdays: ["mon"] };
  const world = await World.running([
    table({ A: "§B", B: "b" }),
    calendar,
    network("N", [{ name: "A", script }], { symbolTable: "T", calendar: "C" }),
  ]);
  expect(world.started.map(({ launch }) => launch.script.length > 100_000)).toEqual([true]);
});

test("the runs that a job starts count towards its budget, and towards its owner's share of a cycle", async () => {
  const large = [
    table(Object.fromEntries(levels(5000, (n) => [`S${n}`, "v"]))),
    network("SUB", [{ name: "J", dummy: true }], { symbolTable: "T" }),
  ];
  const jobs = [
    { name: "MANY", dummy: true, endOfJob: { ok: levels(21, () => ({ activate: "SUB" })) } },
    ...levels(8, (n) => ({ name: `C${n}`, network: "SUB" })),
  ];
  const world = await World.running([...large, network("N", jobs)]);
  expect((await world.job("N/1/MANY")).message).toContain("budget");
  expect((await world.job("N/1/C7")).state).toBe("ok");
  expect(world.monitor.timings.cycle.count).toBeGreaterThan(8);
});

test("a request sets at most 10,000 symbols", async () => {
  const world = await World.with(network("N", [{ name: "A", dummy: true }]));
  const symbols = Object.fromEntries(levels(10_001, (n) => [`S${n}`, "v"]));
  await expect(world.activate("N", { symbols })).rejects.toThrow("more than 10000 symbols");
});

test("a job whose secrets have more lines than can be masked does not start", async () => {
  const secret = { secret: true, value: levels(2001, (n) => `line ${n}`).join("\n") };
  const jobs = [{ name: "A", script: "x", env: { S: "§S" } }];
  const world = await World.running([table({ S: secret }), network("N", jobs, { symbolTable: "T" })]);
  expect(world.order).toEqual([]);
  expect((await world.log()).map(({ text }) => text).join()).toContain("more than 2000 lines");
});

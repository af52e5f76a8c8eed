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

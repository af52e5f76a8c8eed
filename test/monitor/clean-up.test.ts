import { expect, test } from "bun:test";
import { network } from "../support/files.ts";
import { World } from "../support/world.ts";

const SETTINGS = {
  kind: "settings",
  retention: { sysout: "1d", runs: "3d", failedRuns: "6d", conditions: "5d", log: "8d" },
};
const runs = async (world) => (await world.call("listRuns")).runs.map(({ run }) => run).reverse();

test("each kind of object goes at its own time, and nothing unfinished goes silently", async () => {
  const jobs = [
    { name: "A", script: "echo hi\nexit §CODE", outputs: [{ condition: "KEPT", ref: "ABS" }] },
    { name: "B", script: "x", after: "A", inputs: [{ symbol: "GO", value: "yes" }] },
  ];
  const world = await World.with(SETTINGS, network("N", jobs));
  for (const [CODE, GO] of [
    ["0", "yes"],
    ["1", "yes"],
    ["0", "no"],
    ["0", "yes"],
  ])
    await world.activate("N", { symbols: { CODE, GO } });
  const conditionRuns = async () =>
    (await world.call("listConditions", { name: "A.OK" })).conditions.map(({ run }) => run).sort();

  await world.pass("2d1h");
  await expect(world.on("N/1/A", "readSysout")).rejects.toThrow("clean-up has removed it");
  expect([await runs(world), (await world.on("N/2/A", "readSysout")).content]).toEqual([[1, 2, 3, 4], "hi\n"]);
  await world.pass("2d");
  expect([await runs(world), await conditionRuns()]).toEqual([
    [2, 3, 4],
    [1, 3, 4],
  ]);
  await world.pass("3d");
  expect([await runs(world), await conditionRuns()]).toEqual([
    [3, 4],
    [3, 4],
  ]);
  expect(await world.log({ code: "JNT2006" })).toMatchObject([{ run: 2 }]);
  expect((await world.log({ code: "JNT2007" })).at(-1)).toMatchObject({ run: 3 });

  await world.pass("30d");
  expect([
    await world.log({ code: "EOR1042" }),
    (await world.call("listConditions", { name: "KEPT" })).conditions.length,
  ]).toEqual([[], 1]);
  await world.on("N/3", "setActiveSymbols", { symbols: { GO: "yes" } });
  expect(world.started.at(-1)).toMatchObject({ run: 3, job: "B" });
});

test("a large clean-up goes in batches, and jobs are submitted between them", async () => {
  const many = Array.from({ length: 3000 }, (_, n) => ({
    name: `J${n}`,
    script: "x",
    onlyOn: { dates: "2030-01-01" },
  }));
  const world = await World.with(network("BIG", many), network("N", [{ name: "A", script: "x" }]));
  await world.activate("BIG");
  await world.pass("1m");
  await world.apply(
    { kind: "settings", retention: { runs: "0s", conditions: "0s" } },
    network("BIG", many.slice(0, 1)),
  );
  await world.activate("BIG");
  await world.pass("1m");
  const jobRows = () => world.store.database.query("SELECT count(*) FROM jobs").values()[0][0];
  await world.call("startCleanUp");
  await world.pass("50ms");
  await world.activate("N");
  expect([world.order, jobRows()]).toEqual([["A"], 2002]);
  await expect(world.show("BIG/1")).rejects.toThrow("was not found");
  await world.restart();
  await world.pass("1m");
  expect([jobRows(), (await world.call("listConditions")).conditions.length]).toEqual([2, 2]);
});

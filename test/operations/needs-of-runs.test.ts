import { expect, test } from "bun:test";
import { network, table, yaml } from "../support/files.ts";
import { World } from "../support/world.ts";

const prune = (world, ...documents) =>
  world.call("applyDefinitions", { files: [{ path: "net.yaml", text: yaml(...documents) }], prune: true });
const remove = (world, name, call = (...parameters) => world.call(...parameters)) =>
  call("deleteDefinition", { kind: "network", owner: "DEFAULT", name });
const plain = (name, job = "A") => network(name, [{ name: job, script: "x" }]);
const later = (job) =>
  network("N", [
    { name: "FIRST", script: "sleep 1h" },
    { name: "B", after: "FIRST", ...job },
  ]);

test.each([
  ["network DEFAULT/SUB", [plain("SUB")], { network: "SUB" }, []],
  ["network DEFAULT/SUB", [plain("SUB")], { script: "x", endOfJob: { notOk: [{ recover: { network: "SUB" } }] } }, []],
  [
    "job A of network DEFAULT/SUB",
    [plain("SUB")],
    { dummy: true, endOfJob: { ok: [{ activate: { network: "SUB", job: "A" } }] } },
    [plain("SUB", "Z")],
  ],
  ["DEFAULT/T", [table({ V: "1" })], { dummy: true, inputs: [{ symbol: "V", table: "T", value: "1" }] }, []],
])("%s is not pruned while a run needs it", async (what, needed, job, kept) => {
  const world = await World.running([...needed, later(job)]);
  await expect(prune(world, plain("N"), ...kept)).rejects.toThrow(
    `${what}: it is used by run DEFAULT/N/1, which has not ended`,
  );
  await world.pass("2h");
  expect([(await world.show("N/1")).state, (await prune(world, plain("N"), ...kept)).warnings]).toEqual(["ok", []]);
});

test("a failed run that would need it is warned of", async () => {
  const world = await World.running([plain("SUB"), later({ network: "SUB" })], "2h", { FIRST: [1] });
  expect((await prune(world, plain("N"))).warnings).toMatchObject([
    { text: "run DEFAULT/N/1, which is not ok, needs network DEFAULT/SUB to be mended" },
  ]);
});

test("renaming or deleting what sets a condition names those who wait for it", async () => {
  const world = await World.running([
    plain("UP"),
    network("N", [{ name: "B", script: "x", inputs: [{ condition: "A.OK", network: "UP" }] }]),
  ]);
  const text = "no job sets condition DEFAULT/UP/A.OK any more, and it is an input of DEFAULT/N/B, DEFAULT/N/1/B";
  expect((await world.apply(plain("UP", "Z"))).warnings).toMatchObject([{ text }]);
  expect((await world.apply(plain("UP"))).warnings).toEqual([]);
  expect(await remove(world, "UP")).toEqual({
    code: "EOR0202",
    text: `Deleted network DEFAULT/UP\nwarning: ${text}`,
    warnings: [text],
  });
});

const SHORT = { kind: "settings", retention: { runs: "1h", failedRuns: "3d", conditions: "2d" } };
const runsOf = async (world) => (await world.call("listRuns")).runs.map(({ network, run }) => `${network}/${run}`);

test("clean-up does not change what RUN-2 means", async () => {
  const work = { name: "WORK", script: "x" };
  const world = await World.running([SHORT, network("N", [work])], "1m", { WORK: [1] });
  for (const _ of [2, 3, 4]) await world.activate("N");
  await world.pass("25h");
  await world.apply(
    network("N", [work, { name: "COMPARE", dummy: true, inputs: [{ condition: "WORK.OK", ref: "RUN-2" }] }]),
  );
  await world.activate("N");
  expect([await runsOf(world), (await world.job("N/5/COMPARE")).state]).toEqual([["N/5", "N/4", "N/1"], "ok"]);
});

test("clean-up keeps a condition that a run has as an input, and lets a deleted network's last run go", async () => {
  const waiter = network("N", [{ name: "B", script: "x", inputs: [{ condition: "A.OK", network: "UP" }] }]);
  const world = await World.with(SHORT, plain("UP"), waiter);
  await world.activate("UP");
  await world.activate("N", { hold: true });
  await world.pass("1m");
  await remove(world, "UP");
  await world.pass("5d");
  await world.steer("N/1", "release");
  expect([await runsOf(world), world.order]).toEqual([["N/1"], ["A", "B"]]);
});

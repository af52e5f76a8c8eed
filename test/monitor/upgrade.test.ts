import { expect, test } from "bun:test";
import { join } from "node:path";
import { ROOT } from "../support/binary.ts";
import { World } from "../support/world.ts";

/** test/fixtures/make-under-way.ts wrote it, and shows what it holds. */
async function upgraded() {
  const world = new World("2050-03-01T12:11:00Z", undefined, join(ROOT, "test/fixtures/under-way/format-9.db"));
  world.failing({});
  await world.pass("0s");
  // Its caller's exclusive condition had blocked it.
  expect(world.started.splice(0).map(({ job }) => job)).toEqual(["IN"]);
  return world;
}

test("failed, held and waiting jobs go on, and a cancelled one is not retried by its caller", async () => {
  const world = await upgraded();
  await world.steer("MIX/1/FAILED", "resubmit");
  await world.steer("MIX/1/HELD", "release");
  await world.pass("3h");
  expect(world.timeline).toEqual(["FAILED 12:11", "HELD 12:11", "LAST 12:11", "RETRIED 12:30", "L 14:00"]);
  expect([(await world.show("MIX/1")).state, (await world.show("CALLER/1")).state]).toEqual(["ok", "not-ok"]);
});

test("a copy does not wait for the condition that another has used up", async () => {
  const world = await upgraded();
  await world.steer("EACH/1/E-s", "release");
  expect(world.order).toEqual(["E-s"]);
});

test("a start that a lead had activated can still be cancelled", async () => {
  const world = await upgraded();
  await world.call("cancelActivation", { id: (await world.call("listActivations")).activations[0].id });
  await world.pass("3h");
  expect([world.order, (await world.show("LEAD/1")).state]).toEqual([["RETRIED"], "deactivated"]);
});

test("RUN-2 follows the order in which numbers were given", async () => {
  const world = await upgraded();
  await world.activate("WRAP");
  expect(await world.why("WRAP/last/W")).toEqual([expect.stringContaining("of run 50")]);
});

test("a cyclic job makes no first start after its until", async () => {
  const world = await upgraded();
  await world.pass("1h");
  await world.call("setConditions", { name: "+GO", absolute: true });
  await world.pass("1m");
  expect(await world.states("POLL/1")).toMatchObject({ GATE: "ok", POLL: "not-ok" });
});

test("what an administrator wrote keeps working, and what a user wrote has that user's present rights", async () => {
  const world = await upgraded();
  const networks = ["admin", "BOSS", "SAM"];
  for (const network of networks) await world.activate(network, { owner: "SALES" });
  await world.pass("9h");
  for (const run of [1, 2]) {
    const states = networks.map(
      async (network) => (await world.call("showRun", { owner: "SALES", network, run })).state,
    );
    expect(await Promise.all(states)).toEqual(["ok", "ok", "not-ok"]);
  }
});

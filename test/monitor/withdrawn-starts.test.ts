import { expect, test } from "bun:test";
import { network, routine } from "../support/files.ts";
import { World } from "../support/world.ts";

const N = { owner: "DEFAULT", network: "N" };
const job = (name, more = {}) => ({ name, script: "x", ...more });
const next = async (world) => (await world.call("listActivations")).activations[0];
const daily = (schedule, jobs, head = {}) =>
  network("N", jobs, { timezone: "UTC", schedule: { at: "14:00", lead: "3h", ...schedule }, ...head });
const ALARM = network("ALARM", [job("PAGE")]);
const guarded = job("A", { latestStart: "15:00", endOfJob: { notOk: [{ activate: "ALARM" }] } });

test.each(["3h", "0s"])(
  "a paused start that was moved past its latest start takes no notOk action, lead %s",
  async (lead) => {
    const world = await World.with(ALARM, daily({ lead }, [guarded]));
    await world.call("moveActivation", { id: (await next(world)).id, to: "20:00" });
    await world.call("pauseSchedule", N);
    await world.pass("10h");
    expect(world.order).toEqual([]);
  },
);

test.each(["3h"])("150 starts that downtime has dropped take no notOk action, lead %s", async (lead) => {
  const many = Array.from({ length: 150 }, (_, n) => ({
    ...daily({ lead, catchUp: "none", weekdays: ["mon"] }, [guarded]),
    name: `N${n}`,
  }));
  const world = await World.with(ALARM, ...many);
  await world.pass("30m");
  await world.restart("5h");
  await world.pass("1h");
  expect(world.order.length).toBe(0);
});

test.each([
  ["console.log", `console.log("seen");`],
  ["symbols.set", `await api.symbols.set({ symbols: { K: "1" } });`],
  ["nothing", ""],
])("an activation exit that does %s does not make an early run steered", async (_, body) => {
  const world = await World.with(
    { kind: "settings", exits: { activation: "audit" } },
    routine("audit", body),
    daily({}, [job("A")], { latestStart: "14:30" }),
  );
  await world.apply(daily({ at: "16:00" }, [job("A")], { latestStart: "16:30" }));
  await world.pass("8h");
  expect(world.timeline).toEqual(["A 16:00"]);
});

test.each([{}, { inputs: ["+NEVER"] }])(
  "a start that was moved past its latest start misses it when it is made: %j",
  async (more) => {
    const world = await World.with(ALARM, daily({}, [{ ...guarded, ...more }]));
    await world.call("moveActivation", { id: (await next(world)).id, to: "20:00" });
    await world.pass("10h");
    expect(world.timeline).toEqual(["PAGE 20:00"]);
  },
);

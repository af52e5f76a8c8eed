import { afterAll, expect, test } from "bun:test";
import { closeSandbox } from "./machines.ts";
import { Model } from "./model.ts";
import { play } from "./scenario.ts";
import { scriptOf, shrink } from "./shrink.ts";

const FIRST_SEED = Number(process.env.SEED ?? 1);
const SEEDS = Array.from({ length: 50 }, (_, n) => FIRST_SEED + n);

afterAll(closeSandbox);

test.each(SEEDS)("a random scenario keeps the rules (seed %d)", async (seed) => {
  const result = await play(seed);
  if (result.breach) throw new Error(`${result.breach.message}\nTo shrink it: make model SEED=${seed}`);
  expect([result.refusal?.faults, result.steps.length >= 60]).toEqual([undefined, true]);
});

test("a breach is found, and shrunk to the steps and jobs that it needs", async () => {
  // A fault is planted: a cancel gives the run's jobs back to the monitor.
  const { call } = Model.prototype;
  Model.prototype.call = async function (operation, input, onSuccess) {
    const answer = await call.call(this, operation, input, onSuccess);
    if (input?.action === "cancel")
      this.world.monitor.post((work) =>
        work.store.database.run("UPDATE jobs SET state = 'waiting', step = 'check' WHERE endCode = 'JNT4015'"),
      );
    return answer;
  };
  try {
    const jobs = ["J0", "J1", "J2"].map((name) => ({ name, script: "x", earliestStart: "10:00" }));
    const A = { owner: "DEFAULT", network: "A" };
    const steps = [
      { pass: "1m" },
      { call: "activate", ...A },
      { restart: "2m" },
      { call: "steerRun", ...A, run: 1, action: "cancel" },
      { pass: "5m" },
    ];
    const failed = await play(1, {
      definitions: [
        { kind: "settings", timezone: "UTC" },
        { kind: "network", name: "A", jobs },
      ],
      steps,
    });
    const short = await shrink(failed);
    expect([short.steps, short.definitions[1].jobs.length]).toEqual([[steps[1], steps[3]], 1]);
    expect(scriptOf(short)).toContain("rule 1: the monitor has restarted A/1/J0");
  } finally {
    Model.prototype.call = call;
  }
});

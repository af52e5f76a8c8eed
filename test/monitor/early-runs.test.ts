import { describe, expect, test } from "bun:test";
import { network } from "../support/files.ts";
import { World } from "../support/world.ts";

const N = { owner: "DEFAULT", network: "N" };
const daily = (schedule, head, job) =>
  network("N", [{ name: "A", script: "x", ...job }], {
    timezone: "UTC",
    schedule: { at: "14:00", ...schedule },
    ...head,
  });
const next = async (world) => (await world.call("listActivations")).activations[0];
const texts = ({ warnings }) => warnings.map(({ text }) => text);

describe.each([
  ["without a lead", {}],
  ["with a lead", { lead: "3h" }],
])("a start %s", (_, lead) => {
  const startsAfter = async (act) => {
    const world = await World.with(daily(lead));
    await act(world, (await next(world)).id);
    await world.pass("2027-03-01T23:00:00Z");
    return world.timeline;
  };

  test("follows a changed schedule", async () => {
    expect(await startsAfter((world) => world.apply(daily({ ...lead, at: "13:00" })))).toEqual(["A 13:00"]);
  });

  test("is stopped by a pause, and not by one that ends before its time", async () => {
    expect(await startsAfter((world) => world.call("pauseSchedule", N))).toEqual([]);
    const pauseBriefly = async (world) => {
      await world.call("pauseSchedule", N);
      await world.pass("1h");
      await world.call("resumeSchedule", N);
    };
    expect(await startsAfter(pauseBriefly)).toEqual(["A 14:00"]);
  });

  test.each([
    ["move", "moveActivation", { to: "18:00" }, ["A 18:00"]],
    ["cancellation", "cancelActivation", {}, []],
  ])("keeps its %s through a pause and a changed schedule", async (_, operation, more, expected) => {
    const act = async (world, id) => {
      await world.call(operation, { id, ...more });
      await world.call("pauseSchedule", N);
      await world.apply(daily({ ...lead, at: "14:30" }));
      await world.call("resumeSchedule", N);
      await world.apply(daily({ ...lead, at: "15:00" }));
    };
    expect(await startsAfter(act)).toEqual(expected);
  });

  test("is missed in downtime if catchUp says so", async () => {
    const act = async (world) => {
      await world.apply(daily({ ...lead, catchUp: "none" }));
      await world.restart("4h");
    };
    expect(await startsAfter(act)).toEqual([]);
  });

  test("goes with its network, which takes its pause along", async () => {
    const act = async (world) => {
      await world.call("pauseSchedule", N);
      await world.call("deleteDefinition", { kind: "network", owner: "DEFAULT", name: "N" });
      await world.apply(daily({ at: "16:00" }));
    };
    expect(await startsAfter(act)).toEqual(["A 16:00"]);
  });

  test("that is left without its time is warned of", async () => {
    const world = await World.with(daily(lead));
    expect(texts(await world.apply(daily({ ...lead, at: "11:00" })))).toContainEqual(
      expect.stringContaining("2027-03-01 gets no run"),
    );
  });
});

test("apply warns when a change repeats a business date, and not when it adds a start", async () => {
  const world = await World.with(daily());
  await world.pass("150m");
  expect(texts(await world.apply(daily({ at: ["14:00", "20:00"] })))).toEqual([]);
  expect(texts(await world.apply(daily({}, { timezone: "Etc/GMT+1" })))).toEqual([
    expect.stringContaining("2027-03-01 has had run 1, and gets another at"),
  ]);
});

test("apply also warns when two changes together repeat a business date", async () => {
  const world = await World.with(daily());
  await world.pass("150m");
  await world.apply(daily({ at: ["14:00", "20:00"] }));
  expect(texts(await world.apply(daily({ at: "20:00" })))).toEqual([expect.stringContaining("gets another at")]);
});

test("a run whose start is cancelled counts for no reference", async () => {
  const world = await World.with(daily());
  await world.pass("3h");
  await world.apply(daily({ lead: "48h" }, {}, { inputs: [{ condition: "A.OK", ref: "RUN-1" }] }));
  await world.call("cancelActivation", { id: (await next(world)).id });
  await world.pass("48h");
  expect([world.started.map(({ run }) => run), (await world.show("N/2")).state]).toEqual([[1, 3], "deactivated"]);
});

test("a first run whose start is cancelled counts for no reference after clean-up either", async () => {
  const world = await World.with(
    { kind: "settings", retention: { runs: "1h" } },
    daily({ lead: "3h" }, {}, { inputs: [{ condition: "A.OK", ref: "RUN-2" }] }),
  );
  await world.call("cancelActivation", { id: (await next(world)).id });
  await world.pass("51h");
  await expect(world.show("N/1")).rejects.toThrow();
  expect((await world.why("N/3/A"))[0]).toContain("of which there is none");
});

test("a run that a lead has activated is replaced when its time changes, unless it was steered", async () => {
  const startsAfter = async (steer) => {
    const world = await World.with(daily({ lead: "3h" }, {}, { latestStart: "14:30" }));
    await steer(world);
    await world.apply(daily({ lead: "3h", at: "14:20" }, {}, { latestStart: "14:30" }));
    await world.pass("5h");
    return world.started.map(({ run, at }) => `${run} ${at.slice(11, 16)}`);
  };
  expect(await startsAfter(() => {})).toEqual(["2 14:20"]);
  expect(
    await startsAfter((world) => world.steer("N/1/A", "hold").then(() => world.steer("N/1/A", "release"))),
  ).toEqual(["1 14:20"]);
});

test("a run whose start did not take place is never reopened", async () => {
  const world = await World.with(daily({ lead: "3h" }));
  await world.call("cancelActivation", { id: (await next(world)).id });
  for (const action of ["rerun", "resubmit"]) await expect(world.steer("N/1", action)).rejects.toThrow();
  expect((await world.show("N/1")).state).toBe("deactivated");
});

test("a run that replaces an early one takes its place for RUN-1", async () => {
  const chained = (second) =>
    daily({ at: ["12:10", second, "18:00"], lead: "6h" }, {}, { inputs: [{ condition: "A.OK", ref: "RUN-1" }] });
  const world = await World.with(daily({ at: "12:10" }));
  await world.pass("20m");
  await world.apply(chained("14:00"));
  await world.apply(chained("14:30"));
  await world.pass("25h");
  expect(world.timeline).toEqual(["A 12:10", "A 14:30", "A 18:00", "A 12:10"]);
});

test.each(["cancel", "deactivate", "hold"])(
  "a %s of an early run lasts when a holiday shifts its start",
  async (action) => {
    const calendar = (holidays) => ({ kind: "calendar", name: "C", holidays });
    const world = await World.with(
      calendar([]),
      daily({ weekdays: ["tue"], onHoliday: "after", lead: "30h" }, { calendar: "C" }),
    );
    await world.steer("N/1", action);
    expect(texts(await world.apply(calendar(["2027-03-02"])))).toEqual([
      expect.stringContaining("run 1 has been steered"),
    ]);
    await world.pass("4d");
    expect(world.order).toEqual([]);
  },
);

test("a job that joins an early run waits for its start, and brings its recovery job", async () => {
  const early = daily({ lead: "3h" });
  const world = await World.with(early);
  const B = { name: "B", script: "x", endOfJob: { notOk: [{ recover: { job: "R" } }] } };
  await world.apply({ ...early, jobs: [...early.jobs, B, { name: "R", script: "x", recoveryOnly: true }] });
  world.failing({ B: [1] });
  await world.call("activation", { ...N, function: "1", run: 1, job: "B" });
  await world.pass("3h");
  expect(world.timeline).toEqual(["A 14:00", "B 14:00", "R 14:00", "B 14:00"]);
});

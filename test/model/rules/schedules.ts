/* Rule 9. Each schedule of the model starts once a day, so a network and a business date name one start. */
const DAY = 86_400_000;

export function scheduleRules(model) {
  /** By "NETWORK DATE": what people have done to the start, and what has come of it. */
  const starts = new Map();
  const startOf = (network, date) =>
    starts.getOrInsertComputed(`${network} ${date}`, () => ({ network, date, runs: [] }));
  const plannedRows = () =>
    model.sql(
      "SELECT activations.*, network, paused FROM activations JOIN networks ON networks.id = networkId WHERE state = 'planned'",
    );
  /** By network, when it was paused. And the runs to whose times a person has had the last word. */
  const [pausedAt, retimed, missed] = [new Map(), new Set(), new Set()];
  let target;
  const forget = (network) => {
    for (const start of starts.values())
      if (start.network === network)
        Object.assign(start, { isCancelled: false, movedTo: undefined, dueAt: undefined, isExcused: true });
  };
  return {
    asked({ id, operation }) {
      target = operation.endsWith("Activation") && plannedRows().find((row) => row.id === id);
    },
    steered({ operation, network, name, to, action }) {
      if (target && operation === "cancelActivation")
        Object.assign(startOf(target.network, target.date), { isCancelled: true, dueAt: undefined });
      if (target && operation === "moveActivation")
        Object.assign(startOf(target.network, target.date), { movedTo: Date.parse(to) });
      if (operation === "pauseSchedule") pausedAt.set(network, model.nowMs);
      if (operation === "resumeSchedule") pausedAt.delete(network);
      if (/TimeFrame|^activation$/.test(operation) || action === "resubmit" || action === "rerun")
        retimed.add(model.addressedRun?.id);
      if (operation === "deleteDefinition") pausedAt.delete(name);
      if (!/Definition|Schedule/.test(operation)) return;
      for (const start of starts.values()) start.dueAt = undefined;
      for (const one of ["A", "B"]) {
        const [row] = model.sql("SELECT timetable FROM networks WHERE network = ?", one);
        if (!row?.timetable) forget(one);
        if (model.sql("SELECT 1 FROM definitions WHERE kind = 'network' AND name = ?", one).length === 0)
          pausedAt.delete(one);
      }
    },
    answered({ operation }, { warnings }) {
      for (const { text } of operation === "applyDefinitions" ? warnings : []) {
        const [, network, date] = /^network DEFAULT\/(\w): .*?(\d{4}-\d\d-\d\d)/.exec(text) ?? [];
        if (network && /gets another/.test(text)) startOf(network, date).isExcused = true;
        else if (network && /not take place|cancelled/.test(text)) forget(network);
      }
    },
    runAdded({ id, network, date, origin, run }) {
      if (origin !== "schedule") return;
      const start = startOf(network, date);
      start.runs.push({ id, run });
      model.require("rule 9", !start.isCancelled, `${network} gets a run for ${date}, though that start was cancelled`);
      model.require("rule 9", !pausedAt.has(network), `${network} gets a run for ${date}, though it is paused`);
    },
    logged({ code, network, run, text }) {
      if (code === "JNT3016")
        for (const start of starts.values())
          if (start.network === network) start.runs = start.runs.filter((one) => one.run !== run);
      if (code === "EOR2931") missed.add(`${network} ${text}`);
    },
    jobChanged({ job: { run, address, definition }, move }) {
      if (move !== "waiting > running" || run.origin !== "schedule" || retimed.has(run.id) || definition.copies) return;
      const start = startOf(run.network, run.date);
      model.require(
        "rule 9",
        !start.isCancelled || start.isExcused,
        `${address} starts, though its start was cancelled`,
      );
      model.require(
        "rule 9",
        model.nowMs >= (start.movedTo ?? run.scheduledAt) || start.isExcused,
        `${address} starts before the time of its start`,
      );
      model.require(
        "rule 9",
        start.isExcused || !((start.dueAt ?? 0) > (pausedAt.get(run.network) ?? Infinity)),
        `${address} starts, though its schedule was paused before its time`,
      );
    },
    atRest() {
      for (const { network, date, startAt } of plannedRows()) {
        const start = startOf(network, date);
        model.require("rule 9", startAt > model.nowMs, `the start of ${network} for ${date} is overdue`);
        model.require("rule 9", !start.isCancelled, `the cancelled start of ${network} for ${date} is planned again`);
        model.require(
          "rule 9",
          start.isExcused || startAt === (start.movedTo ?? startAt),
          `the start of ${network} for ${date} is not where it was moved to`,
        );
        start.dueAt = startAt;
      }
      for (const { network, date, runs, isExcused, dueAt } of starts.values()) {
        model.require(
          "rule 9",
          runs.length <= 1 || isExcused,
          `${network} has ${runs.length} runs for ${date}, and nobody was warned`,
        );
        const isAccounted =
          runs.length > 0 ||
          missed
            .values()
            .some(
              (text) =>
                text.startsWith(network) && Math.abs(Date.parse(/\d{4}-\d\d-\d\d/.exec(text)[0]) - dueAt) < 2 * DAY,
            );
        model.require(
          "rule 9",
          !(dueAt <= model.nowMs) || isAccounted,
          `the start of ${network} for ${date} has silently not taken place`,
        );
      }
    },
  };
}

import { startsOnDays } from "../calendar/timetable.ts";
import { VirtualClock } from "../clock/virtual-clock.ts";
import { timezoneOf } from "../definitions/kinds/settings.ts";
import { parseDefinitions } from "../definitions/parse/parse-definitions.ts";
import { invalid } from "../messages/refusal.ts";
import { MONITOR_USER } from "../monitor/core/work.ts";
import type { Actor } from "../monitor/rights/actor.ts";
import { applyParsed } from "../operations/definitions/apply-definitions.ts";
import { type ForecastRequest, MAX_JOBS, type WhatIf } from "../operations/reports/forecast-request.ts";
import type { Assumption, Forecast } from "../operations/reports/forecast-result.ts";
import type { Store } from "../store/engine/store.ts";
import { openCopy } from "../store/home/scratch-copy.ts";
import { definitionsOfKind, findDefinition, readSettings } from "../store/queries/definitions.ts";
import { scheduledNetworks, timetableOfRow } from "../store/queries/networks.ts";
import { nodeRows } from "../store/queries/nodes.ts";
import { allResources } from "../store/queries/resources.ts";
import type { Run } from "../store/queries/runs.ts";
import { addDays, type Day } from "../time/days.ts";
import { DAY_MS, durationMs, HOUR_MS } from "../time/duration.ts";
import { localDay, startOfDayMs } from "../time/zoned-time.ts";
import { assumeEarlierCondition } from "./earlier-conditions.ts";
import { findingsOf } from "./findings.ts";
import { awaitsSetter, movingRuns, openRuns } from "./follow-runs.ts";
import { Recorder } from "./recorder.ts";
import { beginSchedules, setStage } from "./set-stage.ts";
import { Simulation } from "./simulation.ts";
import { StandIns } from "./stand-ins.ts";
import { changeResourcesAndNodes, changesToJobs } from "./what-if.ts";

/** After the range, its runs are followed for at most this long, and are stuck once nothing in them has moved for a day. */
const MAX_FOLLOW_MS = 35 * DAY_MS;
const PATIENCE_MS = DAY_MS;
/** No time zone's day begins earlier. */
const EARLIEST_ZONE = "Etc/GMT-14";

export interface Setting {
  /** From `copyForSimulation`. */
  readonly state: Buffer;
  readonly request: ForecastRequest;
  readonly actor: Actor;
  readonly nowMs: number;
  readonly isAfresh: boolean;
}

/** Runs the real monitor on a copy of the state and a virtual clock. `progress` gets the part that is done, from 0 to 1. */
export async function simulate(setting: Setting, whatIf: WhatIf, progress: (part: number) => void): Promise<Forecast> {
  const { request, actor, isAfresh } = setting;
  const { from, to } = request;
  const store = openCopy(setting.state);
  const clock = new VirtualClock(isAfresh ? startOfDayMs(from, EARLIEST_ZONE) - 1 : setting.nowMs);
  const beginsMs = clock.now();
  const today = localDay(beginsMs, timezoneOf({}, readSettings(store)));
  const begun = new Set(from <= today ? openRuns(store).map(({ id }) => id) : []);
  const isReported = ({ id, date, callerRunId }: Run): boolean =>
    begun.has(id) ||
    (date >= from && date <= to) ||
    (callerRunId !== null && begun.has(callerRunId) && Boolean(begun.add(id)));
  let endsMs = Infinity;
  const recorder = new Recorder(
    clock,
    isReported,
    (atMs) => atMs >= startOfDayMs(from, EARLIEST_ZONE) && atMs < endsMs,
  );
  const simulation = new Simulation(store, clock, recorder, durationMs(request.defaultDuration));
  const { monitor } = simulation;
  try {
    if (whatIf.files?.length) await applyParsed({ monitor, actor }, parseDefinitions(whatIf.files));
    const networks = definitionsOfKind(store, "network");
    const standIns = new StandIns(
      networks,
      changesToJobs(whatIf, networks, actor),
      Boolean(whatIf.nodesDown?.length) || nodeRows(store).some((row) => row.loggedOff),
    );
    simulation.delayOf = standIns.delayOf;
    endsMs = endOfRange(store, to);
    refuseTooMany(store, isAfresh ? from : today, to);
    const assumptions = monitor.transact(MONITOR_USER, (work) => {
      const assumed = setStage(work, standIns);
      if (isAfresh) beginSchedules(work, from);
      changeResourcesAndNodes(work, whatIf, actor);
      for (const { name, used } of begun.size > 0 ? allResources(store) : [])
        Object.assign(recorder.usageOf(name), used > 0 && { peak: used, peakAtMs: beginsMs });
      return assumed;
    });
    if (isAfresh) assumeThePast(simulation, recorder, setting, assumptions);

    monitor.start();
    const passTo = async (atMs: number): Promise<void> => {
      await simulation.advanceTo(atMs);
      if (recorder.jobCount > 2 * MAX_JOBS)
        throw invalid(`more than ${2 * MAX_JOBS} attempts start in these days; choose fewer`);
    };
    for (await passTo(beginsMs); clock.now() < endsMs; progress((clock.now() - beginsMs) / (endsMs - beginsMs)))
      await passTo(Math.min(endsMs, clock.now() + HOUR_MS));
    const anyReported = (runs: { id: number }[]): boolean => runs.some(({ id }) => isReported(monitor.view().run(id)));
    for (
      let movedMs = clock.now();
      anyReported(openRuns(store)) && clock.now() < Math.min(movedMs + PATIENCE_MS, endsMs + MAX_FOLLOW_MS);
      progress(1)
    ) {
      await passTo(clock.now() + HOUR_MS);
      movedMs = anyReported(movingRuns(store)) ? clock.now() : Math.max(movedMs, recorder.lastProgressMs);
      if (clock.now() >= movedMs + PATIENCE_MS && awaitsSetter(monitor.view(), isReported, endsMs + MAX_FOLLOW_MS))
        movedMs = clock.now();
    }
    return findingsOf(monitor.view(), {
      request,
      actor,
      recorder,
      isReported,
      assumptions,
      ofJobs: [standIns.assumed, simulation.assumed],
    });
  } finally {
    monitor.stop();
    store.close();
  }
}

function assumeThePast(
  { monitor }: Simulation,
  recorder: Recorder,
  { request }: Setting,
  assumptions: Assumption[],
): void {
  if (!request.afresh)
    assumptions.unshift({
      kind: "state",
      owner: null,
      network: null,
      job: null,
      text: `nothing is under way when ${request.from} begins, as that is over a month away`,
    });
  const tried = new Set<string>();
  recorder.onSleep = ({ run: { owner, network }, name: job }, { kind, selection }) => {
    const key = kind === "outside-condition" && JSON.stringify(selection);
    if (!key || !selection || tried.has(key)) return;
    tried.add(key);
    monitor.post((work) => {
      const text = assumeEarlierCondition(work, selection, request.from);
      if (text) assumptions.push({ kind: "condition", owner, network, job, text });
    });
  };
}

/** When the last day is over for every network, and has had its starts, which may come after midnight. */
function endOfRange(store: Store, to: Day): number {
  const zones = new Set([
    timezoneOf({}, readSettings(store)),
    ...scheduledNetworks(store).flatMap((row) => timetableOfRow(row)?.timezone ?? []),
  ]);
  const lastStarts = scheduledNetworks(store).map((row) => {
    const timetable = timetableOfRow(row);
    return timetable ? startsOnDays(timetable, to, to).reduce((_, { atMs }) => atMs, 0) : 0;
  });
  return lastStarts.reduce(
    (a, b) => Math.max(a, b),
    Math.max(...[...zones].map((zone) => startOfDayMs(addDays(to, 1), zone))) - 1,
  );
}

function refuseTooMany(store: Store, from: Day, to: Day): void {
  let count = 0;
  for (const row of scheduledNetworks(store)) {
    const timetable = timetableOfRow(row);
    const size = findDefinition(store, { kind: "network", owner: row.owner, name: row.network })?.jobs.length ?? 0;
    for (const _ of timetable ? startsOnDays(timetable, from, to) : []) {
      count += size;
      if (count > MAX_JOBS)
        throw invalid(
          `more than the ${MAX_JOBS} jobs of a forecast are scheduled from ${from} to ${to}; choose fewer days`,
        );
    }
  }
}

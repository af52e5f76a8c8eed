import type { Definition } from "../definitions/kinds/definition.ts";
import { symbolsOf } from "../definitions/kinds/symbol-table.ts";
import { launchOfAttempt } from "../monitor/core/attempt.ts";
import type { Work } from "../monitor/core/work.ts";
import type { Assumption } from "../operations/reports/forecast-result.ts";
import { change, db, insertRow, many, updateRow } from "../store/engine/query.ts";
import { attemptsOfJob } from "../store/queries/attempts.ts";
import { definitionsOfKind, saveDefinition } from "../store/queries/definitions.ts";
import { definitionOf, jobsOfRun } from "../store/queries/jobs.ts";
import { updateMonitorState } from "../store/queries/monitor-state.ts";
import { scheduledNetworks, timetableOfRow } from "../store/queries/networks.ts";
import { nodeRows } from "../store/queries/nodes.ts";
import { allResources } from "../store/queries/resources.ts";
import { updateJobRow, updateRunRow } from "../store/queries/states.ts";
import type { Day } from "../time/days.ts";
import { durationMs, MINUTE_MS } from "../time/duration.ts";
import { startOfDayMs } from "../time/zoned-time.ts";
import { DELAY_ROUTINE, type StandIns, UNBOUNDED_NODE } from "./stand-ins.ts";

const NEVER = Number.MAX_SAFE_INTEGER;

export const runsWithJobs = many(() => db.selectFrom("jobs").select("runId as id").distinct().orderBy("runId"));
const unconfine = change(() => db.deleteFrom("confinedOwners"));
const endEarlyWarnings = change(() => db.updateTable("runs").set({ earlyWarningAt: null }));
const dropActivations = change(() => db.deleteFrom("activations"));
const replaceLaunch = change((p: { jobId: number; attempt: number; launch: string }) =>
  db.updateTable("attempts").set({ launch: p.launch }).where("jobId", "=", p.jobId).where("attempt", "=", p.attempt),
);

/** Turns a copy of the state into one that can be simulated. Returns what that has to assume of the system as a whole. */
export function setStage(work: Work, standIns: StandIns): Assumption[] {
  const { store, nowMs, settings } = work;
  const assumptions: Assumption[] = [];
  const assume = (kind: Assumption["kind"], text: string): number =>
    assumptions.push({ kind, owner: null, network: null, job: null, text });
  const save = (definition: Definition): unknown => saveDefinition(store, definition, work.user, nowMs);

  for (const [place, routine] of Object.entries(settings.exits ?? {})) {
    if (place === "activation" || place === "submission")
      assume("routine", `the ${place} exit ${routine} lets everything pass`);
  }
  const plain = <Level extends object>(level: Level | undefined): Level | undefined =>
    level && { ...level, env: undefined, cwd: undefined };
  save({
    ...settings,
    exits: { symbolNotFound: settings.exits?.symbolNotFound },
    grants: undefined,
    messageCodes: undefined,
    maxClockJump: "3660d",
    pollInterval: durationMs(settings.pollInterval) < MINUTE_MS ? "1m" : settings.pollInterval,
    defaults: settings.defaults && { ...plain(settings.defaults), unix: plain(settings.defaults.unix) },
  });
  save({ kind: "routine", name: DELAY_ROUTINE, language: "js", source: "" });
  unconfine(store);
  endEarlyWarnings(store);
  updateMonitorState(store, { lastSeenAt: nowMs, distrustedAt: null, leaptBackFrom: null, cleanUpAt: NEVER });

  for (const node of definitionsOfKind(store, "node")) save({ ...node, passwordFile: undefined });
  for (const { id, name, problem, loggedOff } of nodeRows(store)) {
    if (problem !== null && !loggedOff) assume("node", `node ${name}, which is not active, is back at once`);
    updateRow(store, "nodes", id, { problem: null, probeAt: null, probing: 0, password: null });
  }
  save({ kind: "node", name: UNBOUNDED_NODE, type: "ssh", maxJobs: NEVER });
  insertRow(store, "nodes", { name: UNBOUNDED_NODE });
  for (const { id, name, askAt, quantity } of allResources(store)) {
    if (askAt !== null)
      assume("routine", `resource ${name} keeps its quantity of ${quantity / 100}, which a routine gives`);
    updateRow(store, "resources", id, { askAt: null });
  }
  for (const table of definitionsOfKind(store, "symbols")) {
    const symbols = symbolsOf(table);
    for (const [name] of symbols.filter(
      ([, { prompt = "never", value = "" }]) => prompt !== "never" && String(value) === "",
    ))
      assumptions.push({
        kind: "mailbox",
        owner: table.owner,
        network: null,
        job: null,
        text: `symbol ${name} of table ${table.name} is given at once when it is asked for`,
      });
    save({
      ...table,
      symbols: Object.fromEntries(symbols.map(([name, symbol]) => [name, { ...symbol, prompt: undefined }])),
    });
  }
  for (const network of definitionsOfKind(store, "network")) {
    const own = { owner: network.owner, network: network.name, node: network.node };
    save({ ...standIns.forNetwork(network), jobs: network.jobs.map((job) => standIns.forJob(own, job)) });
  }
  for (const { id } of runsWithJobs(store)) recastRun(work, id, standIns);
  return assumptions;
}

/** Every job that waits is looked at anew, as what it waited for may be gone. */
function recastRun(work: Work, runId: number, standIns: StandIns): void {
  const { store } = work;
  const run = work.run(runId);
  updateRunRow(store, runId, { awaits: null, definition: JSON.stringify(standIns.forNetwork(run.definition)) });
  for (const row of jobsOfRun(store, { runId })) {
    const given = definitionOf(row);
    const hasNoProcess = row.state === "running" && (given.network ?? given.dummy ?? given.stopService) !== undefined;
    const definition = standIns.forJob(run, given, hasNoProcess);
    const { script = null, node } = definition;
    const isQueued = row.step === "queued" || row.step === "bound";
    const step = row.step === "calling" ? "executing" : row.state === "waiting" && !isQueued ? "check" : row.step;
    updateJobRow(store, row.id, row.state, {
      definition: JSON.stringify(definition),
      jcl: row.generated ? script : null,
      clearedJcl: null,
      overdueAt: null,
      step,
      ...(step === "check" && { waitsFor: null, wakeAt: null }),
      ...(row.step === "calling" && { node }),
    });
    for (const attempt of attemptsOfJob(store, { jobId: row.id }).filter(({ endedAt }) => endedAt === null)) {
      const { folder, key, epoch, env, node: place } = launchOfAttempt(attempt);
      const launch = {
        folder,
        key,
        epoch,
        node: place,
        script: script ?? "",
        env: { ...env, JOBNET_STARTED: String(attempt.startedAt) },
      };
      replaceLaunch(store, { ...attempt, launch: JSON.stringify(launch) });
    }
  }
}

/** Has every schedule begin with this day, in its network's time zone. */
export function beginSchedules({ store, nowMs }: Work, from: Day): void {
  dropActivations(store);
  for (const network of scheduledNetworks(store)) {
    const extractedThrough = startOfDayMs(from, timetableOfRow(network)?.timezone ?? "UTC") - 1;
    updateRow(store, "networks", network.id, { extractedThrough, extractAt: nowMs, forgottenThrough: null });
  }
}

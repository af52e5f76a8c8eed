import { z } from "zod";
import { day, fields, flag, integer, name, oneOf } from "../../definitions/base/values.ts";
import { versionName } from "../../definitions/base/versions.ts";
import { hasRight } from "../../definitions/kinds/user.ts";
import { message } from "../../messages/message.ts";
import { Refusal } from "../../messages/refusal.ts";
import { type Activation, activateNetwork } from "../../monitor/activation/activate-network.ts";
import { describeLacking, lackingSymbols } from "../../monitor/activation/run-prompts.ts";
import type { Work } from "../../monitor/core/work.ts";
import type { Actor } from "../../monitor/rights/actor.ts";
import { ADMINISTRATOR } from "../../monitor/rights/actor.ts";
import { writersOfActor } from "../../monitor/rights/writers.ts";
import { givenAssignments } from "../../monitor/symbols/run-symbols.ts";
import { RUN_STATES } from "../../store/engine/state-names.ts";
import { anythingMoves } from "../../store/queries/jobs.ts";
import { hasBatches } from "../../store/queries/jobs-in-bulk.ts";
import { listLogRows } from "../../store/queries/log.ts";
import type { Run } from "../../store/queries/runs.ts";
import { findRun, listRunRows } from "../../store/queries/runs.ts";
import { listLimit, networkAddress, networkFilter, requireNetwork, requireRun, runAddress } from "../base/find.ts";
import { operation } from "../base/operation.ts";
import { narrowed } from "../base/rights.ts";
import type { RunView } from "../base/run-views.ts";
import { runSummary, runSummarySchema, runView, runViewSchema } from "../base/run-views.ts";
import { assignments, checkEnteredForNetwork } from "../symbols/prompts.ts";
import { logEntry, logEntrySchema } from "../system/log.ts";

const ENTRIES_PER_PROGRESS = 5000;

export const activationFields = {
  version: versionName.optional().describe('Instead of the version for the date; "-" is the unnamed one.'),
  date: day.optional().describe("The business date; the default is today in the network's time zone."),
  symbols: assignments.optional().describe("Values for this run."),
  ignoreTimeFrames: flag.optional().describe("No earliest start, latest start or deadline applies."),
};

/** The run on whose behalf a routine acts. */
export function runOfRoutine(work: Work, { caller }: Actor): Run | undefined {
  const run =
    caller?.network && caller.run
      ? findRun(work.store, { owner: caller.owner, network: caller.network }, caller.run)
      : undefined;
  return run && work.run(run.id);
}

/** A run that a routine activates counts in the chain of the run that called the routine. */
export function originOf(work: Work, actor: Actor): Pick<Activation, "origin" | "cause"> {
  return { origin: actor.caller ? "routine" : "manual", cause: runOfRoutine(work, actor) };
}

export const activate = operation({
  summary: "Start a run of a network",
  input: fields({
    ...networkAddress,
    ...activationFields,
    job: name.optional().describe("Only this job."),
    hold: flag.optional().describe("Held until it is released."),
    ask: flag
      .optional()
      .describe("A prompted symbol without a value is asked for in a mailbox, instead of being an error."),
  }),
  output: runViewSchema,
  async run(context, input) {
    const { monitor, actor } = context;
    await checkEnteredForNetwork(context, input, input.symbols);
    const { run, view } = monitor.transact(actor.name, (work) => {
      const activation = {
        ...input,
        ...originOf(work, actor),
        onlyJob: input.job,
        symbols: givenAssignments(input.symbols, writersOfActor(work.store, actor, input)),
      };
      const run = activateNetwork(work, requireNetwork(work, actor, input), activation);
      const lacking = input.hold || input.ask ? [] : lackingSymbols(work, run);
      if (lacking.length > 0)
        throw new Refusal("invalid", message("symbolsLacking", { symbols: describeLacking(lacking) }));
      return { run, view: hasBatches(work.store, { runId: run.id }) ? undefined : runView(work, run) };
    });
    if (view) return view;
    // The run is stored, and goes on when a full disk has room again. An error would have it activated twice.
    await monitor.runsComplete(run.id).catch(() => {});
    const work = monitor.view();
    const address = { owner: run.owner, network: run.network, run: run.run };
    const read = await monitor.reader
      ?.read({ operation: "showRun", input: address, actor: ADMINISTRATOR })
      .catch(() => undefined);
    return read === undefined ? runView(work, work.run(run.id)) : (JSON.parse(read) as RunView);
  },
});

export const showRun = operation({
  summary: "Show a run and its jobs",
  input: fields(runAddress),
  output: runViewSchema,
  run({ monitor, actor }, address) {
    const work = monitor.view();
    return runView(work, requireRun(work, actor, address));
  },
});

export const listRuns = operation({
  summary: "List runs, the newest first",
  input: fields({
    ...networkFilter,
    state: oneOf(...RUN_STATES).optional(),
    date: day.optional(),
    limit: listLimit,
  }),
  output: z.object({ runs: z.array(runSummarySchema) }),
  run: ({ monitor, actor }, filter) => ({
    runs: listRunRows(monitor.store, narrowed(actor, filter)).map(runSummary),
  }),
});

export const runProgress = operation({
  summary: "A run's state and its new log entries, for following it",
  input: fields({
    ...runAddress,
    after: integer(0, Number.MAX_SAFE_INTEGER).default(0),
    everything: flag.optional().describe("The entries of all runs."),
  }),
  output: z.object({
    state: z.enum(RUN_STATES),
    atRest: z.boolean().describe("Nothing in any run will move without help from outside."),
    entries: z.array(logEntrySchema),
    more: z.boolean().describe("More entries are ready than one answer holds."),
  }),
  run({ monitor, actor }, input) {
    const work = monitor.view();
    const run = requireRun(work, actor, input);
    const filter = input.everything ? {} : { owner: run.owner, network: run.network, run: run.run };
    const entries = !hasRight(actor.rights, "log")
      ? []
      : listLogRows(work.store, {
          ...narrowed(actor, filter),
          after: Math.max(input.after, run.firstLogId - 1),
          limit: ENTRIES_PER_PROGRESS,
        });
    return {
      state: run.state,
      atRest: !anythingMoves(work.store)?.moves,
      entries: entries.map(logEntry),
      more: entries.length === ENTRIES_PER_PROGRESS,
    };
  },
});

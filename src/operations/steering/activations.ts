import { z } from "zod";
import { formatAddress } from "../../definitions/base/names.ts";
import { fields, text } from "../../definitions/base/values.ts";
import { type Message, message } from "../../messages/message.ts";
import { Refusal, wrongState } from "../../messages/refusal.ts";
import { earlyRunOf, moveStart, withdrawEarlyRun } from "../../monitor/activation/early-runs.ts";
import { pauseNetwork } from "../../monitor/activation/plan-network.ts";
import type { Work } from "../../monitor/core/work.ts";
import type { Actor } from "../../monitor/rights/actor.ts";
import { updateRow } from "../../store/engine/query.ts";
import { type ActivationRow, activationById, listPlanned } from "../../store/queries/activations.ts";
import { ensureNetworkRow, type NetworkRow, networkRowById, storedTimetable } from "../../store/queries/networks.ts";
import { formatLocal, isoTime } from "../../time/zoned-time.ts";
import { entryId as id, listLimit, networkAddress, networkFilter, requireNetwork } from "../base/find.ts";
import { done, doneSchema, type Operation, operation } from "../base/operation.ts";
import { narrowed, requireOwner } from "../base/rights.ts";
import { instant } from "../base/run-views.ts";
import { requireMoment } from "./time-frames.ts";

function problemOf(work: Work, start: ReturnType<typeof listPlanned>[number]): string | null {
  if (start.problem) return (JSON.parse(start.problem) as Message).text;
  const run = earlyRunOf(work, start, start);
  return start.paused
    ? "The schedule is paused"
    : run && run.endedAt !== null
      ? `Its run ${run.run} is ${run.state}`
      : null;
}

export const listActivations = operation({
  summary: "List the planned starts, the next first",
  input: fields({ ...networkFilter, limit: listLimit }),
  output: z.object({
    activations: z.array(
      z.object({
        id: z.int(),
        owner: z.string(),
        network: z.string(),
        date: z.iso.date(),
        scheduledAt: instant,
        startAt: instant.describe("Differs from scheduledAt when the start was moved."),
        problem: z.string().nullable().describe("Why it will not run."),
        run: z.int().nullable().describe("The run that its lead has activated."),
      }),
    ),
  }),
  run: ({ monitor, actor }, filter) => ({
    activations: listPlanned(monitor.store, narrowed(actor, filter)).map((row) => ({
      id: row.id,
      owner: row.owner,
      network: row.network,
      date: row.date,
      scheduledAt: isoTime(row.scheduledAt),
      startAt: isoTime(row.startAt),
      problem: problemOf(monitor.view(), row),
      run: row.run,
    })),
  }),
});

function requirePlanned(
  work: Work,
  actor: Actor,
  wanted: number,
): { row: ActivationRow; network: NetworkRow; timezone: string } {
  const row = activationById(work.store, { id: wanted });
  const network = row && networkRowById(work.store, { id: row.networkId });
  if (network) requireOwner(actor, network.owner, network.network);
  if (row?.state === "planned" && network)
    return { row, network, timezone: storedTimetable(network)?.timezone ?? "UTC" };
  const hint = row ? `: it is ${row.state}${row.run ? ` as run ${row.run}` : ""}` : "; see: jobnet activations";
  throw new Refusal(row ? "conflict" : "not-found", message("activationNotFound", { id: wanted, hint }));
}

export const moveActivation = operation({
  summary: "Move a planned start to another time; its business date stays",
  input: fields({ id, to: text.describe("A time alone is on the start's business date, in the network's time zone.") }),
  output: doneSchema,
  run: ({ monitor, actor }, input) =>
    monitor.transact(actor.name, (work) => {
      const { row, network, timezone } = requirePlanned(work, actor, input.id);
      const startAt = requireMoment(input.to, { date: row.date, timezone, nowMs: work.nowMs });
      const to = formatLocal(startAt, timezone);
      if (startAt < work.nowMs) throw new Refusal("invalid", message("startInThePast", { time: to }));
      moveStart(work, network, row, startAt);
      return done(work, message("activationMoved", { time: formatLocal(row.startAt, timezone), to }), network);
    }),
});

export const cancelActivation = operation({
  summary: "Cancel a planned start; it is not planned again",
  input: fields({ id }),
  output: doneSchema,
  run: ({ monitor, actor }, input) =>
    monitor.transact(actor.name, (work) => {
      const { row, network, timezone } = requirePlanned(work, actor, input.id);
      withdrawEarlyRun(work, network, row, `${actor.name} has cancelled it`);
      updateRow(work.store, "activations", row.id, { state: "cancelled", activateAt: null, run: null });
      return done(work, message("activationCancelled", { time: formatLocal(row.startAt, timezone) }), network);
    }),
});

const networkInput = fields(networkAddress);

function pausing(action: "pause" | "resume", summary: string): Operation<typeof networkInput, typeof doneSchema> {
  return operation({
    summary,
    input: networkInput,
    output: doneSchema,
    run: ({ monitor, actor }, address) =>
      monitor.transact(actor.name, (work) => {
        const master = requireNetwork(work, actor, address);
        const row = ensureNetworkRow(work.store, address);
        const paused = action === "pause" ? 1 : 0;
        if (paused && !master.schedule) throw wrongState(action, formatAddress(row), "it has no schedule");
        if (row.paused === paused) throw wrongState(action, formatAddress(row), `it is ${paused ? "" : "not "}paused`);
        const result = done(work, message(paused ? "schedulePaused" : "scheduleResumed"), row);
        pauseNetwork(work, master, paused);
        return result;
      }),
  });
}

export const pauseSchedule = pausing("pause", "Stop a network's schedule from starting runs");
export const resumeSchedule = pausing("resume", "Let a paused schedule start runs again, from now on");

import { formatAddress } from "../../definitions/base/names.ts";
import { callerOf } from "../../monitor/core/call-tree.ts";
import { isIn, subjectOf } from "../../monitor/core/job.ts";
import type { Work } from "../../monitor/core/work.ts";
import { settleRun } from "../../monitor/life-cycle/settle-runs.ts";
import type { Actor } from "../../monitor/rights/actor.ts";
import { reaches } from "../../monitor/rights/actor.ts";
import type { RunState } from "../../store/engine/state-names.ts";
import type { Run } from "../../store/queries/runs.ts";

/** What a deactivation in a sub-network or recovery means for the job that has called it. */
export function meaningForCaller(work: Work, actor: Actor, run: Run): string {
  const caller = callerOf(work, run);
  const waitsForIt =
    run.origin === "recovery"
      ? caller && isIn(caller, "waiting", "held") && caller.recovery?.runId === run.id
      : caller?.subRunId === run.id;
  if (!caller || !waitsForIt || caller.state === "ok" || caller.state === "deactivated") return "";
  const name = reaches(actor, caller.run.owner, caller.run.network)
    ? formatAddress(subjectOf(caller))
    : "a job of another owner";
  settleRun(work, run);
  const isRecovery = run.origin === "recovery";
  const outcomes: Partial<Record<RunState, string>> = {
    ok: isRecovery
      ? "counts as recovered, and starts again"
      : caller.definition.cyclic
        ? "counts this cycle as ok"
        : "ends ok, and its successors start",
    deactivated: isRecovery ? "is not recovered" : "ends not ok, and is not retried; resubmitting it starts a new run",
    "not-ok": isRecovery ? "is not recovered" : "is not ok while this run is not",
  };
  return `; its caller, ${name}, ${outcomes[run.state] ?? "goes on only when the rest of this run has ended ok"}`;
}

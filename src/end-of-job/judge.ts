import type { Check } from "../definitions/kinds/end-of-job.ts";
import type { Job } from "../definitions/kinds/job.ts";
import { type Message, message } from "../messages/message.ts";
import type { Outcome } from "./outcome.ts";
import { isStepCheck, worstUncheckedStep } from "./steps.ts";

export interface Verdict {
  readonly ok: boolean;
  readonly message: Message;
}

export const ENDED_OK: Verdict = { ok: true, message: message("jobEndedOk") };

export function notOk(reason: string): Verdict {
  return { ok: false, message: message("jobEndedNotOk", { reason }) };
}

const MESSAGE_OF_CAUSE = {
  "time-limit": "endedAtTimeLimit",
  memory: "endedOutOfMemory",
  "node-failure": "endedByNodeFailure",
  preemption: "endedByPreemption",
  abend: "endedByAbend",
  "jcl-error": "endedByJclError",
  security: "endedBySecurity",
} as const;

/** What one check found: its event, in words, or that it could not be made. Nothing if the event did not occur. */
export type CheckResult =
  { readonly event: string; readonly means?: Check["means"] } | { readonly failed: Verdict } | undefined;

/** The most severe message code in the sysout. */
export interface Severity {
  readonly code: string;
  readonly severity: number;
}

export function effectiveCode(outcome: Outcome, worst: Severity | undefined): number | undefined {
  return outcome.kind === "exited" ? Math.max(outcome.exitCode, worst?.severity ?? 0) : undefined;
}

/**
 * A job that did not exit by itself is not ok. Else any event that means not ok decides; then any that means ok; and
 * without either, the exit code.
 */
export function judge(job: Job, outcome: Outcome, results: readonly CheckResult[], worst?: Severity): Verdict {
  if (outcome.kind === "signalled") return notOk(`killed by ${outcome.signal}`);
  if (outcome.kind === "not-started") return notOk(`not started: ${outcome.reason}`);
  if (outcome.kind === "failed")
    return outcome.cause
      ? { ok: false, message: message(MESSAGE_OF_CAUSE[outcome.cause], { reason: outcome.reason }) }
      : notOk(outcome.reason);
  if (outcome.kind === "lost") return { ok: false, message: message("jobLost", { reason: outcome.reason }) };

  const highest = job.endOfJob?.maxExitCode ?? 0;
  const checks = job.endOfJob?.checks ?? [];
  // A check of a step speaks for that step alone.
  const isExcused = results.some(
    (result, index) => result && "event" in result && result.means === "ok" && !isStepCheck(checks[index]),
  );
  const step = worstUncheckedStep(outcome, checks);
  const reasons: string[] = [];
  if (!isExcused && step && step.code > highest) {
    reasons.push(
      `exit code ${step.code}${step.name && ` of step ${step.name}`}${highest > 0 ? ` is above ${highest}` : ""}`,
    );
  }
  if (!isExcused && worst && worst.severity > highest)
    reasons.push(`message ${worst.code} has severity ${worst.severity}`);
  for (const result of results) {
    if (result && "failed" in result) return reasons.length > 0 ? notOk(reasons.join("; ")) : result.failed;
    if (result && (result.means ?? "not-ok") === "not-ok") reasons.push(result.event);
  }
  return reasons.length > 0 ? notOk(reasons.join("; ")) : ENDED_OK;
}

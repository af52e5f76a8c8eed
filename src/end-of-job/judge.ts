import type { Job } from "../definitions/job.ts";
import { type Message, message } from "../messages/message.ts";
import type { Outcome } from "./outcome.ts";

export interface Verdict {
  readonly ok: boolean;
  readonly message: Message;
}

export const ENDED_OK: Verdict = { ok: true, message: message("jobEndedOk") };

export function notOk(reason: string): Verdict {
  return { ok: false, message: message("jobEndedNotOk", { reason }) };
}

/** A job is ok when its outcome is and no check failed. The first thing wrong gives the message. */
export function judge(job: Job, outcome: Outcome, checks: readonly Verdict[]): Verdict {
  return [judgeOutcome(job, outcome), ...checks].find((verdict) => !verdict.ok) ?? ENDED_OK;
}

function judgeOutcome(job: Job, outcome: Outcome): Verdict {
  switch (outcome.kind) {
    case "exited": {
      const highest = job.endOfJob?.maxExitCode ?? 0;
      if (outcome.exitCode <= highest) return ENDED_OK;
      return notOk(`exit code ${outcome.exitCode}${highest > 0 ? ` is above ${highest}` : ""}`);
    }
    case "signalled":
      return notOk(`killed by ${outcome.signal}`);
    case "lost":
      return { ok: false, message: message("jobLost", { reason: outcome.reason }) };
    case "not-started":
      return notOk(`not started: ${outcome.reason}`);
  }
}

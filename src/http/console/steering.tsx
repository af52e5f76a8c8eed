import type { JSX } from "hono/jsx/jsx-runtime";
import { REQUIRED_RIGHTS } from "../../operations/required-rights.ts";
import type { JobState } from "../../store/engine/state-names.ts";
import { ActionButton } from "./forms.tsx";
import type { Visit } from "./visit.ts";

/** What is offered in each state, the likeliest first. */
const FOR_JOB: Record<JobState, string[]> = {
  waiting: ["hold", "skip", "cancel", "deactivate"],
  held: ["release", "skip", "cancel", "deactivate"],
  running: ["cancel"],
  ok: ["rerun"],
  "not-ok": ["resubmit", "force-ok", "rerun", "deactivate"],
  deactivated: ["resubmit"],
  standby: [],
};

const FOR_RUN: Record<JobState, string[]> = {
  ...FOR_JOB,
  waiting: ["hold", "cancel", "deactivate"],
  held: ["cancel", "deactivate"],
  running: ["hold", "cancel"],
  "not-ok": ["resubmit", "rerun", "deactivate"],
};

const QUESTIONS: Record<string, string> = {
  cancel: "Cancel it?",
  rerun: "Run it again, with all that comes after it?",
  skip: "Let its successors start without it?",
  "force-ok": "Count it as ok, and let its successors start?",
  deactivate: "Take it out of the batch?",
};

interface Props {
  v: Visit;
  address: { owner: string; network: string; run: number; job?: string };
  state: JobState;
  isHeld?: boolean;
  /** On the job's own page, which also has the actions that are seldom needed. */
  isComplete?: boolean;
}

export function Steering({ v, address, state, isHeld, isComplete }: Props): JSX.Element {
  const offered = address.job
    ? FOR_JOB[state]
    : isHeld
      ? ["release", ...FOR_RUN[state].filter((action) => action !== "hold")]
      : FOR_RUN[state];
  const isAllowed = (action: string): boolean => {
    const [, ...rights] = REQUIRED_RIGHTS.steerJob({ action });
    return rights.every(v.can);
  };
  return (
    <>
      {offered.filter(isAllowed).map((action) => (
        <ActionButton
          v={v}
          operation={address.job ? "steerJob" : "steerRun"}
          input={{ ...address, action }}
          label={action.charAt(0).toUpperCase() + action.slice(1).replace("-", " ")}
          confirm={QUESTIONS[action]}
          primary={action === "resubmit" || action === "release"}
        />
      ))}
      {isComplete && offered.includes("force-ok") && isAllowed("force-ok") && (
        <ActionButton
          v={v}
          operation="steerJob"
          input={{ ...address, action: "force-ok", skipFailedActions: "true" }}
          label="Skip failed actions"
          confirm="Count it as ok, and go on without those of its ok actions that fail (--skip-failed-actions)?"
        />
      )}
    </>
  );
}

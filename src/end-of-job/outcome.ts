/** One step of a job that has several. Without a code it did not run. */
export interface JobStep {
  /** `STEP`, or `STEP.PROCSTEP` within a procedure. */
  readonly name: string;
  readonly code?: number | undefined;
}

/** The ways in which an engine ends a job that have a message of their own. */
export type Cause = "time-limit" | "memory" | "node-failure" | "preemption" | "abend" | "jcl-error" | "security";

/** How an attempt ended, as its node saw it. */
export type Outcome = {
  /** Why the daemon may not have all of its sysout. */
  readonly sysoutProblem?: string | undefined;
  readonly peakMemoryBytes?: number | undefined;
} & (
  | {
      readonly kind: "exited";
      readonly exitCode: number;
      readonly cpuMs: number;
      readonly steps?: readonly JobStep[] | undefined;
    }
  | { readonly kind: "signalled"; readonly signal: string; readonly cpuMs: number }
  /** It may have run, in part or whole; no record of its end exists. With `isUnseen` nothing has broken it off, so it may well have done its work. */
  | { readonly kind: "lost"; readonly reason: string; readonly isUnseen?: boolean | undefined }
  /** It gave no exit code: its routine failed, or its engine ended it. */
  | { readonly kind: "failed"; readonly reason: string; readonly cause?: Cause | undefined }
  /** It certainly did not run. */
  | { readonly kind: "not-started"; readonly reason: string }
);

export function describeOutcome(outcome: Outcome): string {
  if (outcome.kind === "exited") return `Exit code ${outcome.exitCode}`;
  return outcome.kind === "signalled" ? `Signal ${outcome.signal}` : outcome.reason;
}

export const RUN_STATES = ["waiting", "held", "running", "ok", "not-ok", "deactivated"] as const;
/** `standby` is a recovery job that has not been asked for. */
export const JOB_STATES = [...RUN_STATES, "standby"] as const;
export const ORIGINS = ["manual", "schedule", "action", "sub-network", "recovery", "routine"] as const;

export type RunState = (typeof RUN_STATES)[number];
export type JobState = (typeof JOB_STATES)[number];
export type Origin = (typeof ORIGINS)[number];

/**
 * A job's way through the monitor. In the steps that end in "-ing" it is in other hands: the sandbox's or a node's.
 * `confirming` is `probing` for a job at the head of the queue, which keeps its slot meanwhile. `bound` is
 * `queued` for another node, or for a group.
 */
export type Step = WaitingStep | RunningStep;
export type WaitingStep = "generate" | "generating" | "check" | "probing" | "queued" | "bound" | "confirming";
export type RunningStep = "check" | "executing" | "calling" | "judge" | "judging";

import type { JobState, RunState } from "../../store/engine/state-names.ts";
import { RUN_STATES } from "../../store/engine/state-names.ts";
import type { Agent } from "../core/work.ts";

/* Every way in which a job or a run changes its state. The other files of this folder carry them out. */

/**
 * What a job gives up.
 * - `holdings`: its places in queues, and the resources and conditions that it has for one attempt.
 * - `all`: also its open requests in mailboxes, and the routines that are being called for it.
 */
type Release = "nothing" | "holdings" | "all";

interface Transition<State> {
  readonly from: readonly State[];
  readonly by: readonly Agent[];
}

interface JobTransition extends Transition<JobState> {
  readonly to: JobState;
  readonly releases: Release;
  /** It is not for a job that only a person may restart. */
  readonly unlessHalted?: true;
}

// biome-ignore format: a table
export const JOB_TRANSITIONS = {
  // An attempt
  start:             { from: ["waiting"], to: "running", by: ["monitor"], releases: "nothing" },
  stop:              { from: ["running"], to: "running", by: ["person", "monitor"], releases: "nothing" },
  endAttempt:        { from: ["running"], to: "running", by: ["node", "monitor"], releases: "nothing" },
  putBack:           { from: ["running"], to: "waiting", by: ["node"], releases: "holdings" },

  // Its end
  succeed:           { from: ["waiting", "running"], to: "ok", by: ["monitor"], releases: "all" },
  noteMend:          { from: ["not-ok"], to: "not-ok", by: ["person", "monitor"], releases: "nothing" },
  mend:              { from: ["waiting", "not-ok"], to: "ok", by: ["monitor"], releases: "all" },
  fail:              { from: ["waiting", "running", "not-ok"], to: "not-ok", by: ["person", "monitor"], releases: "all" },
  cancel:            { from: ["standby", "waiting", "held"], to: "not-ok", by: ["person", "monitor"], releases: "all" },
  halt:              { from: ["not-ok"], to: "not-ok", by: ["person", "monitor"], releases: "nothing" },
  withdraw:          { from: ["waiting", "held", "not-ok"], to: "deactivated", by: ["person", "monitor"], releases: "all" },

  // What the monitor starts again
  nextCycle:         { from: ["waiting", "running", "not-ok"], to: "waiting", by: ["monitor"], releases: "holdings", unlessHalted: true },
  repeat:            { from: ["not-ok"], to: "waiting", by: ["monitor"], releases: "nothing", unlessHalted: true },
  repeatWithCaller:  { from: ["not-ok"], to: "waiting", by: ["monitor"], releases: "nothing", unlessHalted: true },
  callUp:            { from: ["standby", "ok", "not-ok"], to: "waiting", by: ["monitor"], releases: "nothing", unlessHalted: true },
  standDown:         { from: ["waiting"], to: "standby", by: ["person", "monitor"], releases: "all" },

  // What only a person does, or a routine through its API
  hold:              { from: ["waiting"], to: "held", by: ["person"], releases: "holdings" },
  release:           { from: ["held"], to: "waiting", by: ["person"], releases: "nothing" },
  skip:              { from: ["waiting", "held"], to: "waiting", by: ["person"], releases: "all" },
  resubmit:          { from: ["ok", "not-ok", "deactivated"], to: "waiting", by: ["person"], releases: "nothing" },
  permit:            { from: ["not-ok"], to: "not-ok", by: ["person"], releases: "nothing" },
  reopenInTime:      { from: ["not-ok"], to: "waiting", by: ["person"], releases: "nothing" },
  backToStandby:     { from: ["standby", "waiting", "held", "ok", "not-ok", "deactivated"], to: "standby", by: ["person"], releases: "all" },
  forceOk:           { from: ["not-ok"], to: "ok", by: ["person"], releases: "all" },
  deactivate:        { from: ["standby", "waiting", "held", "not-ok"], to: "deactivated", by: ["person"], releases: "all" },
} as const satisfies Record<string, JobTransition>;

export type JobTransitionName = keyof typeof JOB_TRANSITIONS;

/** A run's state follows from its jobs' and from two marks, held and deactivated. `settle` draws that conclusion. */
// biome-ignore format: a table
export const RUN_TRANSITIONS = {
  settle:     { from: RUN_STATES, by: ["person", "monitor"] },
  hold:       { from: ["waiting", "held", "running", "not-ok"], by: ["person"] },
  release:    { from: RUN_STATES, by: ["person"] },
  deactivate: { from: ["waiting", "held", "running", "not-ok"], by: ["person"] },
  withdraw:   { from: RUN_STATES, by: ["person", "monitor"] },
  reopen:     { from: RUN_STATES, by: ["person"] },
} as const satisfies Record<string, Transition<RunState>>;

/** A breach is a fault of the program: operations refuse what does not fit before they come here. */
export function requireAllowed(
  name: string,
  transition: Transition<JobState> & Pick<JobTransition, "unlessHalted">,
  agent: Agent,
  { state, halted }: { state: JobState; halted?: 0 | 1 },
): void {
  if (!transition.by.includes(agent)) throw new Error(`the transition ${name} is not for a ${agent}`);
  if (!transition.from.includes(state)) throw new Error(`the transition ${name} does not lead from ${state}`);
  if (transition.unlessHalted && halted) throw new Error(`the transition ${name} cannot restart what was halted`);
}

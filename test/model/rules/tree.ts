/** The run and those that have called it. */
export const chainOf = (run) => (run ? [run, ...chainOf(run.above)] : []);

/** The runs that a job has called, and all below them. */
export const runsBelow = (job) => job.run.callees.filter(({ callerJob }) => callerJob === job.name).flatMap(treeOf);
export const treeOf = (run) => [run, ...run.callees.flatMap(treeOf)];

/** The jobs whose sub-network the run is, or lies within. */
export const callersOf = (run) => chainOf(run).flatMap((one) => (one.origin === "sub-network" && one.caller) || []);

export const isOpen = ({ state }) => state === "waiting" || state === "held" || state === "running";
export const isAsked = (request, ...actions) =>
  actions.includes({ S: "resubmit", T: "rerun" }[request?.function] ?? request?.action);

import type { NetworkName } from "../conditions/condition-name.ts";
import { type Finding, type Path, under } from "../definitions/base/finding.ts";
import { type Action, patternProblem } from "../definitions/kinds/actions.ts";
import { allActions } from "../definitions/kinds/end-of-job.ts";
import { type Job, runsOnNode } from "../definitions/kinds/job.ts";
import { checkComparison, checkOutput } from "./check-inputs.ts";

/** A job's checks, actions and log, seen alone. */
export function* checkEndOfJob(job: Job, own: NetworkName): Generator<Finding> {
  const { endOfJob } = job;
  const isJudged = (runsOnNode(job) || (job.routine ?? job.transfer) !== undefined) && !job.startService;
  const needsOutput = (path: Path): Finding[] =>
    isJudged ? [] : [{ path, text: `job ${job.name} has no exit code or sysout to go by; remove this` }];

  if (job.log) yield* needsOutput(["log"]);
  if (endOfJob?.maxExitCode !== undefined) yield* needsOutput(["endOfJob", "maxExitCode"]);
  for (const [index, check] of (endOfJob?.checks ?? []).entries()) {
    const path = ["endOfJob", "checks", index];
    yield* needsOutput(path);
    if ("variable" in check) yield* under(path, checkComparison(check));
    if ("pattern" in check && check.pattern)
      yield* checkPattern(path, "sysout" in check ? check.sysout : check.contains);
    if (check.means === "nothing" && !check.actions?.length) {
      yield { path, text: "this check means nothing and has no actions, so it does nothing", warning: true };
    }
  }
  for (const { path, action } of allActions(endOfJob)) {
    yield* under(path, checkAction(action, own));
    if ("sysout" in action || "copySysout" in action || ("fromSysout" in action && action.fromSysout))
      yield* needsOutput(path);
    const onOk = path[1] === "ok" || endOfJob?.checks?.[Number(path[2])]?.means === "ok";
    if (("recover" in action || "retry" in action) && onOk && path[1] !== "notOk") {
      yield { path, text: "only a job that is not ok can be retried or recovered" };
    } else if ("recover" in action && job.recoveryOnly) {
      yield { path, text: "a recovery job cannot be recovered itself; give it a retry" };
    }
  }
}

function* checkPattern(path: Path, pattern: string): Generator<Finding> {
  const problem = patternProblem(pattern);
  if (problem) yield { path, text: problem };
}

function* checkAction(action: Action, own: NetworkName): Generator<Finding> {
  if ("condition" in action) yield* checkOutput(action, own);
  else if ("symbol" in action || "variable" in action) {
    if ((action.value === undefined) === (action.fromSysout === undefined)) {
      yield { path: [], text: 'give one of "value" and "fromSysout"' };
    } else if (action.fromSysout) yield* checkPattern(["fromSysout"], action.fromSysout);
    if ("symbol" in action && action.table && (action.in ?? "active") === "active") {
      yield { path: ["table"], text: '"table" names a master table; add "in: master" or "in: both"' };
    }
  } else if ("recover" in action) {
    const { job, network, owner } = action.recover;
    if (!job && !network)
      yield { path: ["recover"], text: 'recover: give "job" or "network"; without either, use retry' };
    else if (owner && !network) yield { path: ["recover"], text: '"owner" needs "network" beside it' };
  } else if ("activate" in action && !action.activate.network && !action.activate.job) {
    yield { path: ["activate"], text: 'activate: give "network" or "job"' };
  }
}

import { holds } from "../definitions/base/comparison.ts";
import { sameName } from "../definitions/base/names.ts";
import type { Check } from "../definitions/kinds/end-of-job.ts";
import type { JobStep, Outcome } from "./outcome.ts";

export type StepCheck = Extract<Check, { exitCode: number }> & { readonly step: string };
type RanStep = JobStep & { readonly code: number };

export function isStepCheck(check: Check | undefined): check is StepCheck {
  return check !== undefined && "step" in check && check.step !== undefined;
}

/** A job whose engine names no steps is one step. */
export function stepsOf(outcome: Outcome): readonly JobStep[] {
  if (outcome.kind !== "exited") return [];
  return outcome.steps?.length ? outcome.steps : [{ name: "", code: outcome.exitCode }];
}

const thatRan = (steps: readonly JobStep[]): RanStep[] =>
  steps.filter((step): step is RanStep => step.code !== undefined);

/** A step's name also stands for the steps of the procedure that it calls. */
export function stepsNamed(steps: readonly JobStep[], wanted: string): readonly JobStep[] {
  if (sameName(wanted, "/ANYSTEP")) return steps;
  if (!sameName(wanted, "/MAXCC"))
    return steps.filter(({ name }) => sameName(name, wanted) || sameName(name.split(".")[0] ?? "", wanted));
  const highest = Math.max(...thatRan(steps).map((step) => step.code));
  return steps.filter((step) => step.code === highest);
}

export function stepsMatching(steps: readonly JobStep[], { step, op = "EQ", exitCode }: StepCheck): RanStep[] {
  return thatRan(stepsNamed(steps, step)).filter(({ code }) => holds(code, op, exitCode));
}

/**
 * The step with the highest code of those that `maxExitCode` is for. It is not for a step that a check finds ok, nor
 * for one that has a limit of its own: a check that means not ok, with GT or GE.
 */
export function worstUncheckedStep(outcome: Outcome, checks: readonly Check[]): RanStep | undefined {
  const steps = stepsOf(outcome);
  const checked = new Set<JobStep>(
    checks.filter(isStepCheck).flatMap((check) => {
      const covered = sameName(check.step, "/MAXCC") ? steps : stepsNamed(steps, check.step);
      if (check.means !== "ok")
        return check.means !== "nothing" && (check.op === "GT" || check.op === "GE") ? covered : [];
      const matching = stepsMatching(steps, check);
      return matching.length > 0 && sameName(check.step, "/MAXCC") ? steps : matching;
    }),
  );
  // The job's code may be above every step's.
  const whole =
    outcome.kind === "exited" && !thatRan(steps).some(({ code }) => code >= outcome.exitCode)
      ? [{ name: "", code: outcome.exitCode }]
      : [];
  return [...whole, ...thatRan(steps).filter((step) => !checked.has(step))].sort((a, b) => b.code - a.code)[0];
}

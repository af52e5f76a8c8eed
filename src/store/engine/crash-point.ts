import { writeSync } from "node:fs";

export const CRASH_POINTS = [
  "before-intent-commit",
  "after-intent-commit",
  "start-ordered",
  "end-seen",
  "before-end-commit",
  "after-end-commit",
  "examining",
  "before-judgement-commit",
  "after-judgement-commit",
  "mid-migration",
] as const;

const [chosen, passing = "1"] = process.env.JOBNET_CRASH_AT?.split(":") ?? [];
let passingsLeft = Number(passing);

/** For tests of recovery: with `JOBNET_CRASH_AT=POINT` or `POINT:N`, the process dies at its first or nth passing. */
export function crashPoint(point: (typeof CRASH_POINTS)[number]): void {
  if (point !== chosen || --passingsLeft !== 0) return;
  try {
    writeSync(2, `jobnet is killed at ${point}, as JOBNET_CRASH_AT asks\n`);
  } finally {
    process.kill(process.pid, "SIGKILL");
  }
}

/** The points on both sides of the commit of the transaction under way. Effects that are asked for later follow both. */
export function crashPointsAround(
  step: "intent" | "end" | "judgement",
  work: { afterCommit(effect: () => void): void },
): void {
  if (chosen === undefined) return;
  crashPoint(`before-${step}-commit`);
  work.afterCommit(() => crashPoint(`after-${step}-commit`));
}

import { nameKey } from "../../definitions/base/names.ts";
import type { Budget } from "../../symbols/budget.ts";
import type { Engine } from "../core/work.ts";

/** Once an owner's jobs have taken this many steps of expansion without a break, they pause for about as long. */
const STEPS_BETWEEN_PAUSES = 100_000;
const STEPS_PER_MS = 4000;

interface Pace {
  steps: number;
  pause?: Promise<void> | undefined;
}

const paces = new WeakMap<Engine, Map<string, Pace>>();

/** For expansion outside a cycle, which shares the monitor's thread. Each call has the whole budget. */
export async function paced<Result>(
  engine: Engine,
  owner: string,
  budget: Budget,
  expand: () => Result | Promise<Result>,
): Promise<Result> {
  const pace = paces.getOrInsert(engine, new Map()).getOrInsert(nameKey(owner), { steps: 0 });
  while (pace.pause) await pace.pause;
  let counted = 0;
  const count = (): void => {
    pace.steps += budget.spent - counted;
    counted = budget.spent;
    if (pace.steps < STEPS_BETWEEN_PAUSES || pace.pause) return;
    pace.pause = Bun.sleep(pace.steps / STEPS_PER_MS).then(() => {
      pace.pause = undefined;
    });
    pace.steps = 0;
  };
  budget.spent = 0;
  const result = Promise.try(expand);
  count();
  return result.finally(count);
}

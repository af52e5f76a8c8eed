import { nameKey } from "../definitions/names.ts";
import { conditionOfRun, insertCondition } from "../store/conditions.ts";
import { wakeTopic } from "../store/jobs.ts";
import type { Run } from "../store/runs.ts";
import type { Work } from "./work.ts";

export function conditionTopic({ owner, network, run }: Run, name: string): string {
  return nameKey(`${owner}/${network}/${name}/${run}`);
}

export function isSetInRun(work: Work, { owner, network, run }: Run, name: string): boolean {
  return conditionOfRun(work.store, { owner, network, run, name }) !== undefined;
}

/** Sets the condition and wakes the jobs that sleep on it. */
export function setInRun(work: Work, run: Run, name: string): void {
  insertCondition(work.store, { ...run, name, setAt: work.nowMs });
  wakeTopic(work.store, { topic: conditionTopic(run, name) });
}

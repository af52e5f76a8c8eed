import type { Insertable } from "kysely";
import { formatAddress } from "../../definitions/base/names.ts";
import { wrongState } from "../../messages/refusal.ts";
import type { Tables } from "../../store/engine/tables.ts";
import { wakeTopic } from "../../store/queries/jobs.ts";
import type { Run } from "../../store/queries/runs.ts";
import { insertWithState, writeRunState } from "../../store/queries/states.ts";
import { updateRun } from "../core/job-rows.ts";
import { holdTopic } from "../core/topics.ts";
import type { Work } from "../core/work.ts";
import { RUN_TRANSITIONS, requireAllowed } from "./transitions.ts";

type NewRun = Omit<Insertable<Tables["runs"]>, "state" | "held" | "deactivated" | "withdrawn" | "endedAt">;

export function createRun(work: Work, row: NewRun, isHeld: boolean): Run {
  return work.run(
    insertWithState(work.store, "runs", { ...row, state: isHeld ? "held" : "waiting", held: isHeld ? 1 : 0 }),
  );
}

export function moveRun(
  work: Work,
  run: Run,
  name: keyof typeof RUN_TRANSITIONS,
  changes: Partial<Omit<Run, "id" | "definition">>,
): void {
  requireAllowed(name, RUN_TRANSITIONS[name], work.agent, run);
  writeRunState(work.store, run.id, changes);
  work.noteChange(run, changes);
}

/** Its jobs that stand in a resource's queue are woken, and so leave it. */
export function holdRun(work: Work, run: Run, action: "hold" | "release"): void {
  moveRun(work, run, action, { held: action === "hold" ? 1 : 0 });
  wakeTopic(work.store, { topic: holdTopic(run.id) });
}

/** Once its jobs are out, the run ends as deactivated and not as ok. */
export function markDeactivated(work: Work, run: Run, name: "deactivate" | "withdraw"): void {
  moveRun(work, run, name, { deactivated: 1, withdrawn: name === "withdraw" ? 1 : 0 });
}

/** A person has asked for some job of it again. */
export function reopenRun(work: Work, run: Run): void {
  if (run.withdrawn)
    throw wrongState(
      "reopen",
      formatAddress(run),
      `its start did not take place; say: jobnet activate ${run.owner}/${run.network} --date ${run.date}`,
    );
  if (run.deactivated) moveRun(work, run, "reopen", { deactivated: 0 });
  // That job's deadline counts again.
  if (!work.engine.observer) updateRun(work, run, { earlyWarningAt: work.nowMs });
}

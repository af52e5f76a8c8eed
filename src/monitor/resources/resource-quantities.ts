import { SYSTEM_OWNER } from "../../definitions/base/names.ts";
import { systemIdentity } from "../../definitions/kinds/definition.ts";
import { amount, hundredths, type Resource } from "../../definitions/kinds/resource.ts";
import { message } from "../../messages/message.ts";
import { wrongState } from "../../messages/refusal.ts";
import { insertRow, updateRow } from "../../store/engine/query.ts";
import { findDefinition } from "../../store/queries/definitions.ts";
import { deleteResource, findResource, type ResourceRow, resourcesToAsk } from "../../store/queries/resources.ts";
import { durationMs } from "../../time/duration.ts";
import type { Work } from "../core/work.ts";
import { EVERY_RESOURCE } from "../core/work.ts";
import { callRoutine, describeAnswer, type RoutineResult } from "../routines/call-routine.ts";
import { waitersOf } from "./resource-queue.ts";
import { units } from "./resources.ts";

const DEFAULT_INTERVAL = "1m";

/** After a resource is applied. Its quantity changes only if the definition's has. */
export function defineResource(work: Work, { name, type, quantity, routine }: Resource): void {
  const { store, nowMs } = work;
  const definedQuantity = hundredths(quantity);
  const row = findResource(store, { name });
  const patch = { name, type, definedQuantity, askAt: routine ? nowMs : null };
  if (!row) insertRow(store, "resources", { ...patch, quantity: definedQuantity });
  else {
    if (row.type !== type && row.used > 0) throw wrongState("change the type of", `resource ${name}`, "it is in use");
    const isSame = row.definedQuantity === definedQuantity && row.type === type;
    updateRow(store, "resources", row.id, { ...patch, quantity: isSame ? row.quantity : definedQuantity });
  }
  work.changedResources.add(EVERY_RESOURCE);
}

export function removeResource(work: Work, name: string): void {
  if (findResource(work.store, { name })?.used || !waitersOf(work, name).next().done) {
    throw wrongState("delete", `resource ${name}`, "it is in use or waited for");
  }
  deleteResource(work.store, { name });
}

export function setQuantity(work: Work, { id, name, type }: ResourceRow, wanted: number): ReturnType<typeof message> {
  const quantity = type === "on-off" ? Math.sign(wanted) * 100 : wanted;
  updateRow(work.store, "resources", id, { quantity });
  work.changedResources.add(EVERY_RESOURCE);
  const note = message("resourceSet", { resource: name, quantity: units(quantity) });
  work.log(note);
  return note;
}

/** Calls the routines that give resources their quantities, each on its own interval. */
export function askResources(work: Work): void {
  const { store, engine, nowMs } = work;
  for (const row of resourcesToAsk(store, { nowMs })) {
    const { routine, every = DEFAULT_INTERVAL } = findDefinition(store, systemIdentity("resource", row.name)) ?? {};
    updateRow(store, "resources", row.id, { askAt: routine ? nowMs + durationMs(every) : null });
    if (!routine) continue;
    const used = units(findResource(store, row)?.used ?? 0);
    const p = {
      callPlace: "resource",
      owner: SYSTEM_OWNER,
      resource: row.name,
      quantity: units(row.quantity),
      used,
    } as const;
    const answered = (result: RoutineResult): void =>
      engine.post((later) => takeAnswer(later, row.name, routine, result));
    work.afterCommit(() => engine.track(callRoutine(engine, routine, p).then(answered)));
  }
}

function takeAnswer(work: Work, name: string, routine: string, result: RoutineResult): void {
  const row = findResource(work.store, { name });
  if (!row) return;
  const answer = "failure" in result || result.rc !== 0 ? undefined : result.quantity;
  const quantity = amount.safeParse(answer === undefined ? undefined : Math.floor(answer * 100 + 1e-6) / 100).data;
  const refusal =
    "failure" in result ? result.failure : `${describeAnswer(routine, result)} gave no quantity from 0 to 9999999.99`;
  const problem = quantity === undefined ? refusal : null;
  if (problem !== row.problem) {
    updateRow(work.store, "resources", row.id, { problem });
    if (problem) work.log(message("resourceRoutineFailed", { resource: name, reason: problem }));
  }
  if (quantity !== undefined && hundredths(quantity) !== row.quantity) setQuantity(work, row, hundredths(quantity));
}

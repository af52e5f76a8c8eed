import { usesOf } from "../../check/references.ts";
import { NAME_PATTERN, SYSTEM_OWNER, sameName } from "../../definitions/base/names.ts";
import { splitVersion } from "../../definitions/base/versions.ts";
import { type Definition, identityKey } from "../../definitions/kinds/definition.ts";
import { type Change, isRejected, type Plan, reportFinding } from "../../exchange/eor/plan-import.ts";
import type { ReadObject } from "../../exchange/eor/read-object.ts";
import { targetOf } from "../../exchange/eor/workspace.ts";
import { Refusal } from "../../messages/refusal.ts";
import { plural, shorten } from "../../messages/wording.ts";
import type { Client } from "../../operations/index.ts";

/** A request of this size keeps the monitor from its work for some tens of milliseconds. */
const JOBS_PER_REQUEST = 200;
const LOGGED_PER_REQUEST = 2000;

type Storing = Change & { readonly definition: Definition };

/** Small batches, each of which uses only what is in it or before it. */
function* batchesOf(changes: readonly Storing[]): Generator<Storing[]> {
  const waiting = new Map(changes.map((change) => [identityKey(change.draft.identity), change]));
  let [batch, size]: [Storing[], number] = [[], 0];
  for (const [key, first] of waiting) {
    const group = [first];
    waiting.delete(key);
    // The loop also visits what it appends.
    for (const { definition } of group) {
      size += definition.kind === "network" ? definition.jobs.length : 1;
      for (const used of usesOf(definition)
        .flatMap((one) => [one, { ...one, owner: SYSTEM_OWNER }])
        .map(identityKey)) {
        const needed = waiting.get(used);
        if (needed && waiting.delete(used)) group.push(needed);
      }
    }
    batch = batch.concat(group);
    if (size < JOBS_PER_REQUEST && waiting.size > 0) continue;
    yield batch;
    [batch, size] = [[], 0];
  }
}

/** A daemon that cannot be reached ends the import; any other refusal is the objects'. */
function asRefusal(error: unknown): Refusal {
  if (error instanceof Refusal && error.kind !== "unavailable" && error.kind !== "unauthenticated") return error;
  throw error;
}

function reject({ draft }: Change, text: string): void {
  for (const object of draft.objects) reportFinding(object, { path: [], text });
}

async function store(client: Client, batch: readonly Storing[]): Promise<void> {
  // As over HTTP, what is undefined is left out.
  const definitions = JSON.parse(JSON.stringify(batch.map(({ definition }) => definition))) as Record<
    string,
    unknown
  >[];
  const refusal = await client("importDefinitions", { definitions }).then(() => undefined, asRefusal);
  if (!refusal) return;
  const faults = Map.groupBy(
    refusal.faults.filter(({ severity }) => severity === "error"),
    ({ file }) => Number.parseInt(file, 10),
  );
  for (const [index, change] of batch.entries()) for (const { text } of faults.get(index) ?? []) reject(change, text);
  const rest = batch.filter((_, index) => !faults.has(index));
  if (rest.length < batch.length) return rest.length > 0 ? store(client, rest) : undefined;
  for (const change of batch) await (batch.length > 1 ? store(client, [change]) : reject(change, refusal.message));
}

/** What one of them uses can go only after it, so this is tried until no more goes. */
async function remove(client: Client, changes: readonly Change[]): Promise<void> {
  const refused = new Map<Change, Refusal>();
  for (const change of changes.toReversed())
    await client("deleteDefinition", change.draft.identity).catch((error: unknown) =>
      refused.set(change, asRefusal(error)),
    );
  if (refused.size > 0 && refused.size < changes.length) return remove(client, [...refused.keys()]);
  for (const [change, refusal] of refused) reject(change, refusal.message);
}

async function takeOver(client: Client, object: ReadObject): Promise<void> {
  const target =
    object.known === "NETWORK-MASTER" && object.mode !== "delete" && !isRejected(object) ? targetOf(object) : undefined;
  if (!target) return;
  const address = { owner: target.owner, network: splitVersion(target.name).name };
  const warn = (error: unknown): void =>
    reportFinding(object, { path: [], text: asRefusal(error).message, warning: true });
  for (const grantee of object.grants.filter((one) => !sameName(one, target.owner)))
    await client("grantAccess", { ...address, granteeType: "owner", grantee }).catch(warn);
  if (object.lastRun === undefined || object.mode !== "add") return;
  const answer = await client("activation", { ...address, function: "I", run: object.lastRun }).catch(warn);
  if (answer?.rc) reportFinding(object, { path: [], text: `LAST-RUN: ${answer.text}`, warning: true });
}

export function nameOf(object: ReadObject): string {
  const target = targetOf(object);
  return shorten(
    `${object.type} ${[target?.owner, target?.name, object.values.ofJob].filter(Boolean).join("/")}`.trim(),
    250,
  ).replace(/\p{Cc}/gu, " ");
}

export function resultOf(object: ReadObject): "rejected" | "ignored" | "checked" | "added" | "updated" | "deleted" {
  if (isRejected(object)) return "rejected";
  return object.known
    ? ({ check: "checked", add: "added", update: "updated", delete: "deleted" } as const)[object.mode]
    : "ignored";
}

/** Each definition is stored whole or not at all. What the daemon refuses becomes an error of its objects. */
export async function carryOut(
  client: Client,
  { changes, objects, reached }: Plan,
  progress: (text: string) => void,
): Promise<void> {
  const storing = changes.filter((change): change is Storing => change.definition !== undefined);
  let done = 0;
  for (const batch of batchesOf(storing)) {
    await store(client, batch);
    done += batch.length;
    progress(`${done} of ${plural(storing.length, "definition")} stored`);
  }
  await remove(
    client,
    changes.filter((change) => !change.definition),
  );
  const attempted = objects.slice(0, reached).filter(({ mode }) => mode !== "check");
  for (const object of attempted) await takeOver(client, object);
  const valid = (name = ""): string | undefined => (NAME_PATTERN.test(name) ? name : undefined);
  for (let start = 0; start < attempted.length; start += LOGGED_PER_REQUEST) {
    const logged = attempted.slice(start, start + LOGGED_PER_REQUEST).map((object) => {
      const target = targetOf(object);
      return {
        owner: valid(target?.owner),
        network: target?.kind === "network" ? valid(splitVersion(target.name).name) : undefined,
        what: nameOf(object),
        result: resultOf(object),
      };
    });
    await client("importDefinitions", { objects: logged });
  }
}

import type { Writers } from "../../definitions/base/writer.ts";
import { type Grant, grantedIdentityOn, grantOf, type SubmitIdentity } from "../../definitions/kinds/grants.ts";
import { isLocal } from "../../definitions/kinds/node.ts";
import type { Store } from "../../store/engine/store.ts";
import { readSettings, storedCatalog } from "../../store/queries/definitions.ts";
import type { Run } from "../../store/queries/runs.ts";
import { confinedOwner } from "../../store/queries/users.ts";
import { JclError } from "../../symbols/jcl-error.ts";
import type { ActiveJob } from "../core/job.ts";

/**
 * The grant within which an owner's jobs must stay, or nothing if they may do all that the daemon may. It holds for
 * the whole owner, as a symbol table, a member or a calling job shapes what another's job runs.
 */
export function confinementOf(store: Store, owner: string, settings = readSettings(store)): Grant | undefined {
  const grant = grantOf(settings, owner);
  return grant.submitUsers?.length || confinedOwner(store, { owner }) ? grant : undefined;
}

/** As whom the job runs and has its files on a node. One that may not is a JclError. */
export function identityOfJob(
  store: Store,
  { run, definition }: ActiveJob,
  node: string | null | undefined,
): SubmitIdentity {
  const { submitUser, submitGroup } = definition;
  const grant = confinementOf(store, run.owner);
  const identity = grant
    ? grantedIdentityOn(storedCatalog(store), grant, run.owner, definition, node)
    : { submitUser, submitGroup };
  if ("problem" in identity) throw new JclError(identity.problem);
  return identity;
}

/** Whether a file is there may be asked on any node that the owner may use, whoever its jobs run as. */
export function requireNodeGranted(store: Store, job: ActiveJob, node: string | undefined): void {
  if (!isLocal(node)) identityOfJob(store, job, node);
}

/** Of what a job puts out. One that may do all that the daemon may could write anything. */
export function writersOfOutput(store: Store, { owner }: Run): Writers {
  return confinementOf(store, owner) ? [{ owner }] : [];
}

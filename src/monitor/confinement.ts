import { type Grant, grantedIdentity, grantOf, type SubmitIdentity } from "../definitions/grants.ts";
import { readSettings } from "../store/definitions.ts";
import type { Store } from "../store/store.ts";
import { confinedOwner } from "../store/users.ts";
import { JclError } from "../symbols/jcl-error.ts";
import type { ActiveJob } from "./active-job.ts";

/**
 * The grant within which an owner's jobs must stay, or nothing if they may do all that the daemon may. It holds for
 * the whole owner, as a symbol table, a member or a calling job shapes what another's job runs.
 */
export function confinementOf(store: Store, owner: string, settings = readSettings(store)): Grant | undefined {
  const grant = grantOf(settings, owner);
  return grant.submitUsers?.length || confinedOwner(store, { owner }) ? grant : undefined;
}

/** As whom the job runs and reads its files. One that may not is a JclError. */
export function identityOfJob(store: Store, { run, definition }: ActiveJob): SubmitIdentity {
  const { submitUser, submitGroup } = definition;
  const grant = confinementOf(store, run.owner);
  const identity = grant ? grantedIdentity(grant, run.owner, definition) : { submitUser, submitGroup };
  if ("problem" in identity) throw new JclError(identity.problem);
  return identity;
}

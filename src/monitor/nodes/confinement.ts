import { grantedIdentityOn, type SubmitIdentity } from "../../definitions/kinds/grants.ts";
import { isLocal } from "../../definitions/kinds/node.ts";
import type { Store } from "../../store/engine/store.ts";
import { storedCatalog } from "../../store/queries/definitions.ts";
import { JclError } from "../../symbols/jcl-error.ts";
import type { ActiveJob } from "../core/job.ts";
import { confinementOf } from "../rights/writers.ts";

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

import { usesOf } from "../../check/references.ts";
import { conditionInputs } from "../../conditions/job-links.ts";
import type { Definition } from "../../definitions/kinds/definition.ts";
import { allActions } from "../../definitions/kinds/end-of-job.ts";
import type { Crossing } from "../../monitor/rights/authority.ts";
import { crossingOfInput } from "../../monitor/rights/authority.ts";
import { mailboxesNamedBy } from "../../monitor/rights/mailboxes.ts";

/** What a definition can be seen to do to other owners. What its script files and symbols add shows only at use. */
export function* crossingsOf(definition: Definition): Generator<Crossing> {
  for (const { kind, owner } of usesOf(definition)) if (kind === "member") yield { act: "include a member of", owner };
  if (definition.kind !== "network") return;
  const own = { owner: definition.owner, network: definition.name };
  const start = (owner = own.owner, network = own.network): Crossing => ({ act: "start", owner, network });
  for (const job of definition.jobs) {
    if (job.network) yield start(job.network.owner, job.network.name);
    for (const { action } of allActions(job.endOfJob)) {
      if ("activate" in action) yield start(action.activate.owner, action.activate.network);
      if ("recover" in action && action.recover.network) yield start(action.recover.owner, action.recover.network);
    }
    yield* conditionInputs(job).flatMap((input) => crossingOfInput(input, own) ?? []);
  }
  for (const mailbox of mailboxesNamedBy(definition)) yield { act: "send to", mailbox };
}

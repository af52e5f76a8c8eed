import { NAME_PATTERN, SYSTEM_OWNER, sameName } from "../../definitions/base/names.ts";
import { allActions } from "../../definitions/kinds/end-of-job.ts";
import type { Job } from "../../definitions/kinds/job.ts";
import type { Network } from "../../definitions/kinds/network.ts";
import type { Store } from "../../store/engine/store.ts";
import { networksMentioning } from "../../store/queries/definitions.ts";
import { sendersOfMailbox } from "../../store/queries/mail.ts";
import { isOwnerName, usersWithMailbox } from "../../store/queries/users.ts";
import type { Actor } from "./actor.ts";
import { reachesAll } from "./actor.ts";

/** Besides those that are linked, a user has the mailboxes named like their owners and themselves. */
export function mailboxesOf({ mailboxes, owners, namesakes }: Actor): string[] {
  return [...mailboxes, ...owners, ...namesakes];
}

/** The mailbox of a user's name, for the mail that comes from within their reach. It is empty if an owner or another user has that one. */
export function personalMailbox(store: Store, { name }: Actor): string {
  const isOthers = isOwnerName(store, name) || usersWithMailbox(store, name).some((user) => user.name !== name);
  return isOthers || !NAME_PATTERN.test(name) ? "" : name;
}

export function hasMailbox(actor: Actor, mailbox: string): boolean {
  return mailboxesOf(actor).some((own) => sameName(own, mailbox));
}

/**
 * A mailbox is the owner's of that name, and that of the owners of the general users who have it. It takes mail from
 * those owners, and from whoever they have granted a network. One that is nobody's, or an operator's or an
 * administrator's, takes anyone's.
 */
export function maySendTo(store: Store, actor: Actor, mailbox: string): boolean {
  if (reachesAll(actor) || hasMailbox(actor, mailbox) || sameName(mailbox, SYSTEM_OWNER)) return true;
  const holders = usersWithMailbox(store, mailbox);
  if (holders.some((user) => user.type !== "general" || sameName(user.owner, SYSTEM_OWNER) || reachesAll(user)))
    return true;
  const owners = [
    ...(isOwnerName(store, mailbox) ? [mailbox] : []),
    ...holders.flatMap((user) => [user.owner, ...user.owners]),
  ];
  const known = [...actor.owners, ...actor.granted.map(({ owner }) => owner)];
  return owners.length === 0 || owners.some((owner) => known.some((own) => sameName(own, owner)));
}

/** The mailboxes that a network names, as they are written. */
export function mailboxesNamedBy(network: Network): string[] {
  const late = ({ lateMessage }: Pick<Job, "lateMessage">): readonly string[] =>
    typeof lateMessage === "object" ? lateMessage.to : [];
  const names = [
    network.promptMailbox ?? [],
    late(network),
    network.jobs.flatMap((job) => [
      ...late(job),
      ...(job.inputs ?? []).flatMap((input) => ("mailbox" in input ? input.mailbox : [])),
      ...allActions(job.endOfJob).flatMap(({ action }) => ("to" in action ? action.to : [])),
    ]),
  ].flat();
  return [...new Set(names)].filter((to) => NAME_PATTERN.test(to));
}

/** Whose mail is in the mailbox, or will be by their definitions. */
export function sendersTo(store: Store, mailbox: string): { owner: string; network: string | null }[] {
  const naming = networksMentioning(store, mailbox).filter((network) =>
    mailboxesNamedBy(network).some((to) => sameName(to, mailbox)),
  );
  return [
    ...sendersOfMailbox(store, { mailbox }).map(({ owner, network }) => ({ owner: owner ?? SYSTEM_OWNER, network })),
    ...naming.map(({ owner, name }) => ({ owner, network: name })),
  ];
}

import { z } from "zod";
import { SYSTEM_OWNER, sameName } from "../../definitions/base/names.ts";
import { fields, name, namePattern } from "../../definitions/base/values.ts";
import {
  hasRight,
  heldRights,
  language,
  type Right,
  rightsOf,
  USER_TYPES,
  type User,
  userName,
  userSchema,
} from "../../definitions/kinds/user.ts";
import { inLanguage, LANGUAGES } from "../../messages/language.ts";
import { type Message, message } from "../../messages/message.ts";
import { invalid, notFound, Refusal, wrongState } from "../../messages/refusal.ts";
import { MONITOR_USER, type Work } from "../../monitor/core/work.ts";
import type { Actor } from "../../monitor/rights/actor.ts";
import {
  ADMINISTRATOR,
  actorNamed,
  actorOf,
  isAdministrator,
  reaches,
  reachesAll,
  withAccess,
} from "../../monitor/rights/actor.ts";
import { hasMailbox, sendersTo } from "../../monitor/rights/mailboxes.ts";
import type { Store } from "../../store/engine/store.ts";
import {
  deleteGrantsTo,
  deleteUserRow,
  findUser,
  forgetUser,
  isOwnerName,
  listUserRows,
  storeStanding,
  storeUser,
  userRow,
  usersWithMailbox,
} from "../../store/queries/users.ts";
import { listLimit } from "../base/find.ts";
import { done, doneSchema, operation } from "../base/operation.ts";
import { requireAdministrator, requireOwner, requireRight } from "../base/rights.ts";

/** Whoever may change a user could become that user, so nobody manages one who has more than they have. */
function requireNoMoreThan(work: Work, actor: Actor, user: User): void {
  if (isAdministrator(actor)) return;
  if (user.type !== "general" && user.type !== actor.type) requireAdministrator(actor, `manage an ${user.type}`);
  requireRight(actor, ...heldRights(rightsOf(user)));
  const { owners, granted } = actorOf(work.store, user);
  for (const owner of owners) requireOwner({ ...actor, granted: [] }, owner);
  const whole = actorNamed(work.store, actor.name) ?? actor;
  for (const { owner, network, access } of granted)
    if (!access.every((one) => reaches(withAccess(whole, one), owner, network)))
      requireOwner({ ...actor, granted: [] }, owner);
  const lacking = user.mailboxes.filter((mailbox) => !hasMailbox(actor, mailbox));
  if (lacking.length > 0) requireRight(actor, "mailboxes:write");
  const row = userRow(work.store, user);
  const byName = [...(row?.ownsMailbox === 0 ? [] : [user.name]), ...owners].filter(
    (mailbox) => !hasMailbox(actor, mailbox),
  );
  const mailbox = seesAllMail(actor)
    ? undefined
    : (lacking[0] ?? byName.find((one) => takesOthersMail(work, actor, one, !row && one === user.name)));
  if (mailbox) throw new Refusal("forbidden", message("nameGivesMailbox", { user: actor.name, mailbox }));
}

function seesAllMail(actor: Actor): boolean {
  return reachesAll(actor) && hasRight(actor.rights, "mailboxes:write");
}

/** A new user's name may not be that of any mailbox in use. Otherwise it is enough that all its mail comes from within reach. */
function takesOthersMail({ store }: Work, actor: Actor, mailbox: string, isNewName: boolean): boolean {
  const senders = sendersTo(store, mailbox);
  const own = { ...actor, granted: [] };
  if (!isNewName) return senders.some(({ owner, network }) => network !== null && !reaches(own, owner));
  const isOthers = ({ owner }: { owner: string }): boolean =>
    !reaches(own, owner) || !hasRight(actor.rights, "mailboxes:write");
  return (
    senders.some(isOthers) ||
    usersWithMailbox(store, mailbox).some(isOthers) ||
    (isOwnerName(store, mailbox) && isOthers({ owner: mailbox }))
  );
}

/** A profile names its owners. */
function isSeen(actor: Actor, user: User): boolean {
  return (
    user.name === actor.name || [user.owner, ...user.owners].every((owner) => reaches({ ...actor, granted: [] }, owner))
  );
}

/** Oneself, or another user if the actor has this right. */
export function requireManaged(work: Work, actor: Actor, wanted: string, right: Right): User {
  const user = findUser(work.store, wanted);
  // By the stored name, since two users' names can be the same in capitals, as weiß and WEISS are.
  const isOwn = user?.name === actor.name;
  if (!isOwn) requireRight(actor, right);
  if (!user) throw notFound(`The user ${wanted}`);
  if (!isSeen(actor, user))
    throw new Refusal("forbidden", message("ownerNotAllowed", { user: actor.name, owner: user.owner }));
  if (!isOwn && right !== "users:read") requireNoMoreThan(work, actor, user);
  return user;
}

export function saveWholeUser(work: Work, actor: Actor, user: User): Message {
  requireRight(actor, "users:write");
  const before = findUser(work.store, user.name);
  if (before) requireManaged(work, actor, user.name, "users:read");
  requireLocalUser(work.store, user.name, "change");
  for (const one of before ? [before, user] : [user]) requireNoMoreThan(work, actor, one);
  if (!before && Object.values(work.settings.login?.oidc?.groups ?? {}).some((one) => sameName(one, user.name)))
    requireAdministrator(actor, "add a user whose profile single sign-on gives");
  if (sameName(user.name, MONITOR_USER))
    throw invalid(`the log names the monitor "${MONITOR_USER}"; choose another name`);
  if (user.type === "administrator" && Object.keys(user.rights).length > 0)
    throw invalid("an administrator has every right; leave the rights out, or choose another type");
  if (sameName(user.name, ADMINISTRATOR.name) && user.type !== "administrator")
    throw wrongState("demote", user.name, "the home's token is that user's");
  storeUser(work.store, user);
  if (!before && !seesAllMail(actor))
    storeStanding(work.store, { name: user.name, ownsMailbox: 0, identity: null, loginGroup: null });
  const { name: who, ...profile } = user;
  const what = `user ${who}: ${JSON.stringify(profile)}`;
  return done(work, message(before ? "objectModified" : "objectAdded", { what }), { owner: SYSTEM_OWNER });
}

const userViewSchema = z.object({
  name: z.string(),
  type: z.enum(USER_TYPES),
  owner: z.string(),
  owners: z.array(z.string()),
  mailboxes: z.array(z.string()),
  language: z.enum(LANGUAGES),
  hasPassword: z.boolean(),
  singleSignOn: z.boolean().describe("The profile is that of their group at the last login."),
  rights: z.record(z.string(), z.string()).describe("All of them, defaults included."),
});

function userView({ store }: Work, user: User): z.output<typeof userViewSchema> {
  const { passwordHash, identity } = userRow(store, user) ?? {};
  return { ...user, hasPassword: Boolean(passwordHash), singleSignOn: Boolean(identity), rights: rightsOf(user) };
}

export const listUsers = operation({
  summary: "List the users",
  input: fields({ name: namePattern.default("*"), limit: listLimit }),
  output: z.object({ users: z.array(userViewSchema) }),
  run: ({ monitor, actor }, input) => ({
    users: listUserRows(monitor.store, input.name)
      .filter((user) => isSeen(actor, user))
      .slice(0, input.limit)
      .map((user) => userView(monitor.view(), user)),
  }),
});

export const showUser = operation({
  summary: "A user's profile",
  input: fields({ user: userName }),
  output: userViewSchema,
  run: ({ monitor, actor }, { user }) =>
    userView(monitor.view(), requireManaged(monitor.view(), actor, user, "users:read")),
});

const { shape } = userSchema;

export const saveUser = operation({
  summary: "Add a user, or change what is given of one",
  input: fields({
    user: name,
    profileOf: name.optional().describe("Start from a copy of this user's profile."),
    type: shape.type.unwrap().optional(),
    owner: name.optional(),
    owners: shape.owners.unwrap().optional(),
    mailboxes: shape.mailboxes.unwrap().optional(),
    language: language.optional(),
    rights: shape.rights.unwrap().optional().describe("A change of type sets all others back to its defaults."),
  }),
  output: doneSchema,
  run: ({ monitor, actor }, { user, profileOf, rights, ...given }) =>
    monitor.transact(actor.name, (work) => {
      const before = findUser(work.store, user);
      const base = profileOf
        ? requireManaged(work, actor, profileOf, "users:read")
        : (before ?? userSchema.parse({ name: user }));
      const changes = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
      const kept = (given.type ?? base.type) === base.type ? base.rights : {};
      return saveWholeUser(work, actor, {
        ...base,
        ...changes,
        name: before?.name ?? user,
        rights: { ...kept, ...rights },
      });
    }),
});

export const deleteUser = operation({
  summary: "Delete a user, with their tokens and what is granted to them",
  input: fields({ user: userName }),
  output: doneSchema,
  run: ({ monitor, actor }, input) =>
    monitor.transact(actor.name, (work) => {
      const { name: user } = requireManaged(work, actor, input.user, "users:delete");
      if (sameName(user, ADMINISTRATOR.name)) throw wrongState("delete", user, "the home's token is that user's");
      deleteUserRow(work.store, { name: user });
      forgetUser(work.store, user);
      deleteGrantsTo(work.store, { granteeType: "user", grantee: user });
      return done(work, message("objectDeleted", { what: `user ${user}` }), { owner: SYSTEM_OWNER });
    }),
});

export const setLanguage = operation({
  summary: "Choose the language of one's own messages",
  input: fields({ language }),
  output: doneSchema,
  run: ({ monitor, actor }, input) =>
    monitor.transact(actor.name, (work) => {
      storeUser(work.store, { ...requireManaged(work, actor, actor.name, "users:write"), ...input });
      const { code, text } = message("languageSet");
      return { code, text: inLanguage(text, input.language, code) };
    }),
});

/** Such a user has only what the provider's groups give, and only for as long as a session lasts. */
export function requireLocalUser(store: Store, name: string, action: string): void {
  if (userRow(store, { name })?.identity) throw wrongState(action, name, "that user logs in by single sign-on");
}

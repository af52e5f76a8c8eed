import type { Finding } from "../../definitions/base/finding.ts";
import { sameName } from "../../definitions/base/names.ts";
import type { Oidc } from "../../definitions/kinds/login.ts";
import type { Settings } from "../../definitions/kinds/settings.ts";
import { userName } from "../../definitions/kinds/user.ts";
import { message } from "../../messages/message.ts";
import { Refusal } from "../../messages/refusal.ts";
import { cite } from "../../messages/wording.ts";
import { MONITOR_USER } from "../../monitor/core/work.ts";
import type { Monitor } from "../../monitor/monitor.ts";
import { ADMINISTRATOR, identityAtProvider, profileOfGroup } from "../../monitor/rights/actor.ts";
import type { Store } from "../../store/engine/store.ts";
import {
  listUserRows,
  revokeTokens,
  storeStanding,
  storeUser,
  userOfIdentity,
  userRow,
} from "../../store/queries/users.ts";
import { issueToken, SESSION_LABEL, SESSION_LIFE } from "./tokens.ts";

export type Claims = { readonly sub: string } & Readonly<Record<string, unknown>>;

function nameOf({ nameClaim }: Oidc, claims: Claims): string | undefined {
  return (nameClaim ? [nameClaim] : ["preferred_username", "email", "sub"])
    .map((key) => claims[key])
    .find(
      (value): value is string =>
        typeof value === "string" && /^[\p{L}\p{N}]/u.test(value) && userName.safeParse(value).success,
    );
}

function takenNames(store: Store): string[] {
  return [ADMINISTRATOR.name, MONITOR_USER, ...listUserRows(store, "*").map(({ name }) => name)];
}

/**
 * Gives a person whom the provider has vouched for a session, as a user of their own. They are known by the provider's
 * subject, and keep the name of their first login.
 */
export function admitPerson(monitor: Monitor, oidc: Oidc, claims: Claims, address: string): string {
  const { store } = monitor;
  const identity = identityAtProvider(oidc.issuer, claims.sub);
  const known = userOfIdentity(store, { identity });
  const name = known?.name ?? nameOf(oidc, claims);
  const refusal = (reason: string): Refusal => new Refusal("forbidden", message("singleSignOnRefused", { reason }));
  if (!name)
    throw refusal(
      `the provider gives no name that jobnet can use in the claim ${oidc.nameClaim ?? "preferred_username"}`,
    );

  const groups = [claims[oidc.groupsClaim ?? "groups"]].flat();
  const group = Object.keys(oidc.groups).find((one) => groups.includes(one));
  const profile = group === undefined ? undefined : profileOfGroup(store, group);
  if (group === undefined || !profile) {
    if (known)
      monitor.transact(
        name,
        () =>
          storeStanding(store, { ...known, loginGroup: null }) +
          revokeTokens(store, { user: name, label: SESSION_LABEL }),
        "aside",
      );
    throw refusal(
      group === undefined
        ? `${name} is in no group that has access to jobnet; ask an administrator`
        : `the group ${cite(group)} is mapped to ${oidc.groups[group]}, who is missing, an administrator, or no local user`,
    );
  }
  if (!known && takenNames(store).some((taken) => sameName(taken, name)))
    throw refusal(`jobnet has another user named ${name}; ask an administrator`);

  return monitor.transact(
    name,
    (work) => {
      storeUser(store, { ...profile, name, language: known?.language ?? profile.language });
      storeStanding(store, { name, ownsMailbox: 0, identity, loginGroup: group });
      work.log(
        message("loggedIn", {
          user: name,
          address: `${address} by single sign-on, with the profile of ${profile.name}`,
        }),
      );
      return issueToken(work, name, SESSION_LABEL, SESSION_LIFE).token;
    },
    "urgent",
  );
}

/** The faults in the settings' groups. */
export function* checkLoginGroups(store: Store, { login }: Settings): Generator<Finding> {
  const groups = Object.entries(login?.oidc?.groups ?? {});
  for (const [group, name] of groups) {
    const path = ["login", "oidc", "groups", group];
    if (/^(0|[1-9]\d{0,9})$/.test(group) && groups.some(([, other]) => !sameName(other, name)))
      yield {
        path,
        text: "groups that are plain numbers count first, the smallest first, wherever they stand",
        warning: true,
      };
    const row = userRow(store, { name });
    if (row?.type === "administrator" || sameName(name, ADMINISTRATOR.name))
      yield {
        path,
        text: `${name} is an administrator, and single sign-on makes none; name an operator or a general user`,
      };
    else if (row?.identity !== null)
      yield {
        path,
        text: `${name} is no local user, so this group has no entry; add one with: jobnet user set ${name}`,
        warning: true,
      };
  }
}

import type { z } from "zod";
import { nameKey, sameName } from "../../definitions/base/names.ts";
import { fields, name, text } from "../../definitions/base/values.ts";
import { userName } from "../../definitions/kinds/user.ts";
import { message } from "../../messages/message.ts";
import { Refusal } from "../../messages/refusal.ts";
import type { Monitor } from "../../monitor/monitor.ts";
import { deleteToken, revokeTokens, storePassword, tokenByHash, userRow } from "../../store/queries/users.ts";
import { MINUTE_MS, SECOND_MS } from "../../time/duration.ts";
import { done, doneSchema, operation } from "../base/operation.ts";
import { hashOf, type issuedSchema, issueToken, SESSION_LABEL, SESSION_LIFE } from "./tokens.ts";
import { requireLocalUser, requireManaged } from "./users.ts";

export const MAX_LOGIN_BYTES = 16 * 1024;
const FREE_FAILURES = { user: 5, address: 50 };
const MAX_WAIT_MS = 5 * MINUTE_MS;
const FORGET_AFTER_MS = 60 * MINUTE_MS;
const MAX_REMEMBERED = 10_000;
/** Each check takes 64 MB for a tenth of a second. */
const MAX_CHECKS_AT_ONCE = 4;

const password = text.max(1000);
export const credentials = fields({ user: name, password });

/** Checks passwords, and makes those wait who have failed often. An unknown user is treated just like a known one. */
export class LoginThrottle {
  private readonly failures = new Map<string, { count: number; atMs: number }>();
  private checks = 0;

  constructor(private readonly monitor: Monitor) {}

  async logIn(input: z.output<typeof credentials>, address: string): Promise<z.output<typeof issuedSchema>> {
    const user = await this.verify(input, address);
    return this.monitor.transact(
      user,
      (work) => {
        work.log(message("loggedIn", { user, address }));
        return issueToken(work, user, SESSION_LABEL, SESSION_LIFE);
      },
      "urgent",
    );
  }

  /** Returns the user's name as it is stored. */
  async verify({ user, password }: z.output<typeof credentials>, address: string): Promise<string> {
    const { store } = this.monitor;
    const [ofUser, ofAddress] = [`user ${nameKey(user)}`, `address ${address}`];
    const waitMs = Math.max(
      this.waitMs(ofUser, FREE_FAILURES.user),
      this.waitMs(ofAddress, FREE_FAILURES.address),
      this.checks < MAX_CHECKS_AT_ONCE ? 0 : SECOND_MS,
    );
    if (waitMs > 0) throw new Refusal("too-many", message("loginSlowed", { seconds: Math.ceil(waitMs / SECOND_MS) }));

    // It counts as failed from now, so that tries in parallel do not get past the limit.
    for (const key of [ofUser, ofAddress]) this.count(key, 1);
    const hash = userRow(store, { name: user })?.passwordHash;
    this.checks += 1;
    const check = hash ? Bun.password.verify(password, hash) : Bun.password.hash("none").then(() => false);
    const isRight = await check.catch(() => false).finally(() => this.checks--);
    const row = userRow(store, { name: user });
    if (!isRight || !row || row.passwordHash !== hash) {
      // What was typed for a name that does not exist may be a password.
      const shown = row?.name ?? "an unknown user";
      this.monitor.transact(
        row?.name ?? "-",
        (work) => work.log(message("loginRefused", { user: shown, address })),
        "aside",
      );
      throw new Refusal("unauthenticated", message("loginFailed"));
    }
    this.failures.delete(ofUser);
    this.count(ofAddress, -1);
    return row.name;
  }

  /** Ends a session; a token that was issued otherwise stays. */
  logOut(token: string): void {
    const row = tokenByHash(this.monitor.store, { hash: hashOf(token) });
    if (row?.label === SESSION_LABEL) this.monitor.transact(row.user, (work) => deleteToken(work.store, row), "aside");
  }

  private recent(key: string): { count: number; sinceMs: number } {
    const { count = 0, atMs = 0 } = this.failures.get(key) ?? {};
    const sinceMs = Math.abs(this.monitor.clock.now() - atMs);
    return { count: sinceMs > FORGET_AFTER_MS ? 0 : count, sinceMs };
  }

  private waitMs(key: string, free: number): number {
    const { count, sinceMs } = this.recent(key);
    return count < free ? 0 : Math.min(2 ** (count - free + 1) * SECOND_MS, MAX_WAIT_MS) - sinceMs;
  }

  private count(key: string, by: number): void {
    const { count } = this.recent(key);
    this.failures.delete(key);
    this.failures.set(key, { count: count + by, atMs: this.monitor.clock.now() });
    if (this.failures.size > MAX_REMEMBERED) this.failures.delete(this.failures.keys().next().value ?? "");
  }
}

const throttles = new WeakMap<Monitor, LoginThrottle>();

export function throttleOf(monitor: Monitor): LoginThrottle {
  return throttles.getOrInsertComputed(monitor, () => new LoginThrottle(monitor));
}

export const setPassword = operation({
  summary: "Set a user's password, which ends their sessions",
  input: fields({
    user: userName,
    password: password.min(8, "must have at least 8 characters"),
    current: password.optional().describe("Needed to change one's own, but for an administrator."),
  }),
  output: doneSchema,
  async run({ monitor, actor }, input) {
    const { name: user } = requireManaged(monitor.view(), actor, input.user, "users:write");
    requireLocalUser(monitor.store, user, "set a password for");
    const hasOne = userRow(monitor.store, { name: user })?.passwordHash;
    if (hasOne && sameName(user, actor.name) && actor.type !== "administrator")
      await throttleOf(monitor).verify({ user, password: input.current ?? "" }, `a session of ${user}`);
    const passwordHash = await Bun.password.hash(input.password);
    return monitor.transact(actor.name, (work) => {
      storePassword(work.store, { name: user, passwordHash });
      revokeTokens(work.store, { user, label: SESSION_LABEL });
      return done(work, message("passwordSet", { user }));
    });
  },
});

import { createHash, randomBytes } from "node:crypto";
import { z } from "zod";
import { duration, fields, filledText, matching } from "../../definitions/base/values.ts";
import { userName } from "../../definitions/kinds/user.ts";
import { message } from "../../messages/message.ts";
import { invalid, notFound, Refusal } from "../../messages/refusal.ts";
import { MONITOR_USER, type Work } from "../../monitor/core/work.ts";
import type { Monitor } from "../../monitor/monitor.ts";
import type { Actor } from "../../monitor/rights/actor.ts";
import { ADMINISTRATOR_USER, actorNamed } from "../../monitor/rights/actor.ts";
import { insertRow } from "../../store/engine/query.ts";
import type { Home } from "../../store/home/home.ts";
import * as users from "../../store/queries/users.ts";
import { durationMs } from "../../time/duration.ts";
import { isoTime } from "../../time/zoned-time.ts";
import { done, doneSchema, operation } from "../base/operation.ts";
import { instant } from "../base/run-views.ts";
import { requireLocalUser, requireManaged } from "./users.ts";

export const SESSION_LABEL = "login";
export const SESSION_LIFE = "12h";
const HOME_TOKEN = "admin.token";
const MAX_TOKENS_PER_USER = 1000;
const ID_LENGTH = 12;

/** A token is 256 random bits, so a fast hash keeps it safe, and a look-up by hash leaks nothing through its timing. */
export function hashOf(token: string): string {
  return createHash("sha256").update(token).digest("hex");
}

export function actorOfToken({ store, clock }: Monitor, token: string | undefined): Actor | undefined {
  const row = token === undefined ? undefined : users.tokenByHash(store, { hash: hashOf(token) });
  return row && (row.expiresAt ?? Infinity) > clock.now() ? actorNamed(store, row.user) : undefined;
}

export function authenticate(monitor: Monitor, token: string | undefined): Actor {
  const actor = actorOfToken(monitor, token);
  if (!actor) throw new Refusal("unauthenticated", message("badToken"));
  return actor;
}

export const issuedSchema = z.object({ id: z.string(), token: z.string(), expiresAt: instant.nullable() });

export function issueToken(work: Work, user: string, label: string, life?: string): z.output<typeof issuedSchema> {
  const { store, nowMs } = work;
  const token = `jnt_${randomBytes(32).toString("base64url")}`;
  const [hash, expiresAt] = [hashOf(token), life === undefined ? null : nowMs + durationMs(life)];
  users.deleteExpiredTokens(store, { user, nowMs });
  insertRow(store, "tokens", { hash, user, label, createdAt: nowMs, expiresAt });
  return { id: hash.slice(0, ID_LENGTH), token, expiresAt: isoTime(expiresAt) };
}

/** Leaves a valid `admin.token` in the home. Deleting the file and restarting revokes the old token. */
export function ensureAdminToken(monitor: Monitor, home: Home): void {
  if (actorOfToken(monitor, home.read(HOME_TOKEN))) return;
  const { name: user } = ADMINISTRATOR_USER;
  const { token } = monitor.transact(
    MONITOR_USER,
    (work) => {
      if (!users.findUser(work.store, user)) users.storeUser(work.store, ADMINISTRATOR_USER);
      users.revokeTokens(work.store, { user, label: HOME_TOKEN });
      work.log(message("tokenIssued", { user }));
      return issueToken(work, user, HOME_TOKEN);
    },
    "urgent",
  );
  home.write(HOME_TOKEN, token);
}

export const createToken = operation({
  summary: "Issue an API token. It is shown this once",
  input: fields({
    user: userName,
    label: filledText.max(100).default("api"),
    expiresIn: duration("1s").default("90d"),
  }),
  output: issuedSchema,
  run: ({ monitor, actor }, { user: wanted, label, expiresIn }) =>
    monitor.transact(actor.name, (work) => {
      const { name: user } = requireManaged(work, actor, wanted, "users:write");
      requireLocalUser(work.store, user, "issue a token for");
      const issued = issueToken(work, user, label, expiresIn);
      if (users.tokensOfUser(work.store, { user }).length > MAX_TOKENS_PER_USER)
        throw invalid(`${user} has ${MAX_TOKENS_PER_USER} tokens; revoke some`);
      work.log(message("tokenIssued", { user }));
      return issued;
    }),
});

export const listTokens = operation({
  summary: "List a user's tokens and console sessions",
  input: fields({ user: userName }),
  output: z.object({
    tokens: z.array(z.object({ id: z.string(), label: z.string(), createdAt: instant, expiresAt: instant.nullable() })),
  }),
  run({ monitor, actor }, input) {
    const { name: user } = requireManaged(monitor.view(), actor, input.user, "users:read");
    return {
      tokens: users.tokensOfUser(monitor.store, { user }).map(({ hash, label, createdAt, expiresAt }) => ({
        id: hash.slice(0, ID_LENGTH),
        label,
        createdAt: isoTime(createdAt),
        expiresAt: isoTime(expiresAt),
      })),
    };
  },
});

export const revokeToken = operation({
  summary: "Revoke a token",
  input: fields({ user: userName, id: matching(/^[\da-f]{12}$/, "is not the id of a token") }),
  output: doneSchema,
  run: ({ monitor, actor }, input) =>
    monitor.transact(actor.name, (work) => {
      const { name: user } = requireManaged(work, actor, input.user, "users:write");
      const row = users.tokensOfUser(work.store, { user }).find(({ hash }) => hash.startsWith(input.id));
      if (!row) throw notFound(`Token ${input.id} of ${user}`);
      users.deleteToken(work.store, row);
      return done(work, message("tokenRevoked", { token: input.id, user }));
    }),
});

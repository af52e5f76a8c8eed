import { createHash, randomBytes } from "node:crypto";
import { DEFAULT_OWNER } from "../definitions/names.ts";
import { message } from "../messages/message.ts";
import { Refusal } from "../messages/refusal.ts";
import type { Monitor } from "../monitor/monitor.ts";
import { MONITOR_USER } from "../monitor/work.ts";
import type { Home } from "../store/home.ts";
import { insertRow } from "../store/query.ts";
import { ensureUser, revokeTokens, userOfToken } from "../store/users.ts";
import type { Actor } from "./rights.ts";

export const ADMINISTRATOR: Actor = { name: "admin", owner: DEFAULT_OWNER, isAdministrator: true };
const HOME_TOKEN = "admin.token";

/** A token is 256 random bits, so a fast hash keeps it safe, and a look-up by hash leaks nothing through its timing. */
function hashOf(token: string): string {
  return createHash("sha256").update(token).digest("hex");
}

export function authenticate({ store }: Monitor, token: string | undefined): Actor {
  const user = token === undefined ? undefined : userOfToken(store, { hash: hashOf(token) });
  if (!user) throw new Refusal("unauthenticated", message("badToken"));
  return { name: user.name, owner: user.owner, isAdministrator: user.type === "administrator" };
}

/** Leaves a valid `admin.token` in the home. Deleting the file and restarting revokes the old token. */
export function ensureAdminToken(monitor: Monitor, home: Home): void {
  const present = home.read(HOME_TOKEN);
  if (present && userOfToken(monitor.store, { hash: hashOf(present) })) return;
  const token = `jnt_${randomBytes(32).toString("base64url")}`;
  const { name: user, owner } = ADMINISTRATOR;
  monitor.transact(MONITOR_USER, (work) => {
    ensureUser(work.store, { name: user, type: "administrator", owner });
    revokeTokens(work.store, { user, label: HOME_TOKEN });
    insertRow(work.store, "tokens", { hash: hashOf(token), user, label: HOME_TOKEN, createdAt: work.nowMs });
    work.log(message("tokenIssued", { user }));
  });
  home.write(HOME_TOKEN, token);
}

import { userInfo } from "node:os";
import type { SubmitIdentity } from "../definitions/kinds/grants.ts";
import { errorText } from "../messages/wording.ts";

export interface Account {
  readonly name: string;
  readonly uid: number;
  readonly gid: number;
  readonly home: string;
}

const LOOK_UP_LIMIT_MS = 30_000;
const CARRIER = "JOBNET_FOR_";

function entryOf(database: "passwd" | "group", name: string): Promise<string> {
  return Bun.spawn(["getent", database, name], { stderr: "ignore", timeout: LOOK_UP_LIMIT_MS }).stdout.text();
}

/** Nothing if it is the daemon's own. */
export async function lookUpAccount({
  submitUser,
  submitGroup,
}: SubmitIdentity): Promise<Account | { problem: string } | undefined> {
  if ((submitUser ?? submitGroup) === undefined) return undefined;
  const own = userInfo();
  const user = submitUser ?? String(own.uid);
  try {
    const [, name, uid, ownGid, home = "/"] =
      /^([^:]+):[^:]*:(\d+):(\d+):[^:]*:([^:]*):/.exec(await entryOf("passwd", user)) ?? [];
    if (!name) return { problem: `the submit user ${user} does not exist` };
    const gid = submitGroup ? /^[^:]+:[^:]*:(\d+):/.exec(await entryOf("group", submitGroup))?.[1] : ownGid;
    if (!gid) return { problem: `the submit group ${submitGroup} does not exist` };
    if (Number(uid) === own.uid && (!submitGroup || Number(gid) === own.gid)) return undefined;
    if (own.uid !== 0)
      return {
        problem: `the daemon must run as root to submit as ${[submitUser, submitGroup].filter(Boolean).join(":")}`,
      };
    if (!Bun.which("setpriv")) return { problem: "setpriv (util-linux) is needed to submit as another user" };
    return { name, uid: Number(uid), gid: Number(gid), home };
  } catch (error) {
    return { problem: `the submit user ${user} cannot be looked up: ${errorText(error)}` };
  }
}

export async function requireAccount(identity: SubmitIdentity): Promise<Account | undefined> {
  const account = await lookUpAccount(identity);
  if (account && "problem" in account) throw new Error(account.problem);
  return account;
}

export function becoming({ uid, gid }: Account): string[] {
  return [Bun.which("setpriv") ?? "setpriv", `--reuid=${uid}`, `--regid=${gid}`, "--init-groups"];
}

/** Has the user open the path, and compares what that gives with the file that the daemon holds open. */
export async function requireOpenable(
  account: Account,
  path: string,
  held: { dev: number; ino: number },
): Promise<void> {
  const probe = ["/bin/sh", "-c", 'exec stat -L -c %d:%i /dev/fd/3 3<"$0"', path];
  const opened = await Bun.spawn([...becoming(account), ...probe], {
    cwd: "/",
    env: { PATH: "/usr/bin:/bin" },
    stderr: "ignore",
    timeout: LOOK_UP_LIMIT_MS,
  }).stdout.text();
  const [dev, ino] = opened.split(":").map(Number);
  if (dev !== held.dev || ino !== held.ino) throw new Error(`the submit user ${account.name} may not read it`);
}

/**
 * What the wrapper runs to run `interpreter` on the attempt's script as another user, with that user's groups.
 *
 * The home is closed to that user, so the script and the variables file are handed over as open descriptors. The job's
 * environment travels under other names and is put in place only after the change of user: LD_PRELOAD or PATH must not
 * act on root's processes. The working folder is entered with the user's rights, too.
 */
export function asAccount(
  account: Account,
  { stem, interpreter, env, cwd }: { stem: string; interpreter: string[]; env: Record<string, string>; cwd: string },
): { command: string[]; env: Record<string, string> } {
  const own = { ...env, JOBNET_VARIABLES: "/dev/fd/5" };
  const names = Object.keys(own);
  const restore = names.map((name) => `export ${name}="$${CARRIER}${name}"; unset ${CARRIER}${name}`).join("\n");
  return {
    command: [
      ...["/bin/sh", "-c", 'exec "$@" 4<"$0.jcl" 5>>"$0.variables"', stem],
      ...becoming(account),
      ...["/bin/sh", "-c", `${restore}\ncd -- "$0" || exit 126; unset OLDPWD; exec "$@"`, cwd],
      ...interpreter,
      "/dev/fd/4",
    ],
    env: Object.fromEntries(Object.entries(own).map(([name, value]) => [CARRIER + name, value])),
  };
}

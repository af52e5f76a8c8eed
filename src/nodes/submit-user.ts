import { userInfo } from "node:os";
import { errorText } from "../messages/wording.ts";

export interface Account {
  readonly name: string;
  readonly uid: number;
  readonly gid: number;
  readonly home: string;
}

const LOOK_UP_LIMIT_MS = 30_000;
const CARRIER = "JOBNET_FOR_";

/** Nothing if it is the daemon's own. */
export async function lookUpAccount(user: string): Promise<Account | { problem: string } | undefined> {
  try {
    const entry = await Bun.spawn(["getent", "passwd", user], {
      stderr: "ignore",
      timeout: LOOK_UP_LIMIT_MS,
    }).stdout.text();
    const [, name, uid, gid, home = "/"] = /^([^:]+):[^:]*:(\d+):(\d+):[^:]*:([^:]*):/.exec(entry) ?? [];
    if (!name) return { problem: `the submit user ${user} does not exist` };
    if (Number(uid) === userInfo().uid) return undefined;
    if (userInfo().uid !== 0) return { problem: `the daemon must run as root to submit as ${user}` };
    if (!Bun.which("setpriv")) return { problem: "setpriv (util-linux) is needed to submit as another user" };
    return { name, uid: Number(uid), gid: Number(gid), home };
  } catch (error) {
    return { problem: `the submit user ${user} cannot be looked up: ${errorText(error)}` };
  }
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
  const setpriv = [
    Bun.which("setpriv") ?? "setpriv",
    `--reuid=${account.uid}`,
    `--regid=${account.gid}`,
    "--init-groups",
  ];
  return {
    command: [
      ...["/bin/sh", "-c", 'exec "$@" 4<"$0.jcl" 5>>"$0.variables"', stem],
      ...setpriv,
      ...["/bin/sh", "-c", `${restore}\ncd -- "$0" || exit 126; unset OLDPWD; exec "$@"`, cwd],
      ...interpreter,
      "/dev/fd/4",
    ],
    env: Object.fromEntries(Object.entries(own).map(([name, value]) => [CARRIER + name, value])),
  };
}

import { openSync, readFileSync, writeSync } from "node:fs";
import { errorCode } from "../../messages/wording.ts";
import { orNothing } from "../unless-missing.ts";
import type { Streams } from "./output-pipe.ts";
import type { StartOrder } from "./protocol.ts";

/** The kernel is to kill a job sooner than the keeper when memory runs out. */
const OOM_DISTANCE = 300;
const OOM_SCORE = "/proc/self/oom_score_adj";
/** The job's reading end of its pipe is descriptor 31, above those that scripts name. */
const UNUSED = Array<"ignore">(28).fill("ignore");

const ownScore = Number(orNothing(() => readFileSync(OOM_SCORE, "utf8")) ?? 0);
const scoreFile = orNothing(() => openSync(OOM_SCORE, "w"));

function setScore(score: number): void {
  if (scoreFile !== undefined) orNothing(() => writeSync(scoreFile, String(Math.min(score, 1000))));
}

/** In a session of its own. If it throws, nothing has started. */
export function startProcess(
  { command, env, cwd }: StartOrder,
  [stdout, stderr, reader]: Streams,
  cgroup: string | undefined,
): Bun.Subprocess {
  const spawn = (words: string[]): Bun.Subprocess =>
    Bun.spawn(words, {
      env,
      cwd,
      detached: true,
      stdio: ["ignore", stdout, stderr, ...UNUSED, reader],
      ...(cgroup && { cgroup }),
    });
  // It is inherited, so no early child of the job misses it.
  setScore(ownScore + OOM_DISTANCE);
  try {
    return spawn(command);
  } catch (error) {
    // A shell runs an interpreter that is itself a script without a #! line.
    if (errorCode(error) === "ENOEXEC") return spawn(["/bin/sh", "-c", 'exec "$@"', "sh", ...command]);
    throw error;
  } finally {
    setScore(ownScore);
  }
}

/** What a shell would exit with if it could not run the program for this reason. Nothing for a reason that may pass. */
export function exitCodeFor(error: unknown): number | undefined {
  const code = errorCode(error);
  if (["ENOENT", "ENOTDIR", "ELOOP", "ENAMETOOLONG"].includes(code)) return 127;
  return ["EACCES", "EPERM", "ENOEXEC", "EISDIR", "EINVAL", "ELIBBAD"].includes(code) ? 126 : undefined;
}

import { eventually } from "./files.ts";

/** Whether the tests run under scripts/with-slurm.sh. */
export const hasEngines = Boolean(process.env.JOBNET_TEST_ENGINES);

/** Runs one of Slurm's commands and returns what it printed. */
export async function slurm(...command) {
  if (!hasEngines) throw new Error("these helpers must not meet a real cluster; use make test-nodes");
  const child = Bun.spawn(command, { stdio: ["ignore", "pipe", "pipe"] });
  const [output, errors, status] = await Promise.all([child.stdout.text(), child.stderr.text(), child.exited]);
  if (status !== 0) throw new Error(`${command.join(" ")}: ${errors}`);
  return output.trim();
}

/** Returns the job's id. */
export function submit(script, ...options) {
  return slurm("sbatch", "--parsable", "--output=/dev/null", ...options, "--wrap", script);
}

export function stateOf(id) {
  return slurm("squeue", "--noheader", "--states=all", `--jobs=${id}`, "--format=%T");
}

export function reaches(id, state) {
  return eventually(async () => (await stateOf(id)) === state, 60_000);
}

/** Takes up to 30 s, which is how often slurmctld looks at time limits; no setting changes that. */
export async function provokeTimeout(id) {
  await reaches(id, "RUNNING");
  await slurm("scontrol", "update", `JobId=${id}`, "EndTime=now+1");
  await reaches(id, "TIMEOUT");
}

/** Hits every running job. One submitted without --no-requeue is queued again, and never shows NODE_FAIL. */
export async function provokeNodeFailure(id) {
  await reaches(id, "RUNNING");
  await slurm("scontrol", "update", "NodeName=rig", "State=DOWN", "Reason=test");
  await slurm("scontrol", "update", "NodeName=rig", "State=RESUME");
  await eventually(async () => (await slurm("sinfo", "--noheader", "--partition=batch", "--format=%T")) === "idle");
}

/** Hits every job that runs in the partition `batch`. */
export async function provokePreemption(id) {
  await reaches(id, "RUNNING");
  await reaches(await submit("true", "--partition=urgent", "--exclusive"), "COMPLETED");
  await reaches(id, "PREEMPTED");
}

import type { Outcome } from "../../end-of-job/outcome.ts";
import type { Launch } from "../../nodes/node.ts";
import type { RunningJob } from "../core/job.ts";
import type { Work } from "../core/work.ts";
import { offload } from "../ending/with-job.ts";
import { callRoutine, jobParameters } from "../routines/call-routine.ts";
import { noteEnd } from "./follow-attempt.ts";

/** A job that is a routine. Its `rc` is the exit code, and what it logs and says is the sysout. */
export function callRoutineJob(work: Work, job: RunningJob, routine: string, launch: Launch): void {
  const { engine } = work;
  const call = async (signal: AbortSignal): Promise<Outcome> => {
    const lines: string[] = [];
    const p = { ...jobParameters(job, "job"), attempt: job.attempt };
    const result = await callRoutine(engine, routine, p, { output: lines, signal });
    lines.push("failure" in result ? result.failure : result.text);
    await engine.node.writeSysout(
      launch,
      lines
        .filter(Boolean)
        .map((line) => `${line}\n`)
        .join(""),
    );
    if ("failure" in result) return { kind: "failed", reason: `routine ${routine} failed: ${result.failure}` };
    return result.rc < 0
      ? { kind: "failed", reason: `routine ${routine} returned rc ${result.rc}` }
      : { kind: "exited", exitCode: result.rc, cpuMs: 0 };
  };
  offload(work, job, "calling", call, (later, current, outcome) =>
    noteEnd(later, current, { outcome, endedAtMs: later.nowMs }),
  );
}

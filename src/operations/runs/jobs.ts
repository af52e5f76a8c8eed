import { z } from "zod";
import { formatAddress } from "../../definitions/base/names.ts";
import { fields, integer, oneOf } from "../../definitions/base/values.ts";
import { LOCAL_NODE } from "../../definitions/kinds/node.ts";
import { decodeOutput, wholeLength } from "../../definitions/parse/decode-output.ts";
import { describeOutcome } from "../../end-of-job/outcome.ts";
import { stepsOf } from "../../end-of-job/steps.ts";
import { message } from "../../messages/message.ts";
import { Refusal } from "../../messages/refusal.ts";
import { lastAttemptOf, launchOfAttempt } from "../../monitor/core/attempt.ts";
import { hasEnded, subjectOf } from "../../monitor/core/job.ts";
import { WAIT_KINDS } from "../../monitor/core/wait.ts";
import { explainWait } from "../../monitor/explain/explain-wait.ts";
import { encodingOfSysout, maskedSysout, sysoutHolder } from "../../monitor/nodes/read-sysout.ts";
import { reaches } from "../../monitor/rights/actor.ts";
import { JOB_STATES } from "../../store/engine/state-names.ts";
import { attemptsOfJob, findAttempt, outcomeOf } from "../../store/queries/attempts.ts";
import { maskText, unfinishedSecretLength } from "../../symbols/mask.ts";
import { isoTime } from "../../time/zoned-time.ts";
import { attemptNumber, jobAddress, requireJob } from "../base/find.ts";
import { operation } from "../base/operation.ts";
import { instant } from "../base/run-views.ts";

const SYSOUT_BYTES_PER_ANSWER = 1024 * 1024;

export const why = operation({
  summary: "Everything that a job is waiting for",
  input: fields(jobAddress),
  output: z.object({
    owner: z.string(),
    network: z.string(),
    run: z.int(),
    job: z.string(),
    state: z.enum(JOB_STATES),
    message: z.string(),
    waits: z.array(
      z.object({
        kind: z.enum(WAIT_KINDS),
        name: z.string(),
        text: z.string(),
        chain: z.array(z.string()).describe("The jobs that lie behind it, the root last."),
      }),
    ),
  }),
  async run({ monitor, actor }, address) {
    const work = monitor.view();
    const job = requireJob(work, actor, address);
    const waits = (await explainWait(work, job, ({ owner, network }) => reaches(actor, owner, network))).map(
      ({ kind, name, text, chain = [] }) => ({ kind, name, text, chain }),
    );
    return { ...subjectOf(job), state: job.state, message: job.message, waits };
  },
});

export const readSysout = operation({
  summary: "Read a part of a job's output",
  input: fields({
    ...jobAddress,
    attempt: attemptNumber.describe("The default is the latest."),
    offset: integer(-SYSOUT_BYTES_PER_ANSWER, Number.MAX_SAFE_INTEGER)
      .default(0)
      .describe("In bytes; a negative one counts from the end."),
    encoding: oneOf("utf8", "base64").default("utf8").describe("base64 gives the exact bytes."),
  }),
  output: z.object({
    attempt: z.int(),
    content: z.string(),
    offset: z.int(),
    nextOffset: z.int(),
    more: z.boolean().describe("More output is there than one answer holds."),
    running: z.boolean().describe("The attempt may write more."),
  }),
  async run({ monitor, actor }, input) {
    const job = requireJob(monitor.view(), actor, input);
    const attempt =
      input.attempt === undefined
        ? lastAttemptOf(monitor.store, job)
        : findAttempt(monitor.store, { jobId: job.id, attempt: input.attempt });
    if (!attempt) {
      const reason =
        (input.attempt ?? 0) > job.attempt
          ? `its last attempt is ${job.attempt}`
          : `it has started no process (${job.message})`;
      const kind = hasEnded(job) || job.attempt > 0 ? "not-found" : "conflict";
      throw new Refusal(kind, message("noSysout", { job: formatAddress(subjectOf(job)), reason }));
    }
    const launch = launchOfAttempt(attempt);
    if (attempt.sysoutDeleted || launch.folder !== job.run.folder) {
      const reason = attempt.sysoutDeleted ? "an action has deleted it" : "clean-up has removed it";
      throw new Refusal("not-found", message("noSysout", { job: formatAddress(subjectOf(job)), reason }));
    }
    const offset =
      input.offset < 0
        ? Math.max(0, (await sysoutHolder(monitor, launch).sysoutSize(launch)) + input.offset)
        : input.offset;
    const { wide, lead, hidden } = await maskedSysout(monitor, job.run, launch, offset, SYSOUT_BYTES_PER_ANSWER);
    const running = attempt.endedAt === null;
    const read = wide.subarray(
      lead,
      Math.min(lead + SYSOUT_BYTES_PER_ANSWER, wide.length - (running ? unfinishedSecretLength(wide, hidden) : 0)),
    );
    const more = read.length === SYSOUT_BYTES_PER_ANSWER;
    const answer = (content: string, length: number) => ({
      attempt: attempt.attempt,
      content,
      offset,
      nextOffset: offset + length,
      more,
      running,
    });
    if (input.encoding === "base64") return answer(read.toString("base64"), read.length);
    const encoding = await encodingOfSysout(monitor, launch);
    // A part may begin within a character.
    const from = encoding?.startsWith("utf-16") ? Math.min(offset % 2, read.length) : 0;
    const end = more || running ? from + wholeLength(read.subarray(from), encoding) : read.length;
    return answer(maskText(decodeOutput(read.subarray(from, end), encoding), hidden), end);
  },
});

export const listAttempts = operation({
  summary: "List a job's attempts; each has its own JCL and sysout",
  input: fields(jobAddress),
  output: z.object({
    attempts: z.array(
      z.object({
        attempt: z.int(),
        startedAt: instant,
        endedAt: instant.nullable(),
        end: z.string().nullable(),
        cpuMs: z.int().nullable(),
        peakMemoryBytes: z.int().nullable().describe("Of its largest process; not known below about 30 MB."),
        sysoutProblem: z.string().nullable().describe("Why its sysout may not be whole."),
        node: z.string(),
        steps: z.array(z.object({ name: z.string(), code: z.int().optional() })),
      }),
    ),
  }),
  run: ({ monitor, actor }, address) => ({
    attempts: attemptsOfJob(monitor.store, { jobId: requireJob(monitor.view(), actor, address).id }).map((row) => ({
      attempt: row.attempt,
      startedAt: isoTime(row.startedAt),
      endedAt: isoTime(row.endedAt),
      end: row.outcome && describeOutcome(outcomeOf(row)),
      cpuMs: row.cpuMs,
      peakMemoryBytes: (row.outcome && outcomeOf(row).peakMemoryBytes) ?? null,
      sysoutProblem: (row.outcome && outcomeOf(row).sysoutProblem) ?? null,
      node: launchOfAttempt(row).node ?? LOCAL_NODE,
      steps: row.outcome ? stepsOf(outcomeOf(row)).filter((step) => step.name) : [],
    })),
  }),
});

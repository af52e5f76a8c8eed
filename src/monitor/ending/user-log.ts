import { type Found, MAX_LOGGED_LINES, messageKey, WHOLE_KEY } from "../../end-of-job/searches.ts";
import { message } from "../../messages/message.ts";
import { shorten } from "../../messages/wording.ts";
import { type ActiveJob, subjectOf } from "../core/job.ts";
import type { Work } from "../core/work.ts";

export function logLines(work: Work, job: ActiveJob, source: string, lines: readonly { line: string }[] = []): void {
  const texts = lines.slice(0, MAX_LOGGED_LINES).map(({ line }) => shorten(line, 1000));
  if (lines.length > MAX_LOGGED_LINES) texts.push(`(lines past ${MAX_LOGGED_LINES} are left out)`);
  for (const text of texts) work.log(message("userLog", { source, text }), subjectOf(job));
}

/** What the job's `log` asks for, when an attempt has ended. */
export function writeUserLog(work: Work, job: ActiveJob, found: Found): void {
  const { jcl, sysout, messages = [] } = job.definition.log ?? {};
  if (jcl && job.jcl)
    logLines(
      work,
      job,
      "JCL",
      job.jcl
        .trimEnd()
        .split("\n")
        .map((line) => ({ line })),
    );
  if (sysout) logLines(work, job, "sysout", found[WHOLE_KEY]);
  for (const index of messages.keys()) logLines(work, job, "message", found[messageKey(index)]);
}

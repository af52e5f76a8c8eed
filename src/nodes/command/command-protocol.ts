import { createHash } from "node:crypto";
import { z } from "zod";
import type { Outcome } from "../../end-of-job/outcome.ts";
import type { Standing } from "../driver.ts";
import type { Launch } from "../node.ts";

export const PROTOCOL = 1;
/** EX_TEMPFAIL of sysexits.h. */
export const EXIT_TRY_LATER = 75;

/**
 * The attempt's name for a site's programs: at most 97 letters, digits, ".", "_" and "-", the first a letter, digit or
 * "_". Were it ever derived otherwise, the attempts under way at the upgrade would seem absent.
 */
export function keyOf({ folder, key }: Pick<Launch, "folder" | "key">): string {
  const digest = createHash("sha256").update(`${folder}\0${key}`).digest("hex");
  return `${key.replace(/^\W|[^\w.-]/g, "_").slice(0, 64)}.${digest.slice(0, 32)}`;
}

/** Many languages write null for what they lack. */
const optional = <Value>(schema: z.ZodType<Value>): z.ZodType<Value | undefined> =>
  schema
    .nullable()
    .transform((value) => value ?? undefined)
    .optional();

const id = z.union([z.string().min(1).max(256), z.int().transform(String)], "expected a text or a whole number");
/** A negative code would be below every limit, and so pass for success. */
const code = z.int32().min(0);
const words = z.string().trim().min(1);

// Unknown fields are errors, or {"error": "queue full"} would count as submitted.
export const submitAnswer = z
  .strictObject({ id: optional(id), refused: optional(words) })
  .refine((answer) => !(answer.id && answer.refused), "id and refused exclude each other");

const jobAnswer = z
  .strictObject({
    key: z.string(),
    id: optional(id),
    state: z.enum(["absent", "queued", "running", "ended"]),
    note: optional(z.string()),
    exitCode: optional(code),
    steps: optional(z.array(z.strictObject({ name: words.max(256), code: optional(code) })).max(10_000)),
    reason: optional(words),
    lost: optional(z.boolean()),
  })
  .refine((job) => job.state !== "ended" || job.exitCode !== undefined || job.reason, "ended needs exitCode or reason")
  .refine((job) => !job.lost || (job.state === "ended" && job.reason), "lost needs the state ended and a reason");

export const statusAnswer = z.strictObject({ jobs: z.array(z.looseObject({ key: z.string() })) });

type JobAnswer = z.output<typeof jobAnswer>;

/** From the entries with its key. A fault in them must not hide the other jobs. `tidy` makes a program's text fit for a message. */
export function parseStanding(entries: readonly unknown[], tidy: (text: string) => string): Standing {
  if (entries.length === 0) return { state: "absent" };
  const { data: job, error } = jobAnswer.safeParse(entries[0]);
  if (!job || entries.length > 1) {
    const [issue] = error?.issues ?? [];
    const problem = issue ? [...issue.path, issue.message].join(": ") : "its key is there twice";
    return { state: "unclear", note: tidy(`the program status gave an invalid answer for it: ${problem}`) };
  }
  const { state, id } = job;
  if (state === "absent") return { state };
  if (state === "ended") return { state, id, outcome: outcomeOf(job, tidy) };
  return { state, id, note: tidy(job.note ?? "") || undefined };
}

/** A reason outweighs an exit code, which may be the 0 of the last step before an abend. */
function outcomeOf({ exitCode, steps, reason, lost }: JobAnswer, tidy: (text: string) => string): Outcome {
  if (exitCode !== undefined && !reason) return { kind: "exited", exitCode, cpuMs: 0, steps };
  return { kind: lost ? "lost" : "failed", reason: tidy(reason ?? "") };
}

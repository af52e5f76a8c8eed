import { z } from "zod";
import { cite, didYouMean } from "../../messages/wording.ts";
import { parseDay } from "../../time/days.ts";
import { DAY_MS, DURATION_PATTERN, durationMs } from "../../time/duration.ts";
import { isTimeZone, TIME_PATTERN } from "../../time/zoned-time.ts";
import { NAME_PATTERN } from "./names.ts";

/*
 * The building blocks of every schema. YAML scalars and query parameters reach them as the text that was typed,
 * so each block converts for itself. What a schema puts out is valid input for it again.
 */

const MAX_DURATION_MS = 3660 * DAY_MS;
const SCALAR = { type: ["string", "number", "boolean"] };

type Issue = { readonly input?: unknown };
const typed = ({ input }: Issue): string => (typeof input === "object" ? "this" : cite(String(input)));

/** A mapping with these keys and no others. */
export function fields<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  // schema-findings.ts reads the known keys out of this message, to suggest one.
  return z.strictObject(shape, {
    error: (issue) => (issue.code === "unrecognized_keys" ? Object.keys(shape).join(" ") : undefined),
  });
}

export const text = z
  .string()
  .refine((value) => !value.includes("\0"), "must not hold a NUL character")
  .meta(SCALAR);

export const filledText = text.refine((value) => value.trim() !== "", "must not be empty").meta(SCALAR);

export function matching(pattern: RegExp, problem: string): z.ZodString {
  return z.string().regex(pattern, { error: (issue) => `${typed(issue)} ${problem}`, abort: true });
}

export const name = matching(NAME_PATTERN, 'is not a name; use 1 to 64 letters, digits, "-" and "_"').meta(SCALAR);

export function integer(min: number, max: number): z.ZodType<number, number | string> {
  const error = (issue: Issue): string | undefined =>
    issue.input === undefined ? undefined : `${typed(issue)} is not a whole number from ${min} to ${max}`;
  return z.preprocess(
    (value: number | string) => (typeof value === "string" && /^[+-]?\d+$/.test(value.trim()) ? Number(value) : value),
    z.int({ error }).min(min, { error }).max(max, { error }),
  );
}

const FLAG_WORDS = new Map([
  ["true", true],
  ["yes", true],
  ["false", false],
  ["no", false],
]);

export const flag: z.ZodType<boolean, boolean | string> = z.preprocess(
  (value: boolean | string) => (typeof value === "string" ? (FLAG_WORDS.get(value.toLowerCase()) ?? value) : value),
  z.boolean({ error: (issue) => (issue.input === undefined ? undefined : `${typed(issue)} is not true or false`) }),
);

/** One of a few words, in any letter case. */
export function oneOf<const Word extends string>(...words: [Word, ...Word[]]): z.ZodType<Word, string> {
  const error = (issue: Issue): string | undefined =>
    issue.input === undefined
      ? undefined
      : `${typed(issue)} is not one of ${words.join(", ")}${didYouMean(String(issue.input), words)}`;
  return z.preprocess(
    (value: string) => words.find((word) => word.toLowerCase() === String(value).toLowerCase()) ?? value,
    z.enum(words, { error }),
  );
}

/** A list; a single item may stand without brackets. */
export function listOf<Item extends z.ZodType>(
  item: Item,
  most = 10_000,
): z.ZodType<z.output<Item>[], z.input<Item> | z.input<Item>[]> {
  return z
    .preprocess(
      (value: z.input<Item> | z.input<Item>[]) =>
        value === undefined || Array.isArray(value) ? value : value === "" ? [] : [value],
      z.array(item).max(most, `has more than the ${most} entries allowed`),
    )
    .meta({ singleItemAllowed: true });
}

export function duration(least = "0s"): z.ZodString {
  return matching(DURATION_PATTERN, "is not a duration; write it like 500ms, 90s, 15m, 2h or 3d")
    .refine((value) => durationMs(value) >= durationMs(least), `must be at least ${least}`)
    .refine((value) => durationMs(value) <= MAX_DURATION_MS, "must be at most 3660d");
}

export const day = z
  .string()
  .transform((value, context) => {
    const parsed = parseDay(value);
    if ("day" in parsed) return parsed.day;
    context.addIssue({ code: "custom", message: `${cite(value)} ${parsed.problem}` });
    return z.NEVER;
  })
  .meta({ type: ["string", "number"] });

export const timezone = z.string().refine(isTimeZone, {
  error: (issue) =>
    `${typed(issue)} is not a known time zone such as Europe/Berlin${didYouMean(String(issue.input), Intl.supportedValuesOf("timeZone"))}`,
});

/** A check whose function returns the problem with a text, or nothing. */
export function textWithout(problemOf: (value: string) => string | undefined): z.ZodString {
  return z
    .string()
    .trim()
    .superRefine((value, context) => {
      const problem = problemOf(value);
      if (problem) context.addIssue({ code: "custom", message: `${cite(value)} ${problem}` });
    });
}

export const description = text.max(4000).optional().describe("Free text for people.");

export const time = matching(TIME_PATTERN, "is not a time of day; write it like 02:30 or 02:30:15");

/** A place in a period, counted from its start (1) or from its end (-1). */
export function position(most: number): z.ZodType<number, number | string> {
  return integer(-most, most).refine((value) => value !== 0, "0 is no position; the first is 1 and the last is -1");
}

/** Like `oneOf`, where a word is the first letters of a name that may also be written out. */
export function abbreviated<const Word extends string>(
  words: readonly [Word, ...Word[]],
  names: readonly string[],
): z.ZodType<Word, string> {
  const shorten = (value: string): string => words[names.indexOf(String(value).toLowerCase())] ?? value;
  return z.preprocess(shorten, oneOf(...words));
}

export const namePattern = matching(
  /^([\w*?+.-]{1,70}|[\w+.-]{1,70}[<>])$/,
  "is not a name, or a pattern such as AB*, A?C, AB> or AX<",
);

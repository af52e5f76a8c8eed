import { MONTH_NAMES } from "../definitions/kinds/schedule.ts";
import { cite, didYouMean } from "../messages/wording.ts";

/** Why a line of a crontab cannot be read. */
export class BadLine extends Error {}

export type Warn = (text: string) => void;

interface KeywordField {
  readonly what: string;
  readonly low: number;
  readonly high: number;
  /** The names of the values from `low` on; their first three letters will do. */
  readonly names?: readonly string[];
}

const MINUTE: KeywordField = { what: "minute", low: 0, high: 59 };
const HOUR: KeywordField = { what: "hour", low: 0, high: 23 };
const DAY: KeywordField = { what: "day of the month", low: 1, high: 31 };
const MONTH: KeywordField = { what: "month", low: 1, high: 12, names: MONTH_NAMES };
const WEEKDAY: KeywordField = {
  what: "weekday",
  low: 0,
  high: 7,
  names: "sunday monday tuesday wednesday thursday friday saturday".split(" "),
};
const MONTH_LENGTHS = [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

const NICKNAMES = new Map([
  ["@hourly", "0 * * * *"],
  ["@daily", "0 0 * * *"],
  ["@midnight", "0 0 * * *"],
  ["@weekly", "0 0 * * sun"],
  ["@monthly", "0 0 1 * *"],
  ["@yearly", "0 0 1 1 *"],
  ["@annually", "0 0 1 1 *"],
]);

export const UNSCHEDULED = "the network has no schedule, and starts only when it is activated";

export function cronOfNickname(word: string, warn: Warn): string | undefined {
  const known = [...NICKNAMES.keys(), "@reboot"];
  const nickname = word.toLowerCase();
  if (!known.includes(nickname)) {
    throw new BadLine(`${cite(word)} is not one of ${known.join(", ")}${didYouMean(word, known)}`);
  }
  if (nickname === "@reboot") warn(`@reboot has no equivalent; ${UNSCHEDULED}`);
  return NICKNAMES.get(nickname);
}

/** The expression that gives, in a schedule, the starts that these five fields give in cron; nothing if there are none. */
export function cronOfFields(fields: readonly string[], warn: Warn): string | undefined {
  const [minute = "", hour = "", day = "", month = "", weekday = ""] = fields;
  const minutes = valuesOf(minute, MINUTE, warn);
  const hours = valuesOf(hour, HOUR, warn);
  const days = valuesOf(day, DAY, warn);
  const months = valuesOf(month, MONTH, warn);
  const weekdays = valuesOf(weekday, WEEKDAY, warn);

  // Cron goes by the first character alone, so "*/2" asks for both fields to match, and "1-31" for either.
  const needsBoth = day.startsWith("*") || weekday.startsWith("*");
  const [anyDay, anyWeekday] = [days.length === 31, weekdays.length === 7];
  const dayExists = months.some((one) => (days[0] ?? 1) <= (MONTH_LENGTHS[one - 1] ?? 0));
  if (needsBoth && !dayExists) {
    warn(`there is no such day, so cron never runs this entry; ${UNSCHEDULED}`);
    return undefined;
  }
  const isDaily = !needsBoth && (anyDay || anyWeekday);
  const both = needsBoth && !anyDay ? "+" : "";
  return [
    written(minute, minutes, MINUTE),
    written(hour, hours, HOUR),
    isDaily ? "*" : written(day, days, DAY),
    written(month, months, MONTH),
    isDaily || anyWeekday ? "*" : both + ranges(weekdays, (one) => WEEKDAY.names?.[one]?.slice(0, 3) ?? ""),
  ].join(" ");
}

/** In order, each once, and with Sunday as 0. */
function valuesOf(text: string, field: KeywordField, warn: Warn): number[] {
  const values = new Set<number>();
  for (const item of new Set(text.split(","))) {
    const [, from = "", joint, to = "", step] = /^(\*|[a-z\d]*)(?:([-~])([a-z\d]*))?(?:\/(\d+))?$/i.exec(item) ?? [];
    const isRandom = joint === "~";
    if (from === "*" ? joint : !isRandom && (!from || (joint && !to))) {
      throw new BadLine(
        `the ${field.what} ${cite(text)} is not a value, range, step or list such as 5, 1-5, */2 or 1,3`,
      );
    }
    const first = from === "*" || !from ? field.low : numberOf(from, field);
    const end = to ? numberOf(to, field) : from === "*" || step || isRandom ? field.high : first;
    const last = field === WEEKDAY && end === 0 && first > 0 ? 7 : end;
    if (last < first) throw new BadLine(`the ${field.what} range ${cite(item)} runs backwards; write it as two ranges`);
    if (Number(step) === 0) throw new BadLine(`the ${field.what} ${cite(item)} has a step of 0`);
    if (isRandom)
      warn(`the random ${field.what} ${cite(item)} has no equivalent; its lowest choice, ${first}, is taken`);
    const stride = step ? Number(step) : isRandom ? Infinity : 1;
    for (let value = first; value <= last; value += stride) values.add(field === WEEKDAY ? value % 7 : value);
  }
  return [...values].sort((a, b) => a - b);
}

function numberOf(word: string, { what, low, high, names = [] }: KeywordField): number {
  const index = names.findIndex((name) => [name, name.slice(0, 3)].includes(word.toLowerCase()));
  const value = index >= 0 ? low + index : /^\d+$/.test(word) ? Number(word) : Number.NaN;
  if (value >= low && value <= high) return value;
  const example = names[1] ? `, or a name such as ${names[1].slice(0, 3)}` : "";
  throw new BadLine(`the ${what} ${cite(word)} is not a number from ${low} to ${high}${example}`);
}

/** A step over the whole field stays one, as it makes a rhythm of the minutes. The rest is spelt out. */
function written(text: string, values: readonly number[], { low, high }: KeywordField): string {
  if (values.length > high - low) return "*";
  return /^\*\/[1-9]\d*$/.test(text) && values.length > 1 ? text : ranges(values, String);
}

function ranges(values: readonly number[], spell: (value: number) => string): string {
  const firsts = values.filter((value) => !values.includes(value - 1));
  const lasts = values.filter((value) => !values.includes(value + 1));
  return firsts.map((first, index) => [...new Set([first, lasts[index] ?? first])].map(spell).join("-")).join(",");
}

import { Cron, CronPattern } from "croner";
import { errorText } from "../messages/wording.ts";
import type { Day } from "./days.ts";
import { SECOND_MS } from "./duration.ts";
import type { TimesOfDay } from "./times-of-day.ts";

export interface CronRule {
  readonly times: TimesOfDay;
  matches(day: Day): boolean;
}

const MAX_CACHED_RULES = 256;
const rules = new Map<string, CronRule>();

/** What is wrong with a cron expression, if anything. */
export function cronProblem(expression: string): string | undefined {
  const fields = expression.split(/\s+/).length;
  if (!expression.startsWith("@") && fields !== 5 && fields !== 6) {
    return "needs five fields (minute hour day month weekday), or six with seconds first";
  }
  try {
    cronRule(expression);
    return undefined;
  } catch (error) {
    return `is not valid: ${errorText(error).replace(/^CronPattern: /, "")}`;
  }
}

/** A cron expression as days and times on the clock face. Time zones are applied afterwards, for all schedules alike. */
export function cronRule(expression: string): CronRule {
  let rule = rules.get(expression);
  if (!rule) {
    if (rules.size >= MAX_CACHED_RULES) rules.clear();
    rule = parse(expression);
    rules.set(expression, rule);
  }
  return rule;
}

function parse(expression: string): CronRule {
  const pattern = new CronPattern(expression, undefined, { mode: "5-or-6-parts" });
  const cron = new Cron(expression, { mode: "5-or-6-parts", utcOffset: 0 });
  const chosen = (field: number[]): number[] => field.flatMap((on, value) => (on ? [value] : []));
  const [hours, minutes, seconds] = [chosen(pattern.hour), chosen(pattern.minute), chosen(pattern.second)];
  const times = hours.flatMap((hour) =>
    minutes.flatMap((minute) => seconds.map((second) => hour * 3600 + minute * 60 + second)),
  );
  const minuteField = expression.split(/\s+/).at(-5) ?? "";
  return {
    times: { seconds: times, paced: hours.length === 24 || /[*/]/.test(minuteField) },
    matches: (day) => cron.match(new Date(Date.parse(day) + (times[0] ?? 0) * SECOND_MS)),
  };
}

import { addDays, type Day, parseDay, periodOf } from "../../time/days.ts";
import { HOUR_MS } from "../../time/duration.ts";

/** The run number of the one absolute instance of a condition. */
export const ABSOLUTE_RUN = -1;
/** The run number of a condition that has a date, but belongs to no run: a global one, or one set by hand. */
export const NO_RUN = 0;

export type ConditionReference =
  | { readonly code: "RUN" | "DAT" | "WEK" | "MON" | "HRC"; readonly back: number }
  | { readonly code: "ABS" | "ANY" | "PWD" | "LNR" }
  | { readonly code: "date"; readonly date: Day };

const FORMS = "RUN, RUN-n, ABS, ANY, DAT, DAT-n, PWD, WEK, MON, HRC-n, LNR or a date";

export function parseReference(text: string): ConditionReference | { problem: string } {
  const [, code, back] = /^([A-Z]{3})(?:-(\d{1,4}))?$/.exec(text.toUpperCase()) ?? [];
  if (code === "RUN" || code === "DAT" || code === "WEK" || code === "MON") return { code, back: Number(back ?? 0) };
  if (code === "HRC" && Number(back) > 0) return { code, back: Number(back) };
  if ((code === "ABS" || code === "ANY" || code === "PWD" || code === "LNR") && !back) return { code };
  const parsed = /^\d/.test(text) ? parseDay(text) : { problem: `is not a reference; use ${FORMS}` };
  return "day" in parsed ? { code: "date", date: parsed.day } : parsed;
}

/** Which instances of a condition a reference means. */
export type Instances =
  | { readonly kind: "run"; readonly run: number }
  | { readonly kind: "dates"; readonly from: Day; readonly to: Day }
  | { readonly kind: "any" }
  | { readonly kind: "recent"; readonly withinMs: number }
  /** Those of another network's last run, whichever that is when the question is asked. */
  | { readonly kind: "last-run" };

/** The run on whose behalf a reference is resolved. */
export interface Standpoint {
  readonly date: Day;
  readonly isOwnNetwork: boolean;
  /** The number of the run that was activated `back` runs before this one. */
  earlierRun(back: number): number;
  previousWorkday(): Day;
}

export function instancesOf(reference: ConditionReference, standpoint: Standpoint): Instances {
  const oneDay = (day: Day): Instances => ({ kind: "dates", from: day, to: day });
  switch (reference.code) {
    case "RUN":
      return { kind: "run", run: standpoint.earlierRun(reference.back) };
    case "LNR":
      return standpoint.isOwnNetwork ? { kind: "run", run: standpoint.earlierRun(1) } : { kind: "last-run" };
    case "ABS":
      return { kind: "run", run: ABSOLUTE_RUN };
    case "ANY":
      return { kind: "any" };
    case "HRC":
      return { kind: "recent", withinMs: reference.back * HOUR_MS };
    case "DAT":
      return oneDay(addDays(standpoint.date, -reference.back));
    case "PWD":
      return oneDay(standpoint.previousWorkday());
    case "date":
      return oneDay(reference.date);
    case "WEK":
    case "MON": {
      const { first, last } = periodOf(standpoint.date, reference.code === "WEK" ? "week" : "month", -reference.back);
      return { kind: "dates", from: first, to: last };
    }
  }
}

/** Follows a condition's name in a message. */
export function describeInstances(instances: Instances): string {
  switch (instances.kind) {
    case "run":
      if (instances.run === NO_RUN) return "of an earlier run, of which there is none";
      return instances.run === ABSOLUTE_RUN ? "(absolute)" : `of run ${instances.run}`;
    case "dates":
      return `of ${instances.from}${instances.to === instances.from ? "" : ` to ${instances.to}`}`;
    case "any":
      return "of any run";
    case "recent":
      return `set in the last ${instances.withinMs / HOUR_MS} hours`;
    case "last-run":
      return "of its last run";
  }
}

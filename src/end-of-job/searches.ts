import { allActions } from "../definitions/kinds/end-of-job.ts";
import type { Job } from "../definitions/kinds/job.ts";
import type { Settings } from "../definitions/kinds/settings.ts";
import type { Search } from "./scanner.ts";

/** Of a job's sysout or JCL, this many lines go into the log. */
export const MAX_LOGGED_LINES = 1000;

/** What was found in a sysout, by the keys below. */
export type Found = Record<string, { line: string; value: string }[] | undefined>;

export const checkKey = (index: number): string => `check ${index}`;
export const codeKey = (code: string): string => `code ${code}`;
export const valueKey = (pattern: string): string => `value ${pattern}`;
export const messageKey = (index: number): string => `message ${index}`;
export const WHOLE_KEY = "whole";

/** What it finds has no say in the job's end. */
export const isForLog = (key: string): boolean => key === WHOLE_KEY || key.startsWith("message ");

/** All that any check, action or log setting may want of a job's sysout, so that it is read once. */
export function sysoutSearches({ endOfJob, log }: Job, { messageCodes = [] }: Settings): Map<string, Search> {
  const searches = new Map<string, Search>();
  const whole: Search = { text: "", keep: MAX_LOGGED_LINES + 1 };
  for (const { code } of messageCodes) searches.set(codeKey(code), { text: code, keep: 1 });
  for (const [index, check] of (endOfJob?.checks ?? []).entries()) {
    if ("sysout" in check) searches.set(checkKey(index), { text: check.sysout, isPattern: check.pattern, keep: 1 });
  }
  for (const { action } of allActions(endOfJob)) {
    if ("sysout" in action && action.sysout === "log") searches.set(WHOLE_KEY, whole);
    if ("fromSysout" in action && action.fromSysout) {
      searches.set(valueKey(action.fromSysout), { text: action.fromSysout, isPattern: true, keep: "last" });
    }
  }
  if (log?.sysout) searches.set(WHOLE_KEY, whole);
  for (const [index, entry] of (log?.messages ?? []).entries()) {
    const { code, containing } = typeof entry === "string" ? { code: entry, containing: undefined } : entry;
    searches.set(messageKey(index), { text: code, containing, keep: MAX_LOGGED_LINES + 1 });
  }
  return searches;
}

/** Whether anything reads the job's sysout at its end, or a file that a filter of its output may write. */
export function readsOutput(job: Job, settings: Settings): boolean {
  const readers = [...(job.endOfJob?.checks ?? []), ...allActions(job.endOfJob).map(({ action }) => action)];
  return (
    readers.some((one) => "routine" in one || "file" in one || "copySysout" in one) ||
    sysoutSearches(job, settings).size > 0
  );
}

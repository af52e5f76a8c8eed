import { stringify } from "yaml";
import { actionsAt } from "../definitions/kinds/end-of-job.ts";
import { inlineJcl, type Job, typesOf } from "../definitions/kinds/job.ts";

/** A part of a definition on one line, as it could be written. */
export function oneLine(part: unknown): string | undefined {
  if (part === undefined || typeof part === "string") return part;
  const text = stringify(part, { collectionStyle: "flow", lineWidth: 0, blockQuote: false });
  return text
    .trim()
    .replace(/^[{[]\s*|\s*[}\]]$/g, "")
    .replace(/\s*\n\s*/g, " ");
}

export function typeOf(job: Job): string {
  return typesOf(job).join();
}

export function jclSource(job: Job): string | undefined {
  return inlineJcl(job)?.text.trimEnd() ?? oneLine(typesOf(job).map((type) => job[type])[0]);
}

export function inputsOf({ after = [], inputs = [], resources = {} }: Job): string[] {
  return [
    ...after.map((job) => ({ after: job })),
    ...inputs,
    ...Object.entries(resources).map(([resource, need]) => ({ resource, need })),
  ].flatMap((part) => oneLine(part) ?? []);
}

export function endOfJobOf({ endOfJob, outputs = [], retry }: Job): { event: string; action: string }[] {
  const lines = (event: string, parts: readonly unknown[]): { event: string; action: string }[] =>
    parts.map((part) => ({ event, action: oneLine(part) ?? "" }));
  const actions = (place: Parameters<typeof actionsAt>[1]): unknown[] =>
    actionsAt(endOfJob, place).map(({ action }) => action);
  return [
    ...lines(`exit code over ${endOfJob?.maxExitCode}`, endOfJob?.maxExitCode === undefined ? [] : ["means not-ok"]),
    ...(endOfJob?.checks ?? []).flatMap(({ means = "not-ok", actions: _own, ...event }, index) =>
      lines(oneLine(event) ?? "", [`means ${means}`, ...actions(index)]),
    ),
    ...lines("ok", [...outputs, ...actions("ok")]),
    ...lines("not ok", [...(retry ? [{ retry }] : []), ...actions("notOk")]),
  ];
}

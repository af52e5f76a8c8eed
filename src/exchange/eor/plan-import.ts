import { checkDefinitions } from "../../check/check-definitions.ts";
import type { Finding } from "../../definitions/base/finding.ts";
import { isPattern, matchesPattern, nameKey } from "../../definitions/base/names.ts";
import { splitVersion } from "../../definitions/base/versions.ts";
import { type Catalog, catalogOf, type Definition, findNode, identityKey } from "../../definitions/kinds/definition.ts";
import type { Located } from "../../definitions/parse/parse-definitions.ts";
import { invalid } from "../../messages/refusal.ts";
import { type ReadObject, readObject } from "./read-object.ts";
import { type Mode, type ScanProblem, scan } from "./scan.ts";
import { IGNORED, type SiteMap } from "./site-map.ts";
import { type Draft, definitionOfDraft, isPlaceholder, targetOf, Workspace } from "./workspace.ts";

export interface ImportOptions {
  readonly mode: Mode;
  readonly owner?: string | undefined;
  readonly network?: string | undefined;
  readonly job?: string | undefined;
  readonly maxErrors: number;
  readonly maxWarnings: number;
  readonly keywordGap: number;
}

export interface Change {
  readonly draft: Draft;
  /** Nothing if it is to be deleted. */
  readonly definition: Definition | undefined;
}

export interface Plan {
  /** Those that the selection means. */
  readonly objects: ReadObject[];
  /** How many of them came before the import was cancelled. */
  readonly reached: number;
  readonly cancelled: string | undefined;
  readonly fatal: ScanProblem | undefined;
  readonly changes: Change[];
}

export const isRejected = ({ problems }: ReadObject): boolean => problems.some(({ severity }) => severity === "error");

export function reportFinding(object: ReadObject, { path, text, warning }: Finding): void {
  const keys = path.filter((step) => typeof step === "string");
  const paths = keys.map((_, dropped) => keys.slice(0, keys.length - dropped).join("."));
  const line = paths.map((one) => object.lineOfKey.get(one)).find(Boolean) ?? object.firstLine;
  if (!object.problems.some((known) => known.line === line && known.text === text))
    object.problems.push({ line, text, severity: warning ? "warning" : "error" });
}

/** The selection is for the objects that have such a key. */
function selector({ owner, network, job }: ImportOptions): (object: ReadObject) => boolean {
  const isOne = (name: string | undefined): boolean => name !== undefined && !isPattern(name);
  if ((network && !isOne(owner)) || (job && !isOne(network)))
    throw invalid("a network is selected only within one owner, and a job only within one network");
  const fits = (value: unknown, pattern = "*"): boolean =>
    pattern === "*" || typeof value !== "string" || matchesPattern(value, pattern);
  return (object) => {
    const target = targetOf(object);
    const isOwned = target && !["settings", "routine", "resource"].includes(target.kind);
    return (
      fits(isOwned && target.owner, owner) &&
      fits(target?.kind === "network" && splitVersion(target.name).name, network) &&
      fits(object.values.ofJob, job)
    );
  };
}

function nameMembers(objects: readonly ReadObject[], stored: Catalog): void {
  const taken = new Set(
    [...stored.all("member"), ...objects.map(({ values }) => values)].map(({ name }) => nameKey(String(name))),
  );
  let number = 0;
  const nameOf = (): string => `JCL-${String(number).padStart(4, "0")}`;
  for (const { known, values, mode } of objects) {
    if (known !== "JCL-MASTER" || values.ofJob !== undefined || values.name !== undefined || mode === "delete")
      continue;
    do number += 1;
    while (taken.has(nameOf()));
    values.name = nameOf();
  }
}

function limitReached(
  objects: readonly ReadObject[],
  { maxErrors, maxWarnings }: ImportOptions,
): { reached: number; cancelled?: string } {
  const counts = { error: 0, warning: 0, fatal: 0 };
  for (const [index, { problems }] of objects.entries()) {
    for (const { severity } of problems) counts[severity] += 1;
    if (counts.error >= maxErrors)
      return { reached: index + 1, cancelled: `the limit of ${maxErrors} errors is reached` };
    if (counts.warning >= maxWarnings)
      return { reached: index + 1, cancelled: `the limit of ${maxWarnings} warnings is reached` };
  }
  return { reached: objects.length };
}

/** Applies the first `reached` objects that are not rejected, and checks the outcome as a whole. Faults go to their objects. */
function replay(
  objects: readonly ReadObject[],
  reached: number,
  isCutShort: boolean,
  stored: Catalog,
  nowMs: number,
): Change[] {
  const workspace = new Workspace(stored);
  const lostJobs = new Map<Draft, Set<string>>();
  for (const [index, object] of objects.entries()) {
    if (index < reached && object.known && !isRejected(object))
      for (const finding of workspace.take(object)) reportFinding(object, finding);
    const target = targetOf(object);
    if (!target || (index < reached && object.known && !isRejected(object))) continue;
    const draft = workspace.draftOf(target);
    const { ofJob } = object.values;
    draft.losses.add(`${object.type} ${ofJob ?? target.name}`);
    if (object.mode !== "delete") lostJobs.getOrInsert(draft, new Set()).add(nameKey(String(ofJob)));
  }
  const hasOrphan = objects.some(
    (one) => (one.known === "JOB-MASTER" || one.known === "EOJ-CHECK-MASTER") && !targetOf(one),
  );
  const changes = [...workspace.drafts.values()]
    .filter((draft) => draft.objects.length > 0)
    .map((draft) => {
      if (hasOrphan) draft.losses.add("what may be its part, but names no network");
      if (isCutShort) draft.losses.add("what may follow a fatal error");
      return {
        draft,
        definition: definitionOfDraft(draft, lostJobs.get(draft) ?? new Set(), (name) =>
          isPlaceholder(stored.find(draft.identity), name),
        ),
      };
    });
  const located = changes.flatMap(({ draft, definition }): Located[] => {
    const jobs = [...draft.jobs.values()];
    const fault: Located["fault"] = (finding) => {
      const [key, index, ...below] = finding.path;
      const ofJob = key === "jobs" && typeof index === "number";
      const culprit =
        (ofJob ? jobs[index]?.by : draft.objects.findLast((one) => one.values.ofJob === undefined)) ??
        draft.objects.at(-1);
      if (culprit && !finding.warning) reportFinding(culprit, { ...finding, path: ofJob ? below : finding.path });
      return { file: identityKey(draft.identity), line: 0, text: finding.text, severity: "error" };
    };
    return definition ? [{ definition, fault }] : [];
  });
  checkDefinitions({ located, faults: [], unreadable: new Set() }, stored, nowMs);
  return changes;
}

/** Reads a file and works out what it would change, without changing anything. */
export function planImport(
  lines: readonly string[],
  options: ImportOptions,
  map: SiteMap,
  stored: Catalog,
  nowMs: number,
): Plan {
  const isKnown = (asKeyword: boolean) => (word: string, typed: string) => {
    const type = map.typeOf(typed);
    return type && type !== IGNORED ? map.isKnown(word, type, asKeyword) : asKeyword;
  };
  const isSelected = selector(options);
  const scanned = scan(lines, { ...options, isKeyword: isKnown(true), isIdentifier: isKnown(false) });
  const ownNodes = scanned.objects
    .filter((raw) => map.typeOf(raw.type) === "NODE-DEFINITION")
    .map((raw) => readObject({ ...raw, problems: [] }, map, () => true))
    .filter(isSelected)
    .flatMap(({ values }) => [values.name, values.number].map((value) => nameKey(String(value))));
  const known = catalogOf([], stored);
  const isNode = (name: string): boolean =>
    ownNodes.includes(nameKey(name).replace(/^0+(?=\d+$)/, "")) || findNode(known, name) !== undefined;
  const objects = scanned.objects
    .map((raw) => readObject(options.mode === "check" ? { ...raw, mode: "check" } : raw, map, isNode))
    .filter(isSelected);
  nameMembers(objects, stored);

  // Rejecting one object may take the ground from under another, so this goes on until nothing more is found.
  const standing = (): number => objects.filter((object) => !isRejected(object)).length;
  for (;;) {
    const [before, { reached, cancelled }] = [standing(), limitReached(objects, options)];
    const changes = [true, false].map((checks) => {
      const isOwn = ({ mode }: ReadObject): boolean => (mode === "check") === checks;
      return replay(
        objects.filter(isOwn),
        objects.slice(0, reached).filter(isOwn).length,
        scanned.fatal !== undefined,
        stored,
        nowMs,
      );
    });
    if (standing() === before && limitReached(objects, options).reached === reached)
      return {
        objects,
        reached,
        cancelled: limitReached(objects, options).cancelled ?? cancelled,
        fatal: scanned.fatal,
        changes: changes[1] ?? [],
      };
  }
}

import type { Fault } from "../../messages/refusal.ts";
import { cite } from "../../messages/wording.ts";
import type { Finding } from "../base/finding.ts";
import { DEFAULT_OWNER, NAME_PATTERN } from "../base/names.ts";
import { validate } from "../base/schema-findings.ts";
import { fields, oneOf } from "../base/values.ts";
import { type Definition, documentSchemas, identityKey } from "../kinds/definition.ts";
import { parseYaml, type SourceFile, type YamlDocument } from "./parse-yaml.ts";

/** A definition that can say where in its file a finding lies. */
export interface Located {
  readonly definition: Definition;
  fault(finding: Finding): Fault;
}

export interface Parsed {
  readonly located: Located[];
  readonly faults: Fault[];
  /** Definitions that are there but did not pass their schema. */
  readonly unreadable: Set<string>;
}

/** In `unreadable`: a document was so broken that it may have been any definition. */
export const ANY_DEFINITION = "*";

type DocumentKind = keyof typeof documentSchemas;
const kindSchema = fields({ kind: oneOf(...(Object.keys(documentSchemas) as [DocumentKind, ...DocumentKind[]])) });
const ROUTINE_FILE = /(?<name>[^/]*)\.(?<language>js|ts)$/i;

/** Reads each file by itself: syntax and schema. */
export function parseDefinitions(files: readonly SourceFile[]): Parsed {
  const parsed: Parsed = { located: [], faults: [], unreadable: new Set() };
  for (const file of files) {
    const routine = ROUTINE_FILE.exec(file.path)?.groups;
    if (routine) {
      addRoutine(parsed, file, routine.name ?? "", routine.language?.toLowerCase() === "ts" ? "ts" : "js");
      continue;
    }
    const { documents, faults } = parseYaml(file);
    for (const fault of faults) parsed.faults.push(fault);
    if (faults.length > 0) parsed.unreadable.add(ANY_DEFINITION);
    for (const document of documents) addDocument(parsed, file, document);
  }
  return parsed;
}

/** For definitions that are data already, which saves reading YAML. A fault's file is the place in the list. */
export function parseValues(values: readonly unknown[]): Parsed {
  const parsed: Parsed = { located: [], faults: [], unreadable: new Set() };
  for (const [index, value] of values.entries())
    addDocument(parsed, { path: String(index), text: "" }, { value, lineOf: () => 1 });
  return parsed;
}

function faultMaker(file: SourceFile, lineOf: YamlDocument["lineOf"]): Located["fault"] {
  return ({ path, textLine, text, warning }) => ({
    file: file.path,
    line: lineOf(path, textLine),
    text,
    severity: warning ? "warning" : "error",
  });
}

function addRoutine(parsed: Parsed, file: SourceFile, name: string, language: "js" | "ts"): void {
  const fault = faultMaker(file, (_, textLine) => textLine ?? 1);
  if (NAME_PATTERN.test(name)) {
    parsed.located.push({ definition: { kind: "routine", name, language, source: file.text }, fault });
  } else {
    const text = `${cite(name)} is not a routine name; rename the file to letters, digits, "-" and "_"`;
    parsed.faults.push(fault({ path: [], text }));
  }
}

function addDocument(parsed: Parsed, file: SourceFile, { value, lineOf }: YamlDocument): void {
  const fault = faultMaker(file, lineOf);
  // JSON has no document separator, so a list at the top holds several definitions.
  const entries: unknown[] = Array.isArray(value) ? value : [value];
  for (const [index, entry] of entries.entries()) {
    const entryFault: Located["fault"] = Array.isArray(value)
      ? (finding) => fault({ ...finding, path: [index, ...finding.path] })
      : fault;
    const result = parseEntry(entry, parsed.unreadable);
    if ("value" in result) parsed.located.push({ definition: result.value, fault: entryFault });
    else for (const finding of result.findings) parsed.faults.push(entryFault(finding));
  }
}

function parseEntry(entry: unknown, unreadable: Set<string>): { value: Definition } | { findings: Finding[] } {
  const { $schema: _editorHint, ...body }: Record<string, unknown> = typeof entry === "object" ? { ...entry } : {};
  if (body.kind === undefined) {
    const text = `"kind" is missing; start each document with one of: kind: ${Object.keys(documentSchemas).join(" | ")}`;
    return { findings: [{ path: [], text }] };
  }
  const head = validate(kindSchema, { kind: body.kind });
  if ("findings" in head) return head;
  const { kind } = head.value;
  const result = validate(documentSchemas[kind], { ...body, kind });
  if ("findings" in result) {
    unreadable.add(identityKey({ kind, owner: String(body.owner ?? DEFAULT_OWNER), name: String(body.name) }));
  }
  return result;
}

import { z } from "zod";
import { validate } from "../../definitions/base/schema-findings.ts";
import { fields, text } from "../../definitions/base/values.ts";
import { parseYaml, type SourceFile } from "../../definitions/parse/parse-yaml.ts";
import type { Fault } from "../../messages/refusal.ts";
import { cite, didYouMean, plural } from "../../messages/wording.ts";
import { keywordsOf } from "./keywords.ts";
import {
  OBJECT_TYPES,
  type ObjectType,
  OTHER_KEYWORDS,
  SHORT_DESCRIPTION,
  TYPE_ALIASES,
  type TypeName,
} from "./mapping.ts";

export const IGNORED = "IGNORE";

/** A key that is left empty is not filled in yet. */
const renamings = z.union([z.record(z.string(), text), z.literal("").transform(() => ({}))]);
const mapSchema = fields({
  objects: renamings.optional(),
  keywords: z.union([z.record(z.string(), renamings), z.literal("").transform(() => ({}))]).optional(),
});

const upper = (names: Record<string, string> = {}): Map<string, string> =>
  new Map(Object.entries(names).flatMap(([from, to]) => (to ? [[from.toUpperCase(), to.toUpperCase()]] : [])));

/** What the names of one site's files mean, and which of them nobody has explained. */
export class SiteMap {
  private types = new Map<string, string>();
  private keywords = new Map<string, Map<string, string>>();
  private readonly unknownTypes = new Map<string, number>();
  private readonly unknownKeywords = new Map<string, Map<string, number>>();

  /** Returns the file's faults. */
  load(file: SourceFile): Fault[] {
    const {
      documents: [document],
      faults,
    } = parseYaml(file);
    const fault = (path: PropertyKey[], problem: string): Fault => ({
      file: file.path,
      line: document?.lineOf(path) ?? 1,
      text: problem,
      severity: "error",
    });
    const read = validate(mapSchema, document?.value ?? {});
    if ("findings" in read)
      return [...faults, ...read.findings.map(({ path, text: problem }) => fault([...path], problem))];
    this.types = upper(read.value.objects);
    for (const name of Object.keys(read.value.objects ?? {}))
      if (this.types.has(name.toUpperCase()) && !this.typeOf(name.toUpperCase()))
        faults.push(fault(["objects", name], `name one of ${Object.keys(OBJECT_TYPES).join(", ")}, or ignore`));
    for (const [typed, names] of Object.entries<Record<string, string>>(read.value.keywords ?? {})) {
      const type = this.typeOf(typed.toUpperCase());
      if (!type) faults.push(fault(["keywords", typed], `${cite(typed)} is no object type`));
      if (!type || type === IGNORED) continue;
      this.keywords.set(type, upper(names));
      for (const [from, to] of Object.entries(names)) {
        if (to && !this.isKnown(from.toUpperCase(), type, true) && !this.isKnown(from.toUpperCase(), type, false))
          faults.push(
            fault(
              ["keywords", typed, from],
              `${cite(to)} is no keyword of ${type}${didYouMean(to, keywordsOf(type).fields.keys())}`,
            ),
          );
      }
    }
    return faults;
  }

  typeOf(typed: string): TypeName | typeof IGNORED | undefined {
    const name = this.types.get(typed) ?? TYPE_ALIASES[typed] ?? typed;
    return name === IGNORED || Object.hasOwn(OBJECT_TYPES, name) ? (name as TypeName) : undefined;
  }

  keywordOf(typed: string, type: TypeName): string {
    const { aliases }: ObjectType = OBJECT_TYPES[type];
    return this.keywords.get(type)?.get(typed) ?? aliases?.[typed] ?? typed;
  }

  /** As a keyword, or else as a group's identifier. */
  isKnown(typed: string, type: TypeName, asKeyword: boolean): boolean {
    const word = this.keywordOf(typed, type);
    const { fields: known, groups } = keywordsOf(type);
    return (
      word === IGNORED ||
      (asKeyword ? known.has(word) || word in OTHER_KEYWORDS || word === SHORT_DESCRIPTION.keyword : groups.has(word))
    );
  }

  noteUnknown(name: string, type?: TypeName): void {
    const counts = type ? this.unknownKeywords.getOrInsert(type, new Map()) : this.unknownTypes;
    counts.set(name, (counts.get(name) ?? 0) + 1);
  }

  /** A map file with all that is mapped already, and an empty entry for each unknown name. Nothing if there is none. */
  toFillIn(): string | undefined {
    if (this.unknownTypes.size + this.unknownKeywords.size === 0) return undefined;
    const key = (name: string): string => (/^[\w-]+$/.test(name) ? name : JSON.stringify(name));
    const entries = (
      indent: string,
      known: Map<string, string> | undefined,
      unknown: Map<string, number> | undefined,
    ): string[] => [
      ...[...(known ?? [])].map(([from, to]) => `${indent}${key(from)}: ${to}`),
      ...[...(unknown ?? [])]
        .filter(([name]) => !known?.has(name))
        .map(([name, count]) => `${indent}${key(name)}: # ${plural(count, "time")}`),
    ];
    return [
      "# Give each name one that `jobnet import --keywords` lists, or ignore.",
      "objects:",
      ...entries("  ", this.types, this.unknownTypes),
      "keywords:",
      ...[...new Set([...this.keywords.keys(), ...this.unknownKeywords.keys()])].flatMap((type) => [
        `  ${type}:`,
        ...entries("    ", this.keywords.get(type), this.unknownKeywords.get(type)),
      ]),
      "",
    ].join("\n");
  }
}

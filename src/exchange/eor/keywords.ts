import { z } from "zod";
import { day } from "../../definitions/base/values.ts";
import { documentSchemas } from "../../definitions/kinds/definition.ts";
import { checkSchema } from "../../definitions/kinds/end-of-job.ts";
import { jobSchema } from "../../definitions/kinds/job.ts";
import { networkSchema } from "../../definitions/kinds/network.ts";
import { TIME_PATTERN } from "../../time/zoned-time.ts";
import { LINE_KEYS, OBJECT_TYPES, type ObjectType, type TypeName } from "./mapping.ts";

export type Format = "text" | "lines" | "number" | "date" | "time" | "logical";

/** One key of a definition, with every form that its schema allows. */
export interface KeywordField {
  readonly key: string;
  readonly parent: KeywordField | undefined;
  readonly keyword: string;
  /** The bare word that begins an entry, if it is a periodic group. */
  readonly identifier: string;
  readonly children: Map<string, KeywordField>;
  format?: Format;
  /** It may be a single value, and it may be a list. */
  isSingle?: boolean;
  isList?: boolean;
  /** A list with entries that have keys. */
  isGroup?: boolean;
  /** A mapping of any names. It is a periodic group; an entry has its `name`, and a `value` or that value's keys. */
  isRecord?: boolean;
}

export interface Keywords {
  readonly root: KeywordField;
  readonly fields: Map<string, KeywordField>;
  readonly groups: Map<string, KeywordField>;
}

interface Shape {
  readonly type?: string | string[];
  readonly anyOf?: Shape[];
  readonly items?: Shape;
  readonly properties?: Record<string, Shape>;
  readonly additionalProperties?: Shape | boolean;
  readonly pattern?: string;
  readonly format?: string;
}

export const ENTRY_NAME = "$name";
export const ENTRY_VALUE = "$value";

function formatOf({ type, pattern, format }: Shape, path: string): Format {
  if (LINE_KEYS.has(path)) return "lines";
  if (format === "date") return "date";
  if (pattern === TIME_PATTERN.source) return "time";
  if (type === "boolean") return "logical";
  return type === "integer" || String(type) === "number,string,boolean" ? "number" : "text";
}

function schemaOf({ kind, holds }: ObjectType): z.ZodType {
  if (holds === "job") return jobSchema.omit({ name: true });
  if (holds === "check") return checkSchema;
  return kind === "network" ? networkSchema.omit({ jobs: true }) : documentSchemas[kind];
}

function build(type: ObjectType): Keywords {
  const root: KeywordField = { key: "", parent: undefined, keyword: "", identifier: "", children: new Map() };
  const all: KeywordField[] = [];
  const child = (parent: KeywordField, key: string, path: string): KeywordField =>
    parent.children.getOrInsertComputed(key, () => {
      const word = key === ENTRY_NAME ? "KEY" : key === ENTRY_VALUE ? "IS" : key.replace(/[A-Z]/g, "-$&").toUpperCase();
      const keyword = type.names[path] ?? (parent === root ? word : `${parent.keyword}-${word}`);
      const field = {
        key,
        parent,
        keyword,
        identifier: type.names[`${path}.`] ?? `${keyword}-ENTRY`,
        children: new Map(),
      };
      all.push(field);
      return field;
    });

  const walk = (field: KeywordField, path: string, shape: Shape, inList: boolean, owner = field): void => {
    const below = (key: string): string => (path ? `${path}.${key}` : key);
    if (shape.anyOf) for (const form of shape.anyOf) walk(field, path, form, inList, owner);
    else if (shape.type === "array") {
      field.isList = true;
      walk(field, path, shape.items ?? {}, true, owner);
    } else if (shape.properties) {
      field.isGroup ||= inList;
      for (const [key, inner] of Object.entries(shape.properties))
        if (below(key) !== "kind") walk(child(owner, key, below(key)), below(key), inner, false);
    } else if (typeof shape.additionalProperties === "object") {
      field.isRecord = true;
      walk(child(field, ENTRY_NAME, below(ENTRY_NAME)), below(ENTRY_NAME), {}, false);
      walk(child(field, ENTRY_VALUE, below(ENTRY_VALUE)), path, shape.additionalProperties, false, field);
    } else {
      const format = formatOf(shape, path);
      field.format = (field.format ?? format) === format ? format : "text";
      field.isSingle ||= !inList;
    }
  };
  const shape = z.toJSONSchema(schemaOf(type), {
    io: "input",
    unrepresentable: "any",
    override: ({ zodSchema, jsonSchema }) => {
      if ((zodSchema as unknown) === day) jsonSchema.format = "date";
    },
  });
  walk(root, "", shape as Shape, false);
  if (type.holds !== "definition")
    for (const key of ["owner", "ofNetwork", "ofVersion", "ofJob"]) walk(child(root, key, key), key, {}, false);

  const fields = new Map(all.map((field) => [field.keyword, field]));
  if (fields.size < all.length)
    throw new Error(`two keys share ${all.find((field) => fields.get(field.keyword) !== field)?.keyword}`);
  return {
    root,
    fields,
    groups: new Map(all.filter((field) => field.isGroup || field.isRecord).map((field) => [field.identifier, field])),
  };
}

const built = new Map<TypeName, Keywords>();

/** Made from the schema, so that no key of a definition can be left out of an export. */
export function keywordsOf(name: TypeName): Keywords {
  return built.getOrInsertComputed(name, () => build(OBJECT_TYPES[name]));
}

export function pathOf(field: KeywordField): string[] {
  return field.parent ? [...pathOf(field.parent), field.key].filter((key) => !key.startsWith("$")) : [];
}

import { z } from "zod";
import { documentSchemas } from "./definition.ts";

export type JsonSchema = Record<string, unknown>;

/** JSON Schema for what a schema accepts (`input`) or for what it puts out. */
export function toJsonSchema(schema: z.ZodType, io: "input" | "output"): JsonSchema {
  const { $schema: _dialect, ...body } = z.toJSONSchema(schema, {
    io,
    unrepresentable: "any",
    override: ({ jsonSchema }) => {
      if (!jsonSchema.singleItemAllowed) return;
      delete jsonSchema.singleItemAllowed;
      const { items, maxItems } = jsonSchema;
      if (io === "output" || typeof items !== "object" || Array.isArray(items)) return;
      for (const key of ["type", "items", "maxItems"]) delete jsonSchema[key];
      jsonSchema.anyOf = [{ type: "array", items, maxItems }, items];
    },
  });
  return body;
}

/** The schema that editors check definition files against. Choosing by `kind` keeps their messages precise. */
export function definitionsJsonSchema(): JsonSchema {
  return {
    $schema: "https://json-schema.org/draft/2020-12/schema",
    title: "jobnet definition",
    type: "object",
    required: ["kind"],
    properties: { kind: { enum: Object.keys(documentSchemas) } },
    allOf: Object.entries(documentSchemas).map(([kind, schema]) => ({
      if: { properties: { kind: { const: kind } } },
      // biome-ignore lint/suspicious/noThenProperty: the keyword is JSON Schema's
      then: toJsonSchema(schema.extend({ $schema: z.string().optional() }), "input"),
    })),
  };
}

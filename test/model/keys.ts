import { readFileSync } from "node:fs";

const schema = JSON.parse(readFileSync(`${import.meta.dir}/../../docs/definitions.schema.json`, "utf8"));

/** Keys that are the same in several places count once. */
const shortened = (path) =>
  path
    .replace(/^network\.jobs\.endOfJob\.(ok|notOk|checks\.actions)\./, "action.")
    .replace(/^.*\.(onlyOn|exceptOn|schedule)\./, "schedule.")
    .replace(/^.*\.(earliestStart|latestStart|deadline|until)\./, "time.")
    .replace(/^settings\.defaults\.((unix|zos)\.)?(?!unix$|zos$)/, "network.")
    .replace(/^network\.jobs\./, "job.")
    .replace(/^\w+\.slurm\./, "slurm.");

function* keysOfSchema(node, path) {
  if (typeof node !== "object") return;
  if (node.$ref)
    yield* keysOfSchema(
      node.$ref
        .split("/")
        .slice(1)
        .reduce((inner, key) => inner[key], schema),
      path,
    );
  for (const inner of [node.anyOf, node.oneOf, node.allOf, node.then, node.items].flat())
    yield* keysOfSchema(inner, path);
  yield* keysOfSchema(node.additionalProperties, `${path}.*`);
  const { kind, $schema: _, ...properties } = node.properties ?? {};
  const own = kind?.const ?? path;
  for (const [key, inner] of Object.entries(properties)) {
    yield `${own}.${key}`;
    yield* keysOfSchema(inner, `${own}.${key}`);
  }
}

/** Every key that a definition can have, such as `job.cyclic.until`. */
export const ALL_KEYS = new Set(keysOfSchema(schema, "").map(shortened));

/** The keys under which users choose the names. */
const RECORDS = /\.(resources|symbols|set|env)$/;

export function* keysIn(value, path = value.kind) {
  if (typeof value !== "object") return;
  for (const [key, inner] of Object.entries(value)) {
    const own = Array.isArray(value) ? path : `${path}.${RECORDS.test(path) ? "*" : key}`;
    yield shortened(own);
    yield* keysIn(inner, own);
  }
}

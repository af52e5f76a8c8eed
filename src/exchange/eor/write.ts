import { type Definition, identityOf } from "../../definitions/kinds/definition.ts";
import { ENTRY_NAME, ENTRY_VALUE, type KeywordField, keywordsOf } from "./keywords.ts";
import { OBJECT_TYPES, SHORT_DESCRIPTION, type TypeName } from "./mapping.ts";
import { EMPTY_LIST, EMPTY_MAPPING, MAX_LINE_BYTES } from "./scan.ts";

type Values = Record<string, unknown>;

/** Room for the keyword's line to end, and for the next piece to open and close. */
const WRAP_BYTES = MAX_LINE_BYTES - 16;

function textOf({ format }: KeywordField, value: unknown): string {
  if (typeof value === "boolean") return value ? "Y" : "N";
  const text = String(value);
  if (format === "date") return text.replaceAll("-", "");
  return format === "time"
    ? text
        .split(":")
        .map((part) => part.padStart(2, "0"))
        .join("")
        .padEnd(6, "0")
    : text;
}

/** Anything but a plain word is quoted, so no text is taken for syntax. Pieces that follow each other are one value. */
function fieldLines(keyword: string, text: string): string[] {
  const head = ` ${keyword}=`;
  if (/^[\w.+-]{1,100}$/.test(text) && !/^END-OBJECT$|-ENTRY$/i.test(text)) return [head + text];
  const lines: string[] = [];
  let [line, bytes, isOpen] = [`${head}"`, head.length + 1, true];
  for (const character of text) {
    if (bytes > WRAP_BYTES) {
      lines.push(line + (isOpen ? '"' : ""));
      [line, bytes, isOpen] = ["  ", 2, false];
    }
    const isControl = /[\p{Cc}\u2028\u2029\uFEFF]/u.test(character);
    const piece = isControl
      ? `${isOpen ? '"' : ""} H'${Buffer.from(character).toHex().toUpperCase()}' `
      : (isOpen ? "" : '"') + character.replace('"', '""');
    [line, bytes, isOpen] = [line + piece, bytes + Buffer.byteLength(piece), !isControl];
  }
  return [...lines, line + (isOpen ? '"' : "")].map((one) => one.trimEnd());
}

function* keyLines(parent: KeywordField, values: Values): Generator<string> {
  for (const [key, field] of parent.children) if (values[key] !== undefined) yield* valueLines(field, values[key]);
}

function* valueLines(field: KeywordField, value: unknown): Generator<string> {
  const { keyword } = field;
  if (typeof value !== "object" || value === null) {
    const text = textOf(field, value);
    const isShort = keyword === "DESCRIPTION" && text.length <= SHORT_DESCRIPTION.maxLength && !text.includes("\n");
    for (const line of field.format === "lines" ? text.split("\n") : [text])
      yield* fieldLines(isShort ? SHORT_DESCRIPTION.keyword : keyword, line);
  } else if (Object.values(value).every((one) => one === undefined))
    yield ` ${keyword}=${Array.isArray(value) ? EMPTY_LIST : EMPTY_MAPPING}`;
  else if (Array.isArray(value)) {
    for (const entry of value) {
      if (typeof entry === "object") yield ` ${field.identifier}`;
      yield* typeof entry === "object" ? keyLines(field, entry) : valueLines(field, entry);
    }
  } else if (field.isRecord) {
    for (const [name, entry] of Object.entries(value)) {
      const hasKeys =
        typeof entry === "object" && !Array.isArray(entry) && Object.values(entry).some((one) => one !== undefined);
      yield ` ${field.identifier}`;
      yield* keyLines(field, { [ENTRY_NAME]: name, ...(hasKeys ? entry : { [ENTRY_VALUE]: entry }) });
    }
  } else yield* keyLines(field, value as Values);
}

function objectText(type: TypeName, name: string, values: Values, keys: Values = {}): string {
  const { root } = keywordsOf(type);
  const lines = [`OBJECT=${type}`, ...keyLines(root, keys), ...keyLines(root, values)];
  return `${lines.join("\n")}\nEND-OBJECT /* ${type} ${name} ${lines.length + 1} lines\n`;
}

/** A definition as the objects of an export file. */
export function eorText(definition: Definition): string {
  const type = (Object.keys(OBJECT_TYPES) as TypeName[]).find(
    (name) => OBJECT_TYPES[name].kind === definition.kind,
  ) as TypeName;
  const head = objectText(type, identityOf(definition).name, { ...definition });
  if (definition.kind !== "network") return head;
  const { owner, name: ofNetwork, version: ofVersion, jobs } = definition;
  return (
    head +
    jobs
      .map((job) => objectText("JOB-MASTER", job.name, job, { owner, ofNetwork, ofVersion, ofJob: job.name }))
      .join("")
  );
}

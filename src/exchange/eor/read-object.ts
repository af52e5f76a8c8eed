import { FRAME_KEYS } from "../../definitions/kinds/time-frame.ts";
import { cite, didYouMean } from "../../messages/wording.ts";
import { ENTRY_NAME, ENTRY_VALUE, type KeywordField, keywordsOf, pathOf } from "./keywords.ts";
import { JOB_TYPE_CODES, OTHER_KEYWORDS, SHORT_DESCRIPTION, type TypeName } from "./mapping.ts";
import { EMPTY_LIST, EMPTY_MAPPING, type RawObject, type Word } from "./scan.ts";
import { IGNORED, type SiteMap } from "./site-map.ts";

export type Values = Record<string, unknown>;

export interface ReadObject extends RawObject {
  /** Nothing if its type is unknown or ignored. */
  readonly known: TypeName | undefined;
  readonly values: Values;
  /** The keywords whose values could not be kept. */
  readonly lost: string[];
  readonly grants: string[];
  lastRun?: string;
  /** The first line of each key, by its path without indexes. */
  readonly lineOfKey: Map<string, number>;
}

/** The occurrences of a key, and those of the keys below it. */
interface Slot {
  readonly items: unknown[];
  readonly below: Map<KeywordField, Slot>;
  readonly entries: Slot[];
}

const newSlot = (): Slot => ({ items: [], below: new Map(), entries: [] });
const isSlot = (item: unknown): item is Slot => typeof item === "object" && item !== null && "below" in item;
const LOGICAL: Record<string, boolean> = { Y: true, YES: true, TRUE: true, N: false, NO: false, FALSE: false };

/** The value as a definition writes it, or what is wrong with it. */
function convert({ format, key }: KeywordField, text: string): { value: unknown } | { problem: string } {
  if (format === "logical")
    return Object.hasOwn(LOGICAL, text.toUpperCase())
      ? { value: String(LOGICAL[text.toUpperCase()]) }
      : { problem: "is not Y or N" };
  if (format === "number") {
    const [, whole, decimals = ""] = /^([+-]?\d+)(?:[.,](\d*))?$/.exec(text) ?? [];
    return whole
      ? {
          value: `${whole.replace(/^([+-]?)0+(?=\d)/, "$1")}.${decimals.slice(0, 2)}`.replace(/\.?0*$/, (end) =>
            end.startsWith(".") ? "" : end,
          ),
        }
      : { problem: "is not a number" };
  }
  const [, hours, minutes, seconds] = (format === "time" && /^(\d\d)(\d\d)(\d\d)$/.exec(text)) || [];
  if (!hours) return { value: text };
  const at = `${hours === "24" ? "00" : hours}:${minutes}${seconds === "00" ? "" : `:${seconds}`}`;
  if (hours !== "24") return { value: at };
  return FRAME_KEYS.some((one) => one === key)
    ? { value: { at, days: "1" } }
    : { problem: "is in the next day; write it there, from 000000" };
}

function keysOf({ below }: Slot): Values {
  return Object.fromEntries([...below].map(([field, slot]) => [field.key, valueIn(field, slot)]));
}

function valueIn(field: KeywordField, slot: Slot): unknown {
  const items = slot.items.map((item) => (isSlot(item) ? keysOf(item) : item));
  if (items.length === 0) return keysOf(slot);
  if (field.format === "lines") return items.join("\n");
  if (field.isRecord && slot.entries.length > 0)
    return Object.fromEntries(
      (items as Values[]).map(({ [ENTRY_NAME]: name = "", [ENTRY_VALUE]: value, ...keys }) => [name, value ?? keys]),
    );
  const [first] = items;
  const isEmptyMark = slot.entries.length === 0 && typeof first === "object";
  return items.length === 1 && (field.isSingle || isEmptyMark) && slot.entries.length === 0 ? first : items;
}

export function readObject(raw: RawObject, map: SiteMap, isNode: (name: string) => boolean): ReadObject {
  const type = map.typeOf(raw.type);
  const known = type === IGNORED ? undefined : type;
  const object: ReadObject = { ...raw, known, values: {}, lost: [], grants: [], lineOfKey: new Map() };
  const report = ({ line }: Pick<Word, "line">, text: string, severity: "error" | "warning" = "error"): void =>
    void object.problems.push({ line, text, severity });
  if (!known) {
    if (!type) {
      map.noteUnknown(raw.type);
      report({ line: raw.firstLine }, `${cite(raw.type)} is no object type`);
    }
    const key = (keyword: string): string | undefined => raw.words.find((word) => word.keyword === keyword)?.value;
    return {
      ...object,
      values: { owner: key("OWNER"), ofNetwork: key("NETWORK"), ofVersion: key("NETWORK-VERSION"), ofJob: key("JOB") },
    };
  }

  const { root, fields, groups } = keywordsOf(known);
  const top = newSlot();
  /** Within the last entry of each group that the field belongs to. */
  const slotOf = (field: KeywordField, word: Word): Slot | undefined => {
    const { parent = root } = field;
    const outer = parent === root ? top : slotOf(parent, word);
    const holder = parent.isGroup || parent.isRecord ? outer?.entries.at(-1) : outer;
    if (outer && !holder) report(word, `${word.keyword} needs ${parent.identifier} before it`);
    return holder?.below.getOrInsertComputed(field, newSlot);
  };
  const lose = (word: Word, why: string): void => {
    object.lost.push(word.keyword);
    report(word, `${word.keyword} ${why}; the network is held`, "warning");
  };
  const seen = new Set<string>();
  const takeOther = (word: Word, keyword: string, value: string): void => {
    const role = OTHER_KEYWORDS[keyword];
    if (seen.has(keyword) && role !== "grant") report(word, `${word.keyword} occurs twice`);
    seen.add(keyword);
    if (value === "") return;
    if (role === "grant") object.grants.push(value);
    else if (role === "foreign") lose(word, "has no equivalent");
    else if (role === "last-run" && !/^\d{1,9}$/.test(value))
      report(word, `${word.keyword}: ${cite(value)} is not a run number`);
    else if (role === "last-run") object.lastRun = value;
    else if (role === "job-type" && !JOB_TYPE_CODES.includes(value.toUpperCase()))
      report(word, `${word.keyword}: ${cite(value)} is not one of ${JOB_TYPE_CODES.join(", ")}`);
    else if (role === "job-type") object.values.jobType = value.toUpperCase();
  };
  const takeField = (word: Word, field: KeywordField, value: string): void => {
    const isMark = !word.isQuoted && (value === EMPTY_LIST || value === EMPTY_MAPPING);
    if (!word.isQuoted && value === "" && field.format !== "lines") return;
    if ((field.key === "node" || field.key === "jclNode") && !isNode(value)) {
      lose(word, `names the node ${cite(value)}, which is not defined`);
      return;
    }
    if (!word.isQuoted && field.format !== "lines" && /\s[A-Z][A-Z\d-]+=/.test(value))
      lose(word, "seems to run into an unknown keyword");
    const converted = isMark ? { value: value === EMPTY_LIST ? [] : {} } : convert(field, value);
    const slot = slotOf(field, word);
    const inGroup = field.parent?.isGroup || field.parent?.isRecord;
    object.lineOfKey.getOrInsert(pathOf(field).join("."), word.line);
    if ("problem" in converted) report(word, `${word.keyword}: ${cite(value)} ${converted.problem}`);
    else if (slot?.items.length && !field.isList && field.format !== "lines")
      report(word, `${word.keyword} occurs twice${inGroup ? ` in one ${field.parent?.identifier}` : ""}`);
    else if (field.key === ENTRY_NAME && seen.has(`${field.keyword} ${value}`) && field.parent?.parent === root)
      report(word, `${word.keyword}: ${cite(value)} has two entries`);
    else slot?.items.push(converted.value);
    if (field.key === ENTRY_NAME) seen.add(`${field.keyword} ${value}`);
  };

  for (const word of raw.words) {
    const keyword = map.keywordOf(word.keyword, known);
    const { value } = word;
    const isShort = keyword === SHORT_DESCRIPTION.keyword;
    const field = value === undefined ? groups.get(keyword) : fields.get(isShort ? "DESCRIPTION" : keyword);
    if (isShort) takeOther(word, keyword, "");
    if (keyword === IGNORED) object.lost.push(word.keyword);
    else if (isShort && (value?.length ?? 0) > SHORT_DESCRIPTION.maxLength)
      report(word, `${word.keyword} has more than ${SHORT_DESCRIPTION.maxLength} characters`);
    else if (field && value !== undefined) takeField(word, field, value);
    else if (field) {
      const [slot, entry] = [slotOf(field, word), newSlot()];
      slot?.items.push(entry);
      slot?.entries.push(entry);
    } else if (value !== undefined && keyword in OTHER_KEYWORDS) takeOther(word, keyword, value);
    else {
      map.noteUnknown(word.keyword, known);
      const hint =
        object.problems.length < 10 ? didYouMean(keyword, (value === undefined ? groups : fields).keys()) : "";
      report(word, `${word.keyword} is no ${value === undefined ? "group" : "keyword"} of ${known}${hint}`);
    }
  }
  const mixed = (slot: Slot): KeywordField | undefined =>
    [...slot.below]
      .map(([field, inner]) =>
        inner.items.length > 0 && inner.below.size > 0 ? field : [inner, ...inner.entries].map(mixed).find(Boolean),
      )
      .find(Boolean);
  const clash = mixed(top);
  if (clash)
    report(
      { line: object.lineOfKey.get(pathOf(clash).join(".")) ?? raw.firstLine },
      `${clash.keyword} cannot stand together with the keywords that begin with it`,
    );
  return { ...object, values: { ...keysOf(top), ...object.values } };
}

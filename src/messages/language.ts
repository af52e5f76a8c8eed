import { catalogue } from "./catalogue.ts";
import type { Help } from "./help/help.ts";
import { help } from "./help/index.ts";

export const LANGUAGES = ["en", "de"] as const;
export type Language = (typeof LANGUAGES)[number];

export interface Explanation {
  readonly code: string;
  /** The message with its placeholders unfilled. */
  readonly text: string;
  readonly explanation: string;
  readonly remedy: string;
}

interface Entry {
  readonly text: string;
  readonly help: Help;
}

/** An English text cut at its placeholders: the literal text before the first, and each with what follows it. */
interface Template extends Entry {
  readonly head: string;
  readonly slots: readonly { readonly name: string; readonly tail: string }[];
}

const PLACEHOLDER = /\{(\w+)\}/g;
const USERS_CODE = /^EOR8(?!000)\d{3}$/;

const USERS_ENTRY: Entry = {
  text: "{text}",
  help: {
    en: [
      "A routine wrote this entry with log.write. The codes EOR8001 to EOR8999 mean whatever its author chose.",
      "Look at the routine, or ask its author.",
    ],
    de: [
      "{text}",
      "Eine Routine hat diesen Eintrag mit log.write geschrieben. Was die Codes EOR8001 bis EOR8999 bedeuten, bestimmt ihr Autor.",
      "Sehen Sie in der Routine nach, oder fragen Sie ihren Autor.",
    ],
  },
};

function templateOf(entry: Entry): Template {
  const [head = "", ...pieces] = entry.text.split(PLACEHOLDER);
  const slots = pieces.flatMap((name, index) => (index % 2 === 0 ? [{ name, tail: pieces[index + 1] ?? "" }] : []));
  return { ...entry, head, slots };
}

function literalLength({ head, slots }: Template): number {
  return slots.reduce((sum, slot) => sum + slot.tail.length, head.length);
}

const byCode = new Map<string, Template>(
  (Object.keys(catalogue) as (keyof typeof catalogue)[]).map((key) => [
    catalogue[key].code,
    templateOf({ text: catalogue[key].text, help: help[key] }),
  ]),
);

/** The templates that a text without a code is held against. One that begins with a value would fit too much. */
const mostSpecificFirst = [...byCode.values()]
  .filter((template) => template.head !== "")
  .sort((a, b) => b.head.length - a.head.length || literalLength(b) - literalLength(a));

/** The values that make `text` of the template, each as short as it can be. The text is passed over only once. */
function valuesIn(text: string, { head, slots }: Template): Map<string, string> | undefined {
  if (!text.startsWith(head)) return undefined;
  const values = new Map<string, string>();
  let start = head.length;
  for (const [index, { name, tail }] of slots.entries()) {
    const end = index === slots.length - 1 ? text.length - tail.length : text.indexOf(tail, start);
    if (end < start || !text.startsWith(tail, end)) return undefined;
    values.set(name, text.slice(start, end));
    start = end + tail.length;
  }
  return start === text.length ? values : undefined;
}

/**
 * A message that was stored in English, in that language. The values in it stay as they are, and so does a text that
 * is not the catalogue's.
 */
export function inLanguage(text: string, language: Language, code?: string): string {
  if (language === "en") return text;
  for (const template of code ? [byCode.get(code)] : mostSpecificFirst) {
    const values = template && valuesIn(text, template);
    if (values) return template.help.de[0].replace(PLACEHOLDER, (_, name: string) => values.get(name) ?? "");
  }
  return text;
}

/** What a code, in any letter case, means and what to do about it. */
export function explainCode(code: string, language: Language): Explanation | undefined {
  const wanted = code.toUpperCase();
  const entry = byCode.get(wanted) ?? (USERS_CODE.test(wanted) ? USERS_ENTRY : undefined);
  if (!entry) return undefined;
  const [text, explanation, remedy] = language === "de" ? entry.help.de : [entry.text, ...entry.help.en];
  return { code: wanted, text, explanation, remedy };
}

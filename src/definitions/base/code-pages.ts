/* The EBCDIC code pages of z/OS nodes. z/OSMF converts; jobnet only has to know which characters a page has. */

const WESTERN = "037 273 277 278 280 284 285 297 500 871 1047".split(" ");
const WITH_EURO = "1140 1141 1142 1143 1144 1145 1146 1147 1148 1149".split(" ");

/** Each has the characters of a part of ISO 8859, some with the euro sign in the place of one. */
const REPERTOIRES: Record<string, { readonly part: number; readonly euroFor?: string }> = {
  ...Object.fromEntries(WESTERN.map((page) => [page, { part: 1 }])),
  ...Object.fromEntries(WITH_EURO.map((page) => [page, { part: 1, euroFor: "¤" }])),
  870: { part: 2 },
  1153: { part: 2, euroFor: "¤" },
  1025: { part: 5 },
  1154: { part: 5, euroFor: "§" },
  1155: { part: 9, euroFor: "¤" },
};

export const CODE_PAGES = Object.keys(REPERTOIRES).sort((a, b) => Number(a) - Number(b));
export const DEFAULT_CODE_PAGE = "IBM-1047";

/** As z/OS spells it, for such spellings as 37, cp1141 and ibm-273. */
export function codePageNamed(name: string): string | undefined {
  const number = /^(?:ibm|cp|ccsid)?[-_ ]?0*(\d{2,4})$/i.exec(name)?.[1]?.padStart(3, "0") ?? "";
  return number in REPERTOIRES ? `IBM-${number}` : undefined;
}

/** The first character of a text that the page lacks, with its line. z/OSMF would replace it without a word. */
export function lackedCharacter(text: string, page = DEFAULT_CODE_PAGE): { line: number; problem: string } | undefined {
  const name = codePageNamed(page) ?? DEFAULT_CODE_PAGE;
  const { part = 1, euroFor } = REPERTOIRES[name.slice("IBM-".length)] ?? {};
  const bytes = Uint8Array.from({ length: 96 }, (_, index) => 0xa0 + index);
  const upper = new TextDecoder(`iso-8859-${part}` as Bun.Encoding).decode(bytes);
  const found = new RegExp(`[^\\x01-\\x9f${euroFor ? upper.replace(euroFor, "€") : upper}]`, "u").exec(text);
  if (!found) return undefined;
  const code = (found[0].codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0");
  const line = text.slice(0, found.index).split("\n").length;
  return {
    line,
    problem: `the node's code page, ${name}, lacks the character ${JSON.stringify(found[0])} (U+${code})`,
  };
}

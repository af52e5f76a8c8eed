import { cite } from "../../messages/wording.ts";

export const MAX_LINE_BYTES = 240;
/** Longer lines than this are not read at all. */
const MAX_READ_LENGTH = 10_000;

/** Without quotes, these values stand for a list and a mapping that have nothing in them. */
export const EMPTY_LIST = "(NONE)";
export const EMPTY_MAPPING = "(EMPTY)";

export const MODES = ["check", "add", "update", "delete"] as const;
export type Mode = (typeof MODES)[number];

export interface ScanProblem {
  readonly line: number;
  readonly text: string;
  readonly severity: "warning" | "error" | "fatal";
}

/** A field; or, without a value, the identifier of a periodic group. */
export interface Word {
  readonly keyword: string;
  readonly line: number;
  value?: string;
  isQuoted?: boolean;
}

export interface RawObject {
  readonly type: string;
  readonly firstLine: number;
  lastLine: number;
  mode: Mode;
  readonly words: Word[];
  readonly problems: ScanProblem[];
}

export interface Syntax {
  readonly mode: Mode;
  readonly keywordGap: number;
  /** In the middle of a line, only these end a value. */
  isKeyword(word: string, type: string): boolean;
  isIdentifier(word: string, type: string): boolean;
}

const KEYWORD = /([A-Za-z][A-Za-z0-9-]*)=/y;
const BARE_WORD = /([A-Za-z][A-Za-z0-9-]*)(?=\s*$|\s+[A-Za-z][A-Za-z0-9-]*=)/y;
const END = /END-OBJECT(?![\w=-])\s*(\/\*.*)?/iy;
const PIECE = /"((?:[^"]|"")*)"|H'((?:[\dA-F]{2})+)'/y;
const CANDIDATE = /(?<![^\s=])[A-Za-z][A-Za-z0-9-]*(?:=|(?!\S))/g;

/** Cuts a file into objects and their fields. After a fatal problem nothing more is read. */
export function scan(lines: readonly string[], syntax: Syntax): { objects: RawObject[]; fatal?: ScanProblem } {
  const objects: RawObject[] = [];
  let [mode, line, lastKeywordLine] = [syntax.mode, 0, 0];
  let object: RawObject | undefined;
  let open: Word | undefined;
  let fatal: ScanProblem | undefined;
  const report = (text: string, severity: ScanProblem["severity"] = "error"): void => {
    if (object && severity !== "fatal") object.problems.push({ line, text, severity });
    else fatal ??= { line, text, severity: "fatal" };
  };

  const valueEnd = (text: string, from: number): number => {
    CANDIDATE.lastIndex = from;
    for (let found = CANDIDATE.exec(text); found; found = CANDIDATE.exec(text)) {
      const [word, type] = [found[0].toUpperCase(), object?.type ?? ""];
      const name = word.replace("=", "");
      const ends =
        word === name
          ? name === "END-OBJECT" || syntax.isIdentifier(name, type)
          : name === "MODE" || name === "OBJECT" || syntax.isKeyword(name, type);
      if (ends) return found.index;
    }
    return text.length;
  };

  const takeField = (keyword: string, value: string): void => {
    if (keyword === "MODE") {
      const chosen = MODES.find((one) => value !== "" && one.startsWith(value.toLowerCase()));
      if (!chosen) report(`MODE=${cite(value)} is not CHECK, ADD, UPDATE or DELETE`, "fatal");
      mode = chosen ?? mode;
      if (object) object.mode = mode;
    } else if (keyword === "OBJECT") {
      if (object)
        object.problems.push({
          line: object.lastLine,
          text: "END-OBJECT is missing after this line",
          severity: "error",
        });
      object = { type: value.toUpperCase(), firstLine: line, lastLine: line, mode, words: [], problems: [] };
      objects.push(object);
    } else if (object) {
      open = { keyword, line, value };
      object.words.push(open);
    } else report(`${keyword} stands outside an object; one begins with OBJECT=TYPE`);
  };

  const scanLine = (text: string): void => {
    let position = 0;
    const take = (pattern: RegExp): RegExpExecArray | null => {
      pattern.lastIndex = position;
      const found = pattern.exec(text);
      if (found) position = pattern.lastIndex;
      return found;
    };
    for (take(/\s*/y); position < text.length && !fatal; take(/\s*/y)) {
      const start = position;
      const piece = open && (open.isQuoted || open.value === "") ? take(PIECE) : null;
      if (open && piece) {
        open.value += piece[2] ? Buffer.from(piece[2], "hex").toString() : (piece[1] ?? "").replaceAll('""', '"');
        [open.isQuoted, lastKeywordLine] = [true, line];
        continue;
      }
      if (take(END)) {
        if (!object) report("END-OBJECT has no OBJECT before it");
        else object.lastLine = line;
        [object, open] = [undefined, undefined];
        continue;
      }
      const keyword = take(KEYWORD)?.[1]?.toUpperCase();
      const bare = keyword ? undefined : take(BARE_WORD)?.[1];
      const isIdentifier =
        bare !== undefined &&
        (bare === bare.toUpperCase() || syntax.isIdentifier(bare.toUpperCase(), object?.type ?? ""));
      if (keyword) {
        const isSyntax = keyword === "OBJECT" || keyword === "MODE";
        const end = /^\s*"/.test(text.slice(position))
          ? position
          : isSyntax
            ? position + (/^\S*/.exec(text.slice(position))?.[0].length ?? 0)
            : valueEnd(text, position);
        [open, lastKeywordLine] = [undefined, line];
        takeField(keyword, text.slice(position, end).trim());
        if (end === position && /\w/.test(text.charAt(end)))
          report(`the value of ${keyword} is taken for a keyword; put it in quotes`);
        position = end;
      } else if (bare && isIdentifier && object) {
        object.words.push({ keyword: bare.toUpperCase(), line });
        [open, lastKeywordLine] = [undefined, line];
      } else {
        position = Math.max(valueEnd(text, start), start + 1);
        const stray = text.slice(start, position).trim();
        if (line - lastKeywordLine > syntax.keywordGap && object)
          report(`no keyword within ${syntax.keywordGap} lines`, "fatal");
        else if (stray.startsWith('"') && open) report("a quote is not closed, or stands within a value");
        else if (open && !open.isQuoted) open.value = `${open.value} ${stray}`.trim();
        else report(`${cite(stray)} is no KEYWORD=value${object ? "" : "; is this an export file?"}`);
      }
    }
  };

  for (const text of lines) {
    line += 1;
    if (text.length > MAX_READ_LENGTH) report(`the line has more than ${MAX_READ_LENGTH} characters`, "fatal");
    else if (!/^\s*(\*|\/\*|$)/.test(text)) {
      if (Buffer.byteLength(text.trimEnd()) > MAX_LINE_BYTES && object)
        report(`the line is longer than ${MAX_LINE_BYTES} bytes`, "warning");
      scanLine(text);
      if (object) object.lastLine = line;
    }
    if (fatal) break;
  }
  if (object) report("the file ends within an object", "fatal");
  // An object that was not read to its end is refused.
  if (object && fatal)
    object.problems.push({ ...fatal, line: Math.min(fatal.line, object.lastLine), severity: "error" });
  return { objects, ...(fatal && { fatal }) };
}

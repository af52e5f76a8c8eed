import {
  Composer,
  type CST,
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  type Node,
  Parser,
  visit,
} from "yaml";
import type { Fault } from "../../messages/refusal.ts";
import { cite, errorText } from "../../messages/wording.ts";
import type { Path } from "../base/finding.ts";

export interface SourceFile {
  readonly path: string;
  readonly text: string;
}

export interface YamlDocument {
  /** Plain data in which every scalar is the text that was typed. */
  readonly value: unknown;
  lineOf(path: Path, textLine?: number): number;
}

const MAX_NESTING = 64;
const MAX_ALIAS_EXPANSION = 100_000;

const REMEDIES: Record<string, string> = {
  TAB_AS_INDENT: "indent with blanks",
  BLOCK_AS_IMPLICIT_KEY: 'put text that holds ": " in quotes, or write it below a "|"',
  BAD_ALIAS: 'put text that starts with "*" in quotes',
};

/** The documents of a YAML or JSON file. One with a syntax fault is left out. */
export function parseYaml(file: SourceFile): { documents: YamlDocument[]; faults: Fault[] } {
  const lines = new LineCounter();
  const documents: YamlDocument[] = [];
  const faults: Fault[] = [];
  const lineAt = (offset: number): number => Math.max(1, lines.linePos(offset).line);
  const refuse = (offset: number, text: string): void => {
    faults.push({ file: file.path, line: lineAt(offset), text, severity: "error" });
  };

  const composer = new Composer({ schema: "failsafe", merge: true, uniqueKeys: false, logLevel: "silent" });
  for (const document of composer.compose(boundedTokens(file.text, lines, refuse))) {
    const before = faults.length;
    const [error] = document.errors;
    if (error) {
      const remedy = REMEDIES[error.code] ?? "check the indentation, quotes and brackets here";
      refuse(error.pos[0], `YAML: ${error.message}; ${remedy}`);
    } else checkNodes(document, lineAt, refuse);
    if (faults.length > before || isEmpty(document)) continue;
    try {
      documents.push({
        value: document.toJS({ maxAliasCount: MAX_ALIAS_EXPANSION, reviver: (_, value) => value ?? "" }),
        lineOf: (path, textLine) => locate(document, path, textLine, lineAt),
      });
    } catch (thrown) {
      const excessive = errorText(thrown).includes("alias count");
      const text = excessive ? `aliases expand to more than ${MAX_ALIAS_EXPANSION} values` : errorText(thrown);
      refuse(document.contents?.range[0] ?? 0, `YAML: ${text}`);
    }
  }
  return { documents, faults };
}

type Refuse = (offset: number, text: string) => void;

/** Stops at excessive nesting, before the recursive composer meets it. */
function* boundedTokens(text: string, lines: LineCounter, refuse: Refuse): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    if (parser.stack.length > MAX_NESTING) {
      return refuse(parser.offset, `YAML: nested more than ${MAX_NESTING} levels deep`);
    }
  }
  yield* parser.end();
}

function isEmpty({ contents }: Document.Parsed): boolean {
  return contents === null || (isScalar(contents) && !contents.value);
}

function checkNodes(document: Document.Parsed, lineAt: (offset: number) => number, refuse: Refuse): void {
  const anchors = new Map<string, Node>();
  visit(document, {
    Node(_, node, ancestors) {
      const offset = node.range?.[0] ?? 0;
      if (isAlias(node)) {
        const target = anchors.get(node.source);
        if (!target) refuse(offset, `YAML: no anchor &${node.source} comes before this; ${REMEDIES.BAD_ALIAS}`);
        else if (ancestors.includes(target)) refuse(offset, `YAML: *${node.source} is used inside itself`);
        return;
      }
      if (node.anchor) anchors.set(node.anchor, node);
      if (node.tag && node.tag !== "tag:yaml.org,2002:str") {
        refuse(offset, 'YAML: "!" starts a tag here; put text that starts with "!" in quotes');
      }
      if (!isMap(node)) return;
      const seen = new Map<string, number>();
      for (const { key } of node.items) {
        const keyOffset = isNode(key) ? (key.range?.[0] ?? offset) : offset;
        const word = String(key);
        const first = seen.get(word);
        if (!isScalar(key) || word === "__proto__") refuse(keyOffset, `${cite(word)} cannot be a key`);
        else if (first !== undefined) {
          refuse(keyOffset, `duplicate key ${cite(word)}, first on line ${lineAt(first)}; keep one of them`);
        } else seen.set(word, keyOffset);
      }
    },
  });
}

/** The line of the deepest part of `path` that the document has. */
function locate(
  document: Document.Parsed,
  path: Path,
  textLine: number | undefined,
  lineAt: (offset: number) => number,
): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range[0] ?? 0;
  for (const step of path) {
    const pair = isMap(node) ? node.items.find(({ key }) => String(key) === step) : undefined;
    const place = isSeq(node) && typeof step === "number" ? node.items[step] : pair?.key;
    if (isNode(place)) {
      offset = place.range?.[0] ?? offset;
      node = pair ? pair.value : place;
    } else if (step !== 0) return lineAt(offset);
  }
  const literal = isScalar(node) && node.type === "BLOCK_LITERAL";
  return lineAt(offset) + (literal ? (textLine ?? 0) : 0);
}

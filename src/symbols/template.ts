import { nameKey } from "../definitions/base/names.ts";
import type { Budget } from "./budget.ts";
import { CHARACTERS_PER_STEP } from "./budget.ts";
import { JclError, onLine, orJclError } from "./jcl-error.ts";
import { type JclLine, parseJcl, parseText, type TextLine, type Token } from "./parse-jcl.ts";

export interface Source {
  readonly text: string;
  readonly isMacro: boolean;
}

/** JCL with all that it includes, ready to be generated. */
export interface Template {
  readonly lines: readonly JclLine[];
  /** It has code, and so needs the sandbox. */
  readonly isMacro: boolean;
  /** An error on one of `lines`, as an error on the line that the user wrote. */
  place(error: JclError): JclError;
}

/** `from` is the label of the member that includes it, unless the job's own text does. */
export type FindMember = (
  name: string,
  library: string | undefined,
  from: string | undefined,
) => (Source & { readonly label: string }) | undefined;

interface Include {
  readonly member: string;
  readonly library: string | undefined;
  readonly parameters: () => readonly string[];
}

/** The line of the user's own text, and from there the way into members. */
interface Origin {
  readonly line: number;
  readonly trail: readonly string[];
}

/** What a name stands for within a member or after #GET-SYMBOL, before any symbol. */
type Locals = Map<string, Pick<TextLine, "tokens" | "expressions">>;

const MAX_NESTING = 16;
const STEPS_PER_INCLUDE = 40;
/** Longer ones would take long to parse. */
const MAX_OPERANDS_LENGTH = 10_000;
const MAX_LINES = 200_000;
const DIRECTIVE = /^[ \t]*(?:\S[ \t]+)?#(EOR-INCL|INCLUDE|GET-SYMBOL)(?:[ \t]+(\S.*))?$/u;
const INCLUDE_FORM = "write #EOR-INCL MEMBER=name [LIBRARY=owner] [PARM=(a,b,NAME=c)]";

function directiveOf(line: string, sign?: string): { word: string; operands: string } | undefined {
  const [, word, operands = ""] = DIRECTIVE.exec(line.trimEnd()) ?? [];
  const lead = line.trimStart();
  const isLed = /^#[A-Z]/.test(lead) || (sign === undefined ? !lead.startsWith("#") : lead.startsWith(sign));
  return word && isLed ? { word, operands } : undefined;
}

/** Splits at commas, but not within quotes or the brackets of a function or expression. */
function splitParameters(list: string): string[] {
  const parts = list
    .matchAll(/((?:'(?:[^']|'')*'|<[^>]*>|\{[^}]*\}|[^,])*)(?:,|$)/g)
    .map(([, part = ""]) => part.trim());
  return [...parts].slice(0, list.endsWith(",") ? undefined : -1);
}

function parseInclude(operands: string): Include {
  if (operands.length > MAX_OPERANDS_LENGTH)
    throw new JclError(`an include has at most ${MAX_OPERANDS_LENGTH} characters`);
  const at = operands.endsWith(")") ? operands.search(/\bPARM=\(/i) : -1;
  const [head, list] = at < 0 ? [operands] : [operands.slice(0, at), operands.slice(at + "PARM=(".length, -1)];
  const words = head.split(/[\s,]+/).filter(Boolean);
  const keyed = (key: string): string | undefined =>
    words.find((word) => nameKey(word).startsWith(`${key}=`))?.slice(key.length + 1);
  const [bare, ...rest] = words.filter((word) => !/^(MEMBER|LIBRARY)=/i.test(word));
  const member = keyed("MEMBER") ?? bare;
  if (!member || !/^[\w-]+$/.test(member) || (keyed("MEMBER") && bare) || (list !== undefined && rest.length > 0)) {
    throw new JclError(INCLUDE_FORM);
  }
  return { member, library: keyed("LIBRARY"), parameters: () => (list === undefined ? rest : splitParameters(list)) };
}

/** The members that a text names itself, as `NAME` or `LIBRARY/NAME`. */
export function includedMembers(text: string): string[] {
  if (!text.includes("#")) return [];
  return text.split("\n").flatMap((line) => {
    const directive = directiveOf(line);
    const include =
      directive && directive.word !== "GET-SYMBOL" ? orJclError(() => parseInclude(directive.operands)) : undefined;
    return !include || include instanceof JclError ? [] : [include.library, include.member].filter(Boolean).join("/");
  });
}

/** Puts what the local names stand for in their place. */
function withLocals(line: TextLine, locals: Locals, budget: Budget): TextLine {
  if (locals.size === 0) return line;
  const expressions = [...line.expressions];
  const renumber = (token: Token, by: number): Token => {
    budget.spend(1);
    if (token.kind === "expression") return { ...token, index: token.index + by };
    if (token.kind === "quoted") return { ...token, tokens: token.tokens.map((inner) => renumber(inner, by)) };
    return token.kind === "function"
      ? { ...token, parameters: token.parameters.map((one) => one.map((inner) => renumber(inner, by))) }
      : token;
  };
  const local = (name: string): Token[] | undefined => {
    const found = locals.get(nameKey(name));
    for (const code of found?.expressions ?? []) budget.spendOn(code);
    const first = expressions.push(...(found?.expressions ?? [])) - (found?.expressions.length ?? 0);
    return found?.tokens.map((token) => renumber(token, first));
  };
  const replace = (token: Token): Token[] => {
    if (token.kind === "symbol") return local(token.name) ?? [token];
    if (token.kind !== "function") return [token];
    const [only] = token.parameters.flat();
    const tokens = nameKey(token.name) === "Q" && only?.kind === "text" ? local(only.text.trim()) : undefined;
    return [
      tokens
        ? { kind: "quoted", tokens }
        : { ...token, parameters: token.parameters.map((one) => one.flatMap(replace)) },
    ];
  };
  return { kind: "text", tokens: line.tokens.flatMap(replace), expressions };
}

/** For a macro member's code. Each is read only when asked for, as reading a run-time value has consequences. */
function parametersCode(locals: Locals, budget: Budget): string {
  const getters = [...locals].map(([name, { tokens, expressions }]) => {
    const parts = tokens.map((token) => {
      budget.spendOn(token.kind === "text" ? token.text : "");
      if (token.kind === "text") return JSON.stringify(token.text);
      if (token.kind === "symbol") return `symbol(${JSON.stringify(token.name)})`;
      return token.kind === "expression"
        ? `(${expressions[token.index]})`
        : '(() => { throw new Error("code cannot read a parameter that calls a function"); })()';
    });
    return `get ${JSON.stringify(name)}() { return ${['""', ...parts].join(" + ")}; }`;
  });
  return `{ const parameters = { ${getters.join(", ")} }; {`;
}

export function buildTemplate(top: Source, sign: string, findMember: FindMember, budget: Budget): Template {
  const lines: JclLine[] = [];
  const origins: Origin[] = [];
  const located = ({ reason, need }: JclError, { line, trail }: Origin): JclError =>
    new JclError([...trail, reason].join(": "), line, need);

  const include = (
    operands: string,
    source: Source,
    locals: Locals,
    origin: Origin,
    members: readonly string[],
  ): void => {
    budget.spend(operands.length ** 2 / CHARACTERS_PER_STEP ** 2);
    const { member: name, library, parameters } = parseInclude(operands);
    budget.spend(STEPS_PER_INCLUDE);
    const member = findMember(name, library, members.at(-1));
    if (!member)
      throw new JclError(`member ${library ? `${library}/` : ""}${name} is not defined; define it with "kind: member"`);
    if (members.includes(member.label))
      throw new JclError(`members include each other: ${[...members, member.label].join(" -> ")}`);
    if (members.length >= MAX_NESTING) throw new JclError(`members nest more than ${MAX_NESTING} deep`);
    const own: Locals = new Map();
    for (const [index, parameter] of parameters().entries()) {
      const [, key = String(index + 1), written = ""] = /^(?:([A-Za-z][\w-]*)=)?(.*)$/.exec(parameter) ?? [];
      const value = /^'.*'$/.test(written) ? written.slice(1, -1).replaceAll("''", "'") : written;
      own.set(nameKey(key), withLocals(parseText(value, sign, source.isMacro), locals, budget));
    }
    if (member.isMacro) add({ kind: "code", code: parametersCode(own, budget) }, origin);
    const text = member.text.endsWith("\n") ? member.text : `${member.text}\n`;
    read(
      { ...member, text },
      own,
      (line) => ({ line: origin.line, trail: [...origin.trail, `member ${member.label} line ${line}`] }),
      [...members, member.label],
    );
    if (member.isMacro) add({ kind: "code", code: "}}" }, origin);
  };

  const add = (line: JclLine, origin: Origin): void => {
    origins.push(origin);
    if (lines.push(line) > MAX_LINES) throw new JclError(`the JCL has more than ${MAX_LINES} lines`);
  };

  const read = (
    source: Source,
    locals: Locals,
    originOf: (line: number) => Origin,
    members: readonly string[],
  ): void => {
    for (const [index, text] of source.text
      .replace(/\r\n/g, "\n")
      .split(/(?<=\n)/)
      .entries()) {
      const origin = originOf(index + 1);
      const directive = directiveOf(text, sign);
      const failure = orJclError(() => {
        budget.spendOn(text);
        if (!directive) {
          const line = parseJcl(text, sign, source.isMacro);
          add(line.kind === "text" ? withLocals(line, locals, budget) : line, origin);
        } else if (directive.word === "GET-SYMBOL") add(getSymbol(directive.operands, source, locals), origin);
        else include(directive.operands, source, locals, origin, members);
      });
      if (failure instanceof JclError) throw failure.line === undefined ? located(failure, origin) : failure;
    }
  };

  read(top, new Map(), (line) => ({ line, trail: [] }), []);
  return {
    lines,
    isMacro: lines.some((line) => line.kind === "code" || line.expressions.length > 0),
    place(error) {
      const origin = error.line === undefined ? undefined : origins[error.line - 1];
      return origin ? located(error, origin) : error;
    },
  };
}

/** `#GET-SYMBOL variable [symbol]` declares a JavaScript variable, which text lines may then use like a symbol. */
function getSymbol(operands: string, source: Source, locals: Locals): JclLine {
  const [, variable, symbol = variable] = /^#?([A-Za-z_]\w*)(?:\s+(\*?[\w-]+))?$/.exec(operands) ?? [];
  if (!source.isMacro) throw new JclError("#GET-SYMBOL works only in a macro");
  if (!variable) throw new JclError("write #GET-SYMBOL variable [SYMBOL], where the variable is a JavaScript name");
  locals.set(nameKey(variable), { tokens: [{ kind: "expression", index: 0 }], expressions: [variable] });
  return { kind: "code", code: `var ${variable} = symbol(${JSON.stringify(symbol)});` };
}

/** Runs `body` on the template's lines, and places its errors on the user's. */
export function placing<Result>(template: Template, line: number | undefined, body: () => Result): Result {
  const result = orJclError(() => onLine(line, body));
  if (result instanceof JclError) throw template.place(result);
  return result;
}

import { compare } from "../definitions/base/comparison.ts";
import { type Finding, under } from "../definitions/base/finding.ts";
import { nameKey } from "../definitions/base/names.ts";
import {
  isSecret,
  type SymbolDefinition,
  type SymbolTable,
  symbolsOf,
  valueList,
} from "../definitions/kinds/symbol-table.ts";
import { cite } from "../messages/wording.ts";
import { conform } from "../symbols/formats.ts";

const MAX_NESTING_FOLLOWED = 32;

/** `sign` is the system's activation escape; a network with another finds its circles when it generates JCL. */
export function* checkSymbolTable(table: SymbolTable, sign: string): Generator<Finding> {
  const symbols = symbolsOf(table);
  const seen = new Map<string, string>();
  for (const [name, symbol] of symbols) {
    const first = seen.getOrInsert(nameKey(name), name);
    if (first !== name) {
      yield { path: ["symbols", name], text: `duplicate symbol "${name}": it differs from "${first}" only in case` };
    }
    yield* under(["symbols", name], checkSymbol(name, symbol, sign));
  }
  const circle = circleIn(symbols, sign);
  const path = ["symbols", seen.get(circle?.[0] ?? "") ?? ""];
  if (circle) yield { path, text: `circular symbols: ${circle.join(" -> ")}; one of them needs a value of its own` };
}

function* checkSymbol(name: string, symbol: SymbolDefinition, sign: string): Generator<Finding> {
  const { value, format, min, max, file, prompt = "never", promptText, secret } = symbol;
  const values = valueList(value);
  const clash = (key: string, text: string): Finding => ({ path: [key], text: `symbol ${name}: ${text}` });
  if ((min ?? max) !== undefined && format !== "N") yield clash(min ? "min" : "max", 'a range needs "format: N"');
  else if (min && max && compare(min, { op: "GT", value: max, format: "N" }))
    yield clash("min", '"min" is more than "max"');
  else {
    for (const one of values.filter((text) => text !== "" && !text.includes(sign))) {
      const conformed = conform(one, symbol);
      if ("problem" in conformed)
        yield clash("value", `${isSecret(symbol) ? "its value" : cite(one)} ${conformed.problem}`);
    }
  }
  if (file && (value !== undefined || secret === false || prompt !== "never")) {
    yield clash("file", 'one that is read from a file is secret, and has no "value" or "prompt"');
  }
  if (isSecret(symbol) && (values.length > 1 || symbol.raw))
    yield clash("secret", "a secret has one value, and is never raw");
  if (promptText && prompt === "never")
    yield clash("promptText", '"promptText" needs "prompt: always" or "prompt: if-empty"');
}

function circleIn(symbols: readonly [string, SymbolDefinition][], sign: string): string[] | undefined {
  const mention = new RegExp(`${RegExp.escape(sign)}(?:${RegExp.escape(sign)}|([\\w-]*\\w))`, "gu");
  const mentions = new Map(
    symbols.map(([name, symbol]) => [
      nameKey(name),
      (isSecret(symbol) ? [] : valueList(symbol.value)).flatMap((text) =>
        [...text.matchAll(mention)].flatMap(([, other]) => (other ? nameKey(other) : [])),
      ),
    ]),
  );
  const follow = (name: string, trail: readonly string[]): string[] | undefined => {
    if (trail.includes(name)) return [...trail.slice(trail.indexOf(name)), name];
    const next = trail.length < MAX_NESTING_FOLLOWED ? (mentions.get(name) ?? []) : [];
    const circle = next
      .values()
      .map((other) => follow(other, [...trail, name]))
      .find(Boolean);
    mentions.delete(name);
    return circle;
  };
  return [...mentions.keys()]
    .values()
    .map((name) => follow(name, []))
    .find(Boolean);
}

/** A value that is set in a master table holds for all its versions, and is sealed or not as the unnamed one says. */
export function* checkSecretsAgree(table: SymbolTable, family: readonly SymbolTable[]): Generator<Finding> {
  const unnamed = family.find(({ version }) => !version);
  const secrets = new Set(
    unnamed ? symbolsOf(unnamed).flatMap(([name, symbol]) => (isSecret(symbol) ? nameKey(name) : [])) : [],
  );
  for (const other of table.version ? (unnamed ? [table] : []) : family) {
    for (const [name, symbol] of symbolsOf(other)) {
      if (isSecret(symbol) !== secrets.has(nameKey(name)))
        yield {
          path: ["symbols", name],
          text: `${name} must be secret in both version ${other.version} and the unnamed table, or in neither`,
        };
    }
  }
}

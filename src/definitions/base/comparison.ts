export const OPERATORS = ["EQ", "NE", "GT", "GE", "LT", "LE"] as const;
export const OPERATOR_SIGNS = ["=", "!=", ">", ">=", "<", "<="] as const;

export type Operator = (typeof OPERATORS)[number];

export interface Comparison {
  readonly op?: Operator | undefined;
  readonly value: string;
  /** A compares texts, N numbers. */
  readonly format?: "A" | "N" | undefined;
  /** From 1. */
  readonly position?: number | undefined;
  readonly length?: number | undefined;
}

export function isNumber(text: string): boolean {
  return /^\s*[+-]?(\d+\.?\d*|\.\d+)\s*$/.test(text);
}

export function holds<Value extends string | number | bigint>(left: Value, operator: Operator, right: Value): boolean {
  const [less, equal] = [left < right, left === right];
  return { EQ: equal, NE: !equal, GT: !less && !equal, GE: !less, LT: less, LE: less || equal }[operator];
}

/** Nothing if format N meets a text that is no number. Blanks at the end of a text do not count. */
export function compare(
  actual: string,
  { op = "EQ", value, format, position = 1, length }: Comparison,
): boolean | undefined {
  const part = [...actual].slice(position - 1, length && position - 1 + length).join("");
  if (format !== "N") return holds(part.trimEnd(), op, value.trimEnd());
  if (!isNumber(part) || !isNumber(value)) return undefined;
  // As whole numbers, so that no digit of a long one is lost.
  const places = Math.max(part.length, value.length);
  const scaled = (text: string): bigint => {
    const [whole = "", fraction = ""] = text.trim().split(".");
    return BigInt(whole + fraction.padEnd(places, "0"));
  };
  return holds(scaled(part), op, scaled(value));
}

/** `>= 5`, `at 3 for 2 = "OK"` */
export function describeComparison({ op = "EQ", value, format, position, length }: Comparison): string {
  const part = position || length ? `at ${position ?? 1}${length ? ` for ${length}` : ""} ` : "";
  return `${part}${OPERATOR_SIGNS[OPERATORS.indexOf(op)]} ${format === "N" ? value : JSON.stringify(value)}`;
}

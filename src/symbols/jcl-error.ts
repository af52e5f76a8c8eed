import type { Writers } from "../definitions/base/writer.ts";

/** What a routine might be able to supply. */
export type MissingValue =
  | { readonly kind: "symbol"; readonly name: string }
  | {
      readonly kind: "function";
      readonly name: string;
      readonly parameters: readonly string[];
      readonly sign: string;
      readonly writers: Writers;
    }
  | {
      /** Whether a symbol's `check` accepts the value. The answer has no values, or the reason why not. */
      readonly kind: "check";
      readonly name: string;
      readonly routine: string;
      readonly symbolTable: string | undefined;
      readonly value: string;
      readonly writers: Writers;
      /** Stands for the value, which may be a secret. */
      readonly digest: string;
    };

/** Why a job's JCL cannot be generated. */
export class JclError extends Error {
  constructor(
    readonly reason: string,
    /** The line of the user's script or macro, from 1. */
    readonly line?: number,
    readonly need?: MissingValue,
  ) {
    super(line === undefined ? reason : `line ${line}: ${reason}`);
  }
}

export class LineTooLong extends JclError {}

/** Runs `body`, and places a JclError that has no line yet on this one. */
export function onLine<Result>(line: number | undefined, body: () => Result): Result {
  const result = orJclError(body);
  if (result instanceof JclError) throw new JclError(result.reason, result.line ?? line, result.need);
  return result;
}

export function keepJclError(error: unknown): JclError {
  if (error instanceof JclError) return error;
  throw error;
}

export function orJclError<Result>(generate: () => Result): Result | JclError {
  try {
    return generate();
  } catch (error) {
    return keepJclError(error);
  }
}

/** Runs `body`, and says of a JclError in which of the job's texts it is. */
export function within<Result>(what: string, body: () => Result): Result {
  const result = orJclError(body);
  if (result instanceof JclError) throw new JclError(`${what}: ${result.message}`, undefined, result.need);
  return result;
}

/** Under this key a run keeps the answer. A function's is kept apart for each escape. */
export function missingValueKey(need: MissingValue): string {
  if (need.kind === "check") return `check ${need.routine} ${need.name} ${need.digest}`;
  return need.kind === "symbol"
    ? need.name.toUpperCase()
    : `${need.sign}!${need.name.toUpperCase()}<${JSON.stringify(need.parameters)}>`;
}

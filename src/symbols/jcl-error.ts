/** Why a job's JCL cannot be generated. */
export class JclError extends Error {
  constructor(
    readonly reason: string,
    /** The line of the user's script or macro, from 1. */
    readonly line?: number,
    /** Set when the fault is a symbol that no table has. */
    readonly missingSymbol?: string,
  ) {
    super(line === undefined ? reason : `line ${line}: ${reason}`);
  }
}

/** Runs `body`, and places a JclError that has no line yet on this one. */
export function onLine<Result>(line: number, body: () => Result): Result {
  try {
    return body();
  } catch (error) {
    if (!(error instanceof JclError) || error.line !== undefined) throw error;
    throw new JclError(error.reason, line, error.missingSymbol);
  }
}

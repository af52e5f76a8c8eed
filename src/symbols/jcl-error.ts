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
  if (result instanceof JclError) throw new JclError(`${what}: ${result.message}`, undefined, result.missingSymbol);
  return result;
}

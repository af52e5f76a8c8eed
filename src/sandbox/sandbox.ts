/** A user's ES module. */
export interface Module {
  /** How it is named in errors; the ending `.ts` marks TypeScript. */
  readonly file: string;
  readonly source: string;
  /** How many lines at the start are the user's, where generated code follows them. */
  readonly ownLines?: number;
  /** The modules that it may import, as `./NAME`. */
  readonly imports?: readonly Module[];
}

export interface Caps {
  readonly timeoutMs: number;
  readonly memoryMb: number;
}

/** What a routine can reach: functions by dotted name, such as `files.exists`. Arguments and results are JSON. */
export type HostApi = Readonly<Record<string, (...parameters: unknown[]) => unknown>>;

export interface Call {
  readonly module: Module;
  /** The first argument of the module's default export; the second is the API. */
  readonly argument: unknown;
  readonly caps: Caps;
  readonly api?: HostApi;
  /** Stops the call. It then fails, as soon as what it had asked of the API is over. */
  readonly signal?: AbortSignal | undefined;
}

export interface Failure {
  readonly text: string;
  readonly file?: string | undefined;
  readonly line?: number | undefined;
  /** The symbol whose absence stopped a macro. */
  readonly missingSymbol?: string | undefined;
}

export type CallResult = ({ readonly value: unknown } | { readonly failure: Failure }) & {
  /** What the code wrote with `console.log`. */
  readonly output: readonly string[];
};

/** Runs users' code. Its promises never reject: whatever goes wrong is the failure of that call. */
export interface Sandbox {
  call(call: Call): Promise<CallResult>;
  /** Compiles the module without running it. */
  check(module: Module, caps: Caps): Promise<Failure | undefined>;
  close(): void;
}

export function describeFailure({ text, file, line }: Failure): string {
  return file && line ? `${file}:${line}: ${text}` : file ? `${file}: ${text}` : text;
}

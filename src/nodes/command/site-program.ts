import { errorCode, errorText } from "../../messages/wording.ts";

export interface ProgramCall {
  readonly command: readonly string[];
  readonly cwd: string;
  readonly input: string;
  /** An open file that takes the standard output, which is then neither returned nor bounded. */
  readonly outputDescriptor?: number | undefined;
  readonly timeoutMs: number;
  readonly signal: AbortSignal;
}

export type ProgramEnd =
  /** It certainly did not run. */
  | { readonly kind: "not-started"; readonly problem: string }
  | { readonly kind: "broken"; readonly problem: string; readonly errors: Buffer }
  | { readonly kind: "exited"; readonly status: number; readonly output: Buffer; readonly errors: Buffer };

/** How much is kept of the end of the standard error. */
export const MAX_ERRORS_BYTES = 64 * 1024;
const MAX_ANSWER_MIB = 16;
/** How long to wait for a killed program to go, and for pipes that a program's children have inherited. */
const LINGER_MS = 500;
const INHERITED = ["PATH", "LANG", "HOME", "TZ"];
/** Errors of fork and exec. Others, such as a lack of descriptors, can also come once the program runs. */
const START_ERRORS = /^(ENOENT|ENOTDIR|EISDIR|EACCES|EPERM|ENOEXEC|ELOOP|ENAMETOOLONG|E2BIG|ETXTBSY|EAGAIN)$/;

/** Runs a program in a process group of its own, which is killed unless the program ends by itself in time. */
export async function runProgram(call: ProgramCall): Promise<ProgramEnd> {
  if (call.signal.aborted) return { kind: "not-started", problem: "was not started, as the node is closed" };
  let child: Bun.Subprocess<Buffer, number | "pipe", "pipe">;
  try {
    child = Bun.spawn([...call.command], {
      cwd: call.cwd,
      env: Object.fromEntries(INHERITED.map((name) => [name, process.env[name]])),
      stdin: Buffer.from(call.input),
      stdout: call.outputDescriptor ?? "pipe",
      stderr: "pipe",
      detached: true,
    });
  } catch (error) {
    const problem = `cannot be started in ${call.cwd}: ${errorText(error)}`;
    if (START_ERRORS.test(errorCode(error))) return { kind: "not-started", problem };
    return { kind: "broken", problem, errors: Buffer.alloc(0) };
  }

  let problem: string | undefined;
  const killed = Promise.withResolvers<void>();
  const kill = (why: string): void => {
    if (problem) return;
    problem = why;
    killGroup(child.pid);
    killed.resolve();
  };
  const killAtClose = (): void => kill("was killed, as the node was closed");
  const timer = setTimeout(kill, call.timeoutMs, `was killed after ${call.timeoutMs / 1000} s`);
  call.signal.addEventListener("abort", killAtClose);

  const output: Uint8Array[] = [];
  let outputBytes = 0;
  let errors = Buffer.alloc(0);
  const reading = new AbortController();
  const drained = Promise.all([
    drain(child.stdout, reading.signal, (chunk) => {
      outputBytes += chunk.length;
      if (outputBytes > MAX_ANSWER_MIB * 1024 * 1024) kill(`answered with more than ${MAX_ANSWER_MIB} MiB`);
      else output.push(chunk);
    }),
    drain(child.stderr, reading.signal, (chunk) => {
      errors = Buffer.concat([errors, chunk]).subarray(-MAX_ERRORS_BYTES);
    }),
  ]);

  await Promise.race([child.exited, killed.promise]);
  // What a program that has ended leaves in its group may be the job itself.
  clearTimeout(timer);
  call.signal.removeEventListener("abort", killAtClose);
  await atMost(LINGER_MS, Promise.all([child.exited, drained]));
  reading.abort();

  if (problem || child.exitCode === null) {
    return { kind: "broken", problem: problem ?? `was ended by ${child.signalCode}`, errors };
  }
  return { kind: "exited", status: child.exitCode, output: Buffer.concat(output), errors };
}

async function drain(pipe: unknown, signal: AbortSignal, write: (chunk: Uint8Array) => void): Promise<void> {
  if (!(pipe instanceof ReadableStream)) return;
  // An answer that is cut short is no JSON, and is found out as such.
  await pipe.pipeTo(new WritableStream({ write }), { signal }).catch(() => {});
}

async function atMost(limitMs: number, work: Promise<unknown>): Promise<void> {
  const late = Promise.withResolvers<void>();
  const timer = setTimeout(late.resolve, limitMs);
  await Promise.race([work, late.promise]);
  clearTimeout(timer);
}

function killGroup(leader: number): void {
  try {
    process.kill(-leader, "SIGKILL");
  } catch {
    // It is gone already, or has become another user's, as under sudo.
  }
}

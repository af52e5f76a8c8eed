import { open } from "node:fs/promises";
import { Lane } from "../../clock/lane.ts";
import { errorCode, shorten } from "../../messages/wording.ts";
import { quoteForShell } from "../../symbols/shell-quoting.ts";
import { NodeDown } from "../driver.ts";

export interface ShellCall {
  /** The script's standard input. */
  readonly input?: string | { readonly file: string };
  /** Its standard output goes here instead of into the result. */
  readonly output?: { readonly file: string; readonly append?: boolean };
  /** In these it may take as long as it needs. */
  readonly lane?: "transfer" | "output";
  readonly signal?: AbortSignal | undefined;
}

/** The program that gets the bootstrap command as its last argument. */
export interface Carrier {
  readonly command: readonly string[];
  readonly cwd: string;
  readonly env?: Record<string, string | undefined>;
}

/*
 * The one command line that is ever sent, which every login shell reads alike. The script follows as the first line of
 * the input, so no path, value or secret is in any process's arguments, and a line that is cut off runs nothing.
 */
export const BOOTSTRAP = 'IFS= read -r jobnet_script && eval "$(printf %b "$jobnet_script")"';
/** What a banner or a login script prints, on either stream, comes before this. */
const MARK = "\n-- jobnet --\n";
const CALL_LIMIT_MS = 60_000;
const MAX_ANSWER_BYTES = 64 * 1024 * 1024;
/** sshd allows ten sessions on a connection. Neither transfers nor sysouts can take the others' places. */
const PLACES = { call: 4, transfer: 2, output: 3 };

/** A shell script in which each inserted value is one quoted word, and a list several. `{ code }` is inserted as it is. */
export function sh(
  parts: TemplateStringsArray,
  ...values: (string | number | readonly string[] | { code: string })[]
): string {
  const word = (value: (typeof values)[number]): string =>
    typeof value !== "object"
      ? quoteForShell(String(value))
      : "code" in value
        ? value.code
        : value.map(quoteForShell).join(" ");
  return String.raw({ raw: parts }, ...values.map(word));
}

/** Runs scripts in /bin/sh, here or on another machine. */
export abstract class Shell {
  private readonly lanes = {
    call: new Lane(PLACES.call),
    transfer: new Lane(PLACES.transfer),
    output: new Lane(PLACES.output),
  };

  /** What every script begins with. */
  protected readonly opening: string = "";

  protected abstract carrier(): Promise<Carrier> | Carrier;

  /** The error for a call that did not reach the shell, or lost it. */
  protected failure(errors: string, hasBegun: boolean): NodeDown {
    return new NodeDown(errors || "the connection was lost", !hasBegun);
  }

  close(): void {}

  /** A script that fails is an Error with what it said. No script exits with 255, which is ssh's own status. */
  run(script: string, call: ShellCall = {}): Promise<string> {
    return this.lanes[call.lane ?? "call"].take(async () => this.runOn(await this.carrier(), script, call));
  }

  protected async runOn({ command, cwd, env }: Carrier, script: string, call: ShellCall): Promise<string> {
    call.signal?.throwIfAborted();
    await using target = call.output && (await open(call.output.file, call.output.append ? "a" : "w", 0o600));
    const child = spawnOrDown(command, {
      cwd,
      env,
      signal: call.signal,
      timeout: call.lane ? undefined : CALL_LIMIT_MS,
    });
    const mark = `printf %s ${quoteForShell(MARK)}`;
    const line = `${mark}; ${mark} >&2\n${this.opening}\n${script}`.replaceAll("\\", "\\\\").replaceAll("\n", "\\n");
    // A script that ends without reading its input breaks the pipe; its status tells how it went.
    const fed = feed(child.stdin, `${line}\n`, call.input).catch(() => {});
    const said = child.stderr.text();
    const parts: Uint8Array[] = [];
    let [preamble, size]: [Buffer | undefined, number] = [Buffer.alloc(0), 0];
    try {
      for await (let part of child.stdout) {
        if (preamble) {
          preamble = Buffer.concat([preamble.subarray(-MARK.length), part]);
          const at: number = preamble.indexOf(MARK);
          if (at < 0) continue;
          [part, preamble] = [new Uint8Array(preamble.subarray(at + MARK.length)), undefined];
        }
        size += part.length;
        if (target) await target.appendFile(part);
        else if (size > MAX_ANSWER_BYTES) throw new Error("its answer is larger than 64 MiB");
        else parts.push(part);
      }
    } catch (error) {
      child.kill("SIGKILL");
      throw error;
    }
    const [status, errors] = await Promise.all([child.exited, said, fed]);
    call.signal?.throwIfAborted();
    const reason = (errors.split(MARK).at(-1) ?? "").trim().replace(/\s*\n\s*/g, "; ");
    if (child.signalCode || status === 255 || preamble)
      throw this.failure(reason || (child.signalCode ? "it did not answer in time" : ""), !preamble);
    if (status !== 0) throw new Error(shorten(reason, 500) || `a command ended with status ${status}`);
    return Buffer.concat(parts).toString();
  }
}

/** The daemon's own machine; `as` is a command that changes the user. */
export class LocalShell extends Shell {
  constructor(
    private readonly cwd: string,
    private readonly as: readonly string[] = [],
  ) {
    super();
  }

  protected carrier(): Carrier {
    const { PATH, LANG, HOME, TZ, SLURM_CONF } = process.env;
    return {
      command: [...this.as, "/bin/sh", "-c", BOOTSTRAP],
      cwd: this.cwd,
      env: { PATH, LANG, HOME, TZ, SLURM_CONF },
    };
  }
}

function spawnOrDown(
  command: readonly string[],
  options: Pick<Bun.Spawn.SpawnOptions<"pipe", "pipe", "pipe">, "cwd" | "env" | "signal" | "timeout">,
): Bun.Subprocess<"pipe", "pipe", "pipe"> {
  try {
    // Without a terminal of its own, ssh can ask nobody anything, and Ctrl-C does not reach it.
    return Bun.spawn([...command], { ...options, detached: true, stdio: ["pipe", "pipe", "pipe"] });
  } catch (error) {
    // The error's own text may quote the environment, and so a password.
    throw new NodeDown(`${command[0]} cannot be started (${errorCode(error)})`, true);
  }
}

async function feed(sink: Bun.FileSink, line: string, input: ShellCall["input"]): Promise<void> {
  try {
    await sink.write(typeof input === "string" ? line + input : line);
    for await (const part of typeof input === "object" ? Bun.file(input.file).stream() : []) {
      await sink.write(part);
      await sink.flush();
    }
  } finally {
    await sink.end();
  }
}

import { stat } from "node:fs/promises";
import { interpreterOf } from "../../symbols/interpreter.ts";
import type { Driver, Standing, Submitted } from "../driver.ts";
import { type Launch, MAX_VARIABLES_BYTES, wholeVariables } from "../node.ts";
import { unlessMissing } from "../unless-missing.ts";
import { parseRecord, WITHDRAWN, type WrapperRecord } from "../wrapper.ts";
import { type Shell, sh } from "./shell.ts";
import { ShellFiles } from "./shell-files.ts";

const DEFAULT_SPOOL = ".jobnet/spool";

/** What a node's spool holds of one attempt. */
export interface Trace {
  /** Nothing if it has not been claimed. */
  readonly record: WrapperRecord | undefined;
  readonly recordAgeMs: number;
  /** What the driver's own part of the script has printed for it. */
  readonly remark: string;
  readonly variables: string | undefined;
}

/** A node on which attempts run under the wrapper, with their files in a folder that a shell reaches. */
export abstract class SpoolDriver implements Driver {
  readonly submitsOnce = true;
  readonly files: ShellFiles;
  /** Sets $jobnet_spool. The names of a job's own variables never begin like that. */
  protected readonly prelude: { code: string };

  constructor(
    protected readonly shell: Shell,
    spool = DEFAULT_SPOOL,
  ) {
    this.files = new ShellFiles(shell);
    const path = spool.replace(/^~\//, "");
    this.prelude = { code: path.startsWith("/") ? sh`jobnet_spool=${path}` : sh`jobnet_spool=$PWD/${path}` };
  }

  abstract probe(): Promise<void>;
  abstract submit(launch: Launch): ReturnType<Driver["submit"]>;
  abstract status(attempts: readonly Submitted[]): Promise<Standing[]>;
  abstract cancel(attempt: Submitted, force: boolean): Promise<void>;

  /** Only what is new is fetched. A job can empty its sysout, so at its end the part that is here already is compared. */
  async fetchOutput({ launch }: Submitted, target: string, isFinal = false): Promise<void> {
    let have = (await unlessMissing(stat(target)))?.size ?? 0;
    if (isFinal && have > 0) {
      const hash = new Bun.CryptoHasher("sha256");
      for await (const part of Bun.file(target).stream()) hash.update(part);
      const script = sh`${this.at(launch)}\nhead -c ${have} -- "$jobnet_stem.sysout" 2>/dev/null | sha256sum`;
      if (!(await this.shell.run(script, { lane: "output" })).startsWith(hash.digest("hex"))) have = 0;
    }
    await this.shell.run(
      sh`${this.at(launch)}
${{ code: isFinal ? '[ ! -e "$jobnet_stem.env" ] || rm -f -- "$jobnet_stem.env"' : "" }}
[ ! -e "$jobnet_stem.sysout" ] || exec tail -c +${have + 1} -- "$jobnet_stem.sysout"`,
      { output: { file: target, append: have > 0 }, lane: "output" },
    );
  }

  async removeOutput(launch: Launch): Promise<void> {
    await this.shell.run(sh`${this.at(launch)}\nexec rm -f -- "$jobnet_stem.sysout"`);
  }

  async removeFolder(folder: string): Promise<void> {
    await this.shell.run(
      sh`${this.prelude}\nset -- "$jobnet_spool"/${folder}\nrm -rf -- "$1" 2>/dev/null || { chmod -R u+rwX -- "$1"; rm -rf -- "$1"; }`,
    );
  }

  close(): void {
    this.shell.close();
  }

  /** Fails unless these programs are there and the spool can be written. */
  protected requiring(...programs: string[]): { code: string } {
    return {
      code: sh`${this.prelude}
for program in ${programs}; do command -v "$program" >/dev/null || { echo "it has no $program" >&2; exit 1; }; done
(umask 077; mkdir -p -- "$jobnet_spool") && [ -w "$jobnet_spool" ] || { echo "$jobnet_spool cannot be written" >&2; exit 1; }`,
    };
  }

  /** Sets $jobnet_stem, the path of the attempt's files without their endings. */
  protected at({ folder, key }: Launch): { code: string } {
    return { code: sh`${this.prelude}; jobnet_folder=$jobnet_spool/${folder}; jobnet_stem=$jobnet_folder/${key}` };
  }

  /** Takes the claim away from any wrapper that is on its way to it. `reason` is a word of the shell. */
  protected withdrawing(reason = '""'): { code: string } {
    return {
      code: `(umask 077; mkdir -p -- "$jobnet_folder"; set -C; printf '%s\\n' ${WITHDRAWN}${reason} >"$jobnet_stem.record") 2>/dev/null`,
    };
  }

  /** Stores the script, which is the shell's input. A wrapper may be reading it, so it is replaced in one step. */
  protected storing({ script }: Launch): { code: string } {
    return {
      code: sh`(umask 077; mkdir -p -- "$jobnet_folder/files" && cat >"$jobnet_stem.$$") &&
  [ "$(stat -c %s -- "$jobnet_stem.$$")" = ${Buffer.byteLength(script)} ] &&
  mv -f -- "$jobnet_stem.$$" "$jobnet_stem.jcl" || { rm -f -- "$jobnet_stem.$$"; exit 1; }`,
    };
  }

  /** Sets the job's environment, and the wrapper's arguments as "$@". */
  protected setting({ env, script, cwd = ".", arguments: words = [] }: Launch): { code: string } {
    const exports = Object.entries(env).map(([name, value]) => sh`export ${`${name}=${value}`}`);
    return {
      code: sh`${{ code: exports.join("\n") }}
export JOBNET_RUN_DIR="$jobnet_folder/files" JOBNET_VARIABLES="$jobnet_stem.variables"
set -- jobnet-job "$jobnet_stem" ${cwd.startsWith("/") ? cwd : `./${cwd}`} ${interpreterOf(script)} "$jobnet_stem.jcl" ${words}`,
    };
  }

  /**
   * One call for all attempts. `first` runs once and `each` for every attempt, both before its record is read, so that
   * what has ended by then has written all of it.
   */
  protected async traces(
    attempts: readonly Submitted[],
    first: string,
    each: string,
  ): Promise<{ opening: string; traces: Trace[] }> {
    const answer = await this.shell.run(
      sh`${this.prelude}
${{ code: first }}
printf '\\0'; date +%s.%3N
while IFS= read -r name; do
  jobnet_stem=$jobnet_spool/$name
  printf '\\0'; ${{ code: each }}
  printf '\\0'
  if [ -e "$jobnet_stem.record" ]; then
    last=
    while IFS= read -r line; do printf '%s\\n' "$line"; last=$line; done <"$jobnet_stem.record" || exit 1
    printf '\\0'
    case $last in claimed*) echo 0 ;; *) stat -c %.3Y -- "$jobnet_stem.record" ;; esac
    printf '\\0'
    [ "$last" = "\${last#claimed}" ] && [ -s "$jobnet_stem.variables" ] && head -c ${MAX_VARIABLES_BYTES + 1} -- "$jobnet_stem.variables" | tr -d '\\000'
  else printf '\\0\\0'; fi
done
printf '\\0end'`,
      { input: attempts.map(({ launch }) => `${launch.folder}/${launch.key}\n`).join("") },
    );
    const [opening = "", now, ...parts] = answer.split("\0");
    if (parts.length !== attempts.length * 4 + 1) throw new Error("its answer is incomplete");
    const traces = attempts.map((_, index): Trace => {
      const [remark = "", record = "", written = "", variables = ""] = parts.slice(index * 4, index * 4 + 4);
      return {
        record: written === "" ? undefined : parseRecord(record),
        recordAgeMs: Math.max(0, Math.round((Number(now) - Number(written)) * 1000)),
        remark: remark.trim(),
        variables: wholeVariables(Buffer.from(variables)),
      };
    });
    return { opening, traces };
  }
}

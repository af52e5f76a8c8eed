import { stat } from "node:fs/promises";
import type { NodeDefinition } from "../../definitions/kinds/node.ts";
import { interpreterOf } from "../../symbols/interpreter.ts";
import type { Driver, NodeEnd, Standing, Submitted } from "../driver.ts";
import { type Launch, MAX_VARIABLES_BYTES, wholeVariables } from "../node.ts";
import { unlessMissing } from "../unless-missing.ts";
import { parseRecord, WITHDRAWN, type WrapperRecord } from "../wrapper-record.ts";
import { copyingOver, FACTS, NOW } from "./portable.ts";
import { type Shell, sh } from "./shell.ts";
import { ShellFiles } from "./shell-files.ts";
import { markOf } from "./wrapper.ts";

const DEFAULT_SPOOL = ".jobnet/spool";
const NEEDED = "awk cat chmod date dd grep ls mkdir mv rm sed sleep tail tr uname wc".split(" ");

/** Sets $jobnet_exports to what the account's profile exports. That gets no input, and what it prints is dropped. */
const READ_PROFILE = `{ export JOBNET_EXPORTS="$jobnet_spool/.exports.$$"; (umask 077; mkdir -p "$jobnet_spool"; : >"$JOBNET_EXPORTS")
  jobnet_exports='exec /bin/sh -c '\\''export -p >"$JOBNET_EXPORTS"'\\'
  case $SHELL in
    *csh) echo "$jobnet_exports" | "$SHELL" -l ;;
    *) "\${SHELL:-/bin/sh}" -l -c "$jobnet_exports" </dev/null ;;
  esac >/dev/null 2>&1 9>&-
  jobnet_exports=$(cat "$JOBNET_EXPORTS"); rm -f "$JOBNET_EXPORTS"; unset JOBNET_EXPORTS
  [ -n "$jobnet_exports" ] || { echo "loginShell is set, but the account's profile ends the shell or replaces it" >&2; exit 1; }
}`;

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

  /** Comes before `setting`. */
  protected readonly readingProfile: { code: string };

  constructor(
    protected readonly shell: Shell,
    { spool = DEFAULT_SPOOL, loginShell }: Pick<NodeDefinition, "spool" | "loginShell">,
  ) {
    this.files = new ShellFiles(shell);
    const path = spool.replace(/^~\//, "");
    this.prelude = { code: path.startsWith("/") ? sh`jobnet_spool=${path}` : sh`jobnet_spool=$PWD/${path}` };
    this.readingProfile = { code: loginShell ? READ_PROFILE : "jobnet_exports=" };
  }

  abstract probe(): Promise<string | undefined>;
  abstract submit(launch: Launch): ReturnType<Driver["submit"]>;
  abstract status(attempts: readonly Submitted[]): Promise<Standing[]>;
  abstract cancel(attempt: Submitted, force: boolean): Promise<void>;

  /** Returns whether nothing had claimed it. */
  async withdraw(launch: Launch, reason: string): Promise<boolean> {
    const said = await this.shell.run(sh`${this.at(launch)}
if ${this.withdrawing(reason)}; then rm -f "$jobnet_stem.env"; echo withdrawn; fi`);
    return said !== "";
  }

  /** While it runs, only what is new is fetched. A job can rewrite its sysout's file, so at its end all is. */
  async fetchOutput({ launch }: Submitted, target: string, isFinal = false): Promise<undefined> {
    const have = isFinal ? 0 : ((await unlessMissing(stat(target)))?.size ?? 0);
    await this.shell.run(
      sh`${this.at(launch)}
${{ code: isFinal ? '[ ! -e "$jobnet_stem.env" ] || rm -f -- "$jobnet_stem.env"' : "" }}
[ ! -e "$jobnet_stem.sysout" ] || exec tail -c +${have + 1} "$jobnet_stem.sysout"`,
      { output: { file: target, append: have > 0 }, lane: "output" },
    );
  }

  async removeOutput(launch: Launch): Promise<void> {
    await this.shell.run(sh`${this.at(launch)}\nexec rm -f -- "$jobnet_stem.sysout"`);
  }

  async removeFolder(folder: string): Promise<void> {
    await this.shell.run(
      sh`${this.prelude}\nset -- "$jobnet_spool"/${folder}\n! grep -qF -- ${`/${folder}/`} /proc/self/mountinfo 2>/dev/null || { echo "something is mounted within it" >&2; exit 1; }\nrm -rf -- "$1" 2>/dev/null || { chmod -R u+rwX -- "$1"; rm -rf -- "$1"; }`,
    );
  }

  close(): void {
    this.shell.close();
  }

  /** Fails unless these programs are there, the spool can be written and `more` goes well. Gives what else is lacking. */
  protected async examine(programs: readonly string[], more: string): Promise<string | undefined> {
    const said = await this.shell.run(sh`${this.prelude}
missing=
for program in ${[...NEEDED, ...programs]}; do command -v "$program" >/dev/null || missing="$missing $program"; done
[ -z "$missing" ] || { echo "it lacks:$missing" >&2; exit 1; }
(umask 077; mkdir -p "$jobnet_spool") && [ -w "$jobnet_spool" ] || { echo "$jobnet_spool cannot be written" >&2; exit 1; }
${this.readingProfile}
${{ code: more }}
${FACTS}
facts / >/dev/null 2>&1 || echo "perl or a stat with -c, for files"
command -v readlink >/dev/null || echo "readlink, for links"
command -v sync >/dev/null || echo "sync, to keep its claims through a power cut"`);
    return said ? `it lacks ${said.trim().split("\n").join("; ")}` : undefined;
  }

  /** Sets $jobnet_stem, the path of the attempt's files without their endings. */
  protected at({ folder, key }: Launch): { code: string } {
    return { code: sh`${this.prelude}; jobnet_folder=$jobnet_spool/${folder}; jobnet_stem=$jobnet_folder/${key}` };
  }

  /** Takes the claim away from any wrapper that is on its way to it. */
  protected withdrawing(reason = ""): { code: string } {
    return {
      code: sh`(umask 077; mkdir -p "$jobnet_folder"; set -C; printf '%s\\n' ${`${WITHDRAWN} ${reason}`} >"$jobnet_stem.record") 2>/dev/null`,
    };
  }

  /** Stores the script, which is the shell's input. A wrapper may be reading it, so it is replaced in one step. */
  protected storing({ script }: Launch): { code: string } {
    return {
      code: sh`(umask 077; mkdir -p -- "$jobnet_folder/files" && cat >"$jobnet_stem.$$") &&
  [ $(wc -c <"$jobnet_stem.$$") = ${Buffer.byteLength(script)} ] &&
  mv -f -- "$jobnet_stem.$$" "$jobnet_stem.jcl" || { rm -f -- "$jobnet_stem.$$"; exit 1; }`,
    };
  }

  /** Sets the job's environment, and the wrapper's arguments as "$@". */
  protected setting({ env, script, cwd = ".", arguments: words = [] }: Launch): { code: string } {
    const exports = Object.entries(env).map(([name, value]) => sh`export ${`${name}=${value}`}`);
    return {
      code: sh`command eval "$jobnet_exports" 2>/dev/null; unset JOBNET_EXPORTS
${{ code: exports.join("\n") }}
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
${FACTS}
${{ code: first }}
printf '\\0'; ${NOW}
while read -r mark name; do
  jobnet_stem=$jobnet_spool/$name
  printf '\\0'; ${{ code: each }}
  printf '\\0'
  if [ -e "$jobnet_stem.record" ]; then
    is_over=
    while IFS= read -r line; do
      printf '%s\\n' "$line"
      case $line in "status "* | withdrawn*) is_over=1 ;; esac
    done <"$jobnet_stem.record" || exit 1
    printf '\\0'
    { [ -n "$is_over" ] || [ ! -s "$jobnet_stem.record" ]; } && facts "$jobnet_stem.record" 2>/dev/null || echo unknown
    printf '\\0'
    [ -n "$is_over" ] && [ -s "$jobnet_stem.variables" ] && ${copyingOver(MAX_VARIABLES_BYTES)} <"$jobnet_stem.variables" | tr -d '\\000'
  else printf '\\0\\0'; fi
done
printf '\\0end'`,
      { input: attempts.map(({ launch }) => `${markOf(launch)} ${launch.folder}/${launch.key}\n`).join("") },
    );
    const [opening = "", now = "", ...parts] = answer.split("\0");
    if (parts.length !== attempts.length * 4 + 1) throw new Error("its answer is incomplete");
    const traces = attempts.map((_, index): Trace => {
      const [remark = "", record = "", written = "", variables = ""] = parts.slice(index * 4, index * 4 + 4);
      return {
        record: written === "" ? undefined : parseRecord(record),
        recordAgeMs: Math.max(0, Math.round((Number.parseFloat(now) - Number(written.split(" ")[2])) * 1000) || 0),
        remark: remark.trim(),
        variables: wholeVariables(Buffer.from(variables).subarray(0, MAX_VARIABLES_BYTES + 1)),
      };
    });
    return { opening, traces };
  }
}

/** The end of an attempt whose record has an outcome. */
export function recordedEnd({ record, recordAgeMs, variables }: Trace): NodeEnd | undefined {
  if (!record?.outcome) return undefined;
  const cut = record.isCut && { sysoutProblem: "the node could not write all of it, as when its disk is full" };
  return { outcome: { ...record.outcome, ...cut }, endedAgoMs: recordAgeMs, variables };
}

import { chmod, stat } from "node:fs/promises";
import { basename } from "node:path";
import type { NodeFiles } from "../driver.ts";
import type { FileEntry, FileFacts, FileSystem } from "../node.ts";
import { copyingOver, FACTS, NOW, RESOLVE } from "./portable.ts";
import { type Shell, sh } from "./shell.ts";

/** By the top four bits of a mode. */
const TYPES: Record<number, FileEntry["type"]> = { 8: "file", 4: "folder", 10: "link" };

/** So that no program takes a path for an option, or for its standard input. */
const operand = (path: string): string => (path.startsWith("/") ? path : `./${path}`);

/** Ends a script without output if nothing is at "$file". A folder on the way that may not be entered is an error. */
const UNLESS_MISSING = {
  code: `if ! said=$(LC_ALL=C ls -ldL "$file" 2>&1); then
  case $said in *": No such file or directory" | *": Not a directory" | *" does not exist.") exit 0 ;; esac
  echo "$said" >&2; exit 1
fi
${FACTS.code}`,
};

/** The files that a shell reaches. A relative path is relative to where the shell starts. */
export class ShellFiles implements NodeFiles, FileSystem {
  constructor(private readonly shell: Shell) {}

  async facts(path: string): Promise<FileFacts | undefined> {
    const answer = await this.shell.run(sh`file=${operand(path)}\n${UNLESS_MISSING}\nfacts "$file" && ${NOW}`);
    if (answer === "") return undefined;
    const [, sizeBytes = 0, modified = 0, now = 0] = answer.split(/\s+/).map(Number.parseFloat);
    return { sizeBytes, modifiedAtMs: Math.round(Date.now() - (now - modified) * 1000) };
  }

  async download(
    path: string,
    target: string,
    { maxBytes = Infinity, signal }: { maxBytes?: number; signal?: AbortSignal },
  ): Promise<boolean> {
    const file = operand(path);
    const mode = await this.shell.run(sh`file=${file}\n${UNLESS_MISSING}
[ -f "$file" ] || { echo "it is not a plain file" >&2; exit 1; }
facts "$file"`);
    if (mode === "") return false;
    const script =
      maxBytes === Infinity
        ? sh`exec cat ${file}`
        : sh`${copyingOver(maxBytes)} <${file} || { echo "it cannot be read" >&2; exit 1; }`;
    await this.shell.run(script, { output: { file: target }, lane: "transfer", signal });
    if ((await stat(target)).size > maxBytes) throw new Error(`it is larger than ${maxBytes} bytes`);
    await chmod(target, (Number.parseInt(mode, 16) & 0o777) | 0o600);
    return true;
  }

  /**
   * As cp does, it writes through a link, and the file keeps its mode or gets the source's. A connection that is cut looks
   * like the end of the input, so the size is checked.
   */
  async upload(source: string, path: string, signal?: AbortSignal): Promise<void> {
    const { size, mode } = await stat(source);
    await this.shell.run(
      sh`${FACTS}\n${RESOLVE}
resolve ${path}; file=$real
[ ! -e "$file" ] || [ -f "$file" ] || { echo "$file is not a plain file" >&2; exit 1; }
[ -d "\${file%/*}/" ] || { echo "the folder of $file does not exist" >&2; exit 1; }
draft=\${file%/*}/.jobnet.$$.new
trap 'rm -f -- "$draft"' EXIT; trap 'exit 1' HUP TERM PIPE
(umask 077; cat >"$draft") || exit 1
[ $(wc -c <"$draft") = ${size} ] || { echo "only a part arrived" >&2; exit 1; }
if [ -e "$file" ]; then mode=$(facts "$file") && mode=$((0x\${mode%% *} & 07777))
else mode=$((${{ code: String(mode & 0o777) }} & ~$(umask))); fi &&
  chmod "$(printf %o "$mode")" "$draft" && { sync "$draft" || ! sync / 2>/dev/null; } && mv -f "$draft" "$file"`,
      { input: { file: source }, lane: "transfer", signal },
    );
  }

  async realPaths(paths: readonly string[]): Promise<string[]> {
    const script = sh`${RESOLVE}\nfor path in ${paths}; do resolve "$path"; printf '%s\\0' "$real"; done`;
    return (await this.shell.run(script)).split("\0").slice(0, -1);
  }

  async entry(path: string): Promise<FileEntry | undefined> {
    const facts = await this.shell.run(sh`file=${operand(path)}\n${UNLESS_MISSING}\nfacts "$file"`);
    return facts === "" ? undefined : entryOf(facts, basename(path) || "/");
  }

  async entries(path: string, most: number): Promise<FileEntry[]> {
    // A name may hold a line end, but no slash.
    const script = sh`${FACTS}
cd ${operand(path)} && ls -d . >/dev/null && [ -r . ] && facts . >/dev/null || exit 1
listing | awk '{ print } /\\/$/ && ++count >= 2 * most { exit }' most=${most}`;
    const listed = (await this.shell.run(script)).matchAll(/^(\w+ \d+ [-\d.]+) \.\/([^/]*)\/$/gm);
    return [...listed.take(most)].map(([, facts = "", name = ""]) => entryOf(facts, name));
  }

  async append(path: string, text: string): Promise<void> {
    await this.shell.run(sh`exec cat >>${operand(path)}`, { input: text });
  }

  async space(path: string): Promise<{ totalBytes: number; freeBytes: number }> {
    const answer = await this.shell.run(sh`exec df -Pk ${operand(path)}`);
    const [, total, free] = /\s(\d+)\s+\d+\s+(\d+)\s+(?:\d+%|-)\s/.exec(answer) ?? [];
    if (total === undefined) throw new Error("df gives no figures for it");
    return { totalBytes: Number(total) * 1024, freeBytes: Number(free) * 1024 };
  }
}

function entryOf(facts: string, name: string): FileEntry {
  const [mode = "", size, seconds] = facts.split(" ");
  return {
    name,
    type: TYPES[Number.parseInt(mode, 16) >> 12] ?? "other",
    sizeBytes: Number(size),
    modifiedAtMs: Math.round(Number(seconds) * 1000),
  };
}

import { chmod, stat } from "node:fs/promises";
import type { NodeFiles } from "../driver.ts";
import type { FileEntry, FileFacts, FileSystem } from "../node.ts";
import { type Shell, sh } from "./shell.ts";

const TYPES: Record<string, FileEntry["type"]> = { f: "file", d: "folder", l: "link" };
const ENTRY = String.raw`%y %s %T@ %f\0`;

/** So that no program takes a path for an option, or for its standard input. */
const operand = (path: string): string => (path.startsWith("/") ? path : `./${path}`);

/** Ends a script without output if nothing is at "$file". A folder on the way that may not be entered is an error. */
const UNLESS_MISSING = {
  code: `if ! said=$(LC_ALL=C stat -L -- "$file" 2>&1); then
  case $said in *": No such file or directory" | *": Not a directory") exit 0 ;; esac
  echo "$said" >&2; exit 1
fi`,
};

/** The files that a shell reaches. A relative path is relative to where the shell starts. */
export class ShellFiles implements NodeFiles, FileSystem {
  constructor(private readonly shell: Shell) {}

  async facts(path: string): Promise<FileFacts | undefined> {
    const answer = await this.shell.run(
      sh`file=${operand(path)}\n${UNLESS_MISSING}\nstat -L -c '%s %.3Y' -- "$file" && date +%s.%3N`,
    );
    if (answer === "") return undefined;
    const [sizeBytes = 0, modified = 0, now = 0] = answer.split(/\s+/).map(Number);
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
exec stat -L -c %a -- "$file"`);
    if (mode === "") return false;
    const script = maxBytes === Infinity ? sh`exec cat -- ${file}` : sh`exec head -c ${maxBytes + 1} -- ${file}`;
    await this.shell.run(script, { output: { file: target }, lane: "transfer", signal });
    if ((await stat(target)).size > maxBytes) throw new Error(`it is larger than ${maxBytes} bytes`);
    await chmod(target, (Number.parseInt(mode, 8) & 0o777) | 0o600);
    return true;
  }

  /**
   * As cp does, it writes through a link, and the file keeps its mode or gets the source's. A connection that is cut looks
   * like the end of the input, so the size is checked.
   */
  async upload(source: string, path: string, signal?: AbortSignal): Promise<void> {
    const { size, mode } = await stat(source);
    await this.shell.run(
      sh`file=$(realpath -m -- ${operand(path)} && echo .) || exit 1
file=\${file%??}
[ ! -e "$file" ] || [ -f "$file" ] || { echo "$file is not a plain file" >&2; exit 1; }
[ -d "\${file%/*}/" ] || { echo "the folder of $file does not exist" >&2; exit 1; }
draft=\${file%/*}/.jobnet.$$.new
trap 'rm -f -- "$draft"' EXIT; trap 'exit 1' HUP TERM PIPE
(umask 077; cat >"$draft") || exit 1
[ "$(stat -c %s -- "$draft")" = ${size} ] || { echo "only a part arrived" >&2; exit 1; }
if [ -e "$file" ]; then chmod --reference="$file" -- "$draft"
else chmod "$(printf %o $((${{ code: String(mode & 0o777) }} & ~$(umask))))" -- "$draft"; fi &&
  sync -- "$draft" && mv -f -- "$draft" "$file"`,
      { input: { file: source }, lane: "transfer", signal },
    );
  }

  async realPaths(paths: readonly string[]): Promise<string[]> {
    return (await this.shell.run(sh`exec realpath -zm -- ${paths}`)).split("\0").slice(0, -1);
  }

  async entry(path: string): Promise<FileEntry | undefined> {
    const script = sh`file=${operand(path)}\n${UNLESS_MISSING}\nexec find -H "$file" -maxdepth 0 -printf ${ENTRY}`;
    return entriesOf(await this.shell.run(script))[0];
  }

  async entries(path: string, most: number): Promise<FileEntry[]> {
    const script = sh`cd -- ${operand(path)} && ls -d . >/dev/null && [ -r . ] || exit 1
find . -mindepth 1 -maxdepth 1 -printf ${ENTRY} | head -z -n ${most}`;
    return entriesOf(await this.shell.run(script));
  }

  async append(path: string, text: string): Promise<void> {
    await this.shell.run(sh`exec cat >>${operand(path)}`, { input: text });
  }

  async space(path: string): Promise<{ totalBytes: number; freeBytes: number }> {
    const answer = await this.shell.run(sh`exec stat -f -c '%S %b %a' -- ${operand(path)}`);
    const [blockBytes = 0, blocks = 0, free = 0] = answer.split(" ").map(Number);
    return { totalBytes: blocks * blockBytes, freeBytes: free * blockBytes };
  }
}

function entriesOf(listing: string): FileEntry[] {
  return [...listing.matchAll(/(\w) (\d+) ([-\d.]+) ([^\0]*)\0/g)].map(([, type = "", size, seconds, name = ""]) => ({
    name,
    type: TYPES[type] ?? "other",
    sizeBytes: Number(size),
    modifiedAtMs: Math.round(Number(seconds) * 1000),
  }));
}

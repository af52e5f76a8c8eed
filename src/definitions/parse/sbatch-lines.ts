/** Options with which jobnet could not follow a job, or would not find its output, by their long and short names. */
const WITH_VALUE = "array output error job-name clusters open-mode wrap uid gid".split(" ");
const WITHOUT_VALUE = "requeue wait test-only quiet help usage version".split(" ");
const SHORT = { withValue: /^-[HOskv]*[aoeJM]/, without: /^-[HOskv]*[WQhV]/ };
const WORD = /#.*|(?:\\.|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[^\s#])+/g;

export interface SbatchLines {
  /** Without what is ignored. */
  readonly lines: string[];
  readonly ignored: string[];
}

/** As sbatch reads them: those at the start of a line, up to the script's first command. */
export function sbatchLines(script: string): SbatchLines {
  const result: SbatchLines = { lines: [], ignored: [] };
  if (!script.includes("#SBATCH")) return result;
  for (const line of script.split(/\r?\n/)) {
    if (!/^\s*(#|$)/.test(line)) break;
    if (!line.startsWith("#SBATCH")) continue;
    const words = (line.slice("#SBATCH".length).match(WORD) ?? []).filter((word) => !word.startsWith("#"));
    const kept: string[] = [];
    for (let at = 0; at < words.length; ) {
      const [word = "", next = ""] = words.slice(at, at + 2).map((one) => one.replace(/["'\\]/g, ""));
      const length = lengthIgnored(word, next);
      if (length === 0) kept.push(words[at] ?? "");
      else result.ignored.push(words.slice(at, at + length).join(" "));
      at += length || 1;
    }
    if (kept.length > 0) result.lines.push(`#SBATCH ${kept.join(" ")}`);
  }
  return result;
}

/** How many words go, from this one on. A long option may be cut short. */
function lengthIgnored(word: string, next: string): number {
  // Such a signal goes to the batch script alone, which is the wrapper.
  if (/^--signal[= ]R?BR?:/i.test(`${word} ${next}`)) return word.includes("=") ? 1 : 2;
  // It goes by the job's name, which is new for each attempt.
  if (/^(--dependency[= ]|-d ?)singleton( |$)/.test(`${word} ${next}`)) return word.includes("singleton") ? 1 : 2;
  if (/^(hetjob|packjob)$/i.test(word) || SHORT.without.test(word)) return 1;
  const short = SHORT.withValue.exec(word)?.[0];
  if (short) return short === word ? 2 : 1;
  const [, name, equals] = /^--([\w-]+)(=?)/.exec(word) ?? [];
  if (!name) return 0;
  if (WITH_VALUE.some((option) => option.startsWith(name))) return equals ? 1 : 2;
  return WITHOUT_VALUE.some((option) => option.startsWith(name)) ? 1 : 0;
}

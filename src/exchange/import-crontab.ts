import { Document, isCollection, isScalar, visit } from "yaml";
import { NAME_PATTERN } from "../definitions/base/names.ts";
import { accountName } from "../definitions/kinds/defaults.ts";
import type { SourceFile } from "../definitions/parse/parse-yaml.ts";
import type { Fault } from "../messages/refusal.ts";
import { cite } from "../messages/wording.ts";
import { ESCAPE, literal, nameOfCommand, scriptOf, splitAtPercent } from "./crontab-command.ts";
import { BadLine, cronOfFields, cronOfNickname, UNSCHEDULED, type Warn } from "./crontab-times.ts";
import { CrontabVariables } from "./crontab-variables.ts";

export interface CrontabOptions {
  /** Each entry names its user before its command, as in /etc/crontab. */
  readonly system?: boolean | undefined;
  readonly owner?: string | undefined;
}

export interface ImportedCrontab {
  readonly yaml: string;
  readonly faults: Fault[];
}

interface Entry {
  readonly cron: string | undefined;
  readonly user: string | undefined;
  readonly command: string;
  readonly input: readonly string[];
  readonly mailsOnlyFailure: boolean;
}

const MAX_FILE_LENGTH = 1_000_000;
const MAX_LINES = 10_000;
const MAX_LINE_LENGTH = 10_000;
const MAX_ENTRIES = 1000;
const MAX_VARIABLES = 100;
const MAX_YAML_BYTES = 8 * 1024 * 1024;
const MAX_DESCRIPTION_LENGTH = 4000;
const COLUMN_HEADINGS = /^m\s+h\s+dom\s+mon\s+dow\b/;

/** A network for each entry. What is not taken over as it is, is among the faults, and in the YAML as a comment. */
export function networksOfCrontab(file: SourceFile, options: CrontabOptions): ImportedCrontab {
  const refusal = (line: number, text: string): ImportedCrontab => ({
    yaml: "",
    faults: [{ file: file.path, line, text, severity: "error" }],
  });
  const { owner, system = false } = options;
  if (owner !== undefined && !NAME_PATTERN.test(owner)) {
    return refusal(1, `the owner ${cite(owner)} is not a name; use 1 to 64 letters, digits, "-" and "_"`);
  }
  if (file.text.length > MAX_FILE_LENGTH) return refusal(1, `a crontab has at most ${MAX_FILE_LENGTH} characters`);
  // A blank after a backslash is part of the command.
  const lines = file.text
    .replace(/\n$/, "")
    .split("\n")
    .map((line) => (line.trimEnd().endsWith("\\") ? line : line.trimEnd()));
  if (lines.length > MAX_LINES) return refusal(MAX_LINES + 1, `a crontab has at most ${MAX_LINES} lines`);
  const tooLong = lines.findIndex((line) => line.length > MAX_LINE_LENGTH);
  if (tooLong >= 0) return refusal(tooLong + 1, `a line has at most ${MAX_LINE_LENGTH} characters`);

  const faults: Fault[] = [];
  const variables = new CrontabVariables();
  const names = new Set<string>();
  const documents: string[] = [];
  let [comments, notes]: [string[], string[]] = [[], []];
  let bytes = 0;

  for (const [index, written] of lines.entries()) {
    const [line, text] = [index + 1, written.replace(/^[ \t]+/, "")];
    if (text.startsWith("#")) {
      const comment = text.replace(/^#+/, "").replaceAll("\0", "").trim();
      comments = COLUMN_HEADINGS.test(comment) ? [] : [...comments, comment];
      continue;
    }
    const description = comments.join("\n").trim();
    comments = [];
    if (text.trim() === "") continue;

    const report = (reason: string, severity: Fault["severity"] = "warning"): void => {
      faults.push({ file: file.path, line, text: reason, severity });
      notes.push(yamlComment(line, `${severity}: ${reason}`));
    };
    try {
      if (/[\0\r]/.test(text)) throw new BadLine("the line holds a NUL character or a carriage return");
      if (!variables.read(text, report)) {
        const entry = readEntry(text, system, report);
        if (names.size === 0 && !variables.recipients) {
          report("without MAILTO, cron mails output to the user; here it stays in the sysout, and no message is sent");
        }
        if (variables.zoneIsUnknown) report(`its CRON_TZ is not known; ${UNSCHEDULED}`);
        if (description.length > MAX_DESCRIPTION_LENGTH) {
          report(`the comment above is cut to the ${MAX_DESCRIPTION_LENGTH} characters of a description`);
        }
        const name = unusedName(nameOfCommand(entry.command), names);
        const network = networkYaml({ owner, name, description }, entry, variables);
        const document = notes.join("") + yamlComment(line, text) + network;
        documents.push(document);
        bytes += Buffer.byteLength(document);
        notes = [];
      }
    } catch (error) {
      if (!(error instanceof BadLine)) throw error;
      report(error.message, "error");
      notes.push(yamlComment(line, text));
    }
    if (names.size > MAX_ENTRIES) return refusal(line, `a crontab has at most ${MAX_ENTRIES} entries`);
    if (variables.env.size > MAX_VARIABLES) return refusal(line, `a crontab has at most ${MAX_VARIABLES} variables`);
    if (bytes > MAX_YAML_BYTES) return refusal(line, "the networks up to here pass 8 MiB; split the crontab");
  }
  if (documents.length === 0 && faults.length === 0) return refusal(1, "the file has no entry");
  return { yaml: documents.join("---\n") + notes.join(""), faults };
}

function readEntry(text: string, isSystem: boolean, warn: Warn): Entry {
  let rest = text.replace(/^-/, "");
  const next = (): string => {
    const [whole = "", word = ""] = /^([^ \t]*)[ \t]*/.exec(rest) ?? [];
    rest = rest.slice(whole.length);
    return word;
  };
  const times = rest.startsWith("@") ? [next()] : Array.from({ length: 5 }, next);
  if (times.includes("")) {
    throw new BadLine(
      "this is neither NAME=VALUE nor an entry, which begins with minute, hour, day, month and weekday",
    );
  }
  const cron = times.length === 1 ? cronOfNickname(times.join(""), warn) : cronOfFields(times, warn);
  const user = isSystem ? next() : undefined;
  if (user !== undefined && !accountName.safeParse(user).success) {
    throw new BadLine(`${cite(user)} is not the name of a user, which a system crontab has before the command`);
  }
  let flags = text.startsWith("-") ? "q" : "";
  while (/^-[nqs]+[ \t]/.test(rest)) flags += next();
  if (flags.includes("q")) warn("keeping a start out of the log has no equivalent; it is logged");
  if (flags.includes("s")) warn("-s has no equivalent; runs may overlap unless the job is given a resource");
  const { command, input } = splitAtPercent(rest);
  if (command.trim() === "")
    throw new BadLine(`the entry has no command${user ? ` after the user ${cite(user)}` : ""}`);
  return { cron, user, command, input, mailsOnlyFailure: flags.includes("n") };
}

function unusedName(stem: string, used: Set<string>): string {
  let name = stem;
  for (let count = 2; used.has(name); count++) name = `${stem}-${count}`;
  used.add(name);
  return name;
}

function networkYaml(
  { owner, name, description }: { owner: string | undefined; name: string; description: string },
  { cron, user, command, input, mailsOnlyFailure }: Entry,
  { env, recipients: to = [], timezone, zoneIsUnknown }: CrontabVariables,
): string {
  const endOfJob = mailsOnlyFailure
    ? { notOk: [{ message: "The job has failed; see its sysout", to }] }
    : {
        checks: [
          {
            sysout: ".",
            pattern: true,
            means: "nothing",
            actions: [{ message: "The job has written output; see its sysout", to }],
          },
        ],
      };
  const document = new Document({
    kind: "network",
    owner,
    name,
    description: description.slice(0, MAX_DESCRIPTION_LENGTH).toWellFormed() || undefined,
    timezone,
    ...(cron && !zoneIsUnknown && { schedule: { cron }, catchUp: "none" }),
    submitUser: user,
    // The settings may choose another escape, and the texts are written for this one.
    escapes: { activation: ESCAPE },
    env: env.size > 0 ? new Map(env.entries().map(([key, value]) => [key, literal(value)])) : undefined,
    jobs: [{ name: "RUN", script: scriptOf(command, input, env.get("SHELL")), ...(to.length > 0 && { endOfJob }) }],
  });
  visit(document, {
    Pair(_, { key, value }) {
      if (isScalar(key) && isCollection(value)) value.flow = ["schedule", "escapes", "to"].includes(String(key.value));
    },
  });
  return document.toString({ lineWidth: 0 });
}

function yamlComment(line: number, text: string): string {
  return `# line ${line}: ${text.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, " ").trimEnd()}\n`;
}

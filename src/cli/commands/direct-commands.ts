import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import type { Command } from "commander";
import { parseOrRefuse } from "../../definitions/base/schema-findings.ts";
import { fields, integer } from "../../definitions/base/values.ts";
import { completions, runDirectCommand } from "../../direct/commands.ts";
import { objectOf } from "../../direct/listings.ts";
import type { Answer, Session } from "../../direct/words.ts";
import type { Client } from "../../operations/index.ts";
import { editText } from "../support/editor.ts";
import { noteOutage } from "../support/follow-run.ts";
import { command, EXIT_REFUSED } from "../support/options.ts";
import { formatFault, localTime, present, printError, printFailure, printRaw, visible } from "../support/output.ts";
import { patiently, remoteClient } from "../support/remote-client.ts";
import { FORMAT_OPTION, presentSheet } from "../support/sheets.ts";
import { logOn } from "./node-commands.ts";

const HISTORY_LENGTH = 500;
const ACTIVITY_PAUSE_MS = 500;

/** Until Ctrl-C. */
async function followLog(client: Client): Promise<void> {
  let isStopped = false;
  const stop = (): void => {
    isStopped = true;
  };
  process.once("SIGINT", stop);
  for (let after: number | undefined; !isStopped; await Bun.sleep(ACTIVITY_PAUSE_MS)) {
    const { entries } = await patiently(
      () => client("listLog", { after, limit: after === undefined ? 20 : 5000 }),
      noteOutage,
    );
    after = entries.at(-1)?.id ?? after ?? 0;
    for (const entry of entries)
      if (!printRaw(`${visible(`${localTime(entry.at)} ${entry.code} ${objectOf(entry) ?? "-"} ${entry.text}`)}\n`))
        stop();
  }
  process.off("SIGINT", stop);
}

async function act(self: Command, client: Client, answer: Answer): Promise<void> {
  if (answer.kind === "sheet") presentSheet(self, answer.sheet);
  else if (answer.kind === "text")
    present(self, { text: answer.text }, ({ text }) => text.split("\n").map(visible).join("\n"));
  else if (answer.kind === "file") printRaw(answer.text);
  else if (answer.kind === "activity") await followLog(client);
  else if (answer.kind === "logon") await logOn(self, client, answer.node, answer.user);
  else if (answer.kind === "edit") {
    const { file, text, version } = await client("openDraft", answer.draft);
    await editText(file, text, async (edited) => {
      const saved = await client("saveDraft", { ...answer.draft, version, text: edited });
      for (const warning of saved.warnings) printError(formatFault(warning));
      present(self, saved, ({ definitions }) =>
        definitions.map((one) => `${one.kind} ${one.owner}/${one.name}: ${one.result}`).join("\n"),
      );
    });
  }
}

/** A history that cannot be kept is no reason to stop. */
class History {
  private readonly path = join(process.env.XDG_STATE_HOME || join(homedir(), ".local/state"), "jobnet/history");
  /** The newest first. */
  lines: string[] = [];

  constructor() {
    try {
      this.lines = readFileSync(this.path, "utf8").split("\n").filter(Boolean).reverse();
    } catch {}
  }

  add(line: string): void {
    this.lines = [line, ...this.lines.filter((known) => known !== line)].slice(0, HISTORY_LENGTH);
    try {
      mkdirSync(dirname(this.path), { recursive: true, mode: 0o700 });
      writeFileSync(this.path, `${this.lines.toReversed().join("\n")}\n`, { mode: 0o600 });
    } catch {}
  }
}

/** The terminal is let go of after each line, so that an editor can have it. */
async function* typedLines(client: Client, session: Session, owner: string): AsyncGenerator<string> {
  const history = new History();
  for (;;) {
    const reader = createInterface({
      input: process.stdin,
      output: process.stderr,
      prompt: `${session.owner ?? owner}> `,
      history: [...history.lines],
      historySize: HISTORY_LENGTH,
      completer: (line: string, done: (error: null, result: [string[], string]) => void) =>
        void completions(client, session, line).then((words) => {
          const begun = /\S*$/.exec(line)?.[0] ?? "";
          done(null, [words.map((word) => `${begun}${word.slice(begun.length)} `), begun]);
        }),
    });
    reader.prompt();
    const line = await new Promise<string | undefined>((resolve) => {
      reader.once("line", resolve).once("close", resolve);
      reader.once("SIGINT", () => {
        printError("");
        resolve("");
      });
    });
    reader.close();
    if (line === undefined) return printError("");
    if (line.trim()) history.add(line.trim());
    yield line;
  }
}

export function addDirectCommands(program: Command): void {
  const withOptions = (target: Command): Command =>
    target
      .option("--owner <owner>", "as after SET OWNER")
      .option("--limit <n>", "the most rows", "1000")
      .option(...FORMAT_OPTION);
  const limitOf = (self: Command): number =>
    parseOrRefuse(fields({ limit: integer(1, 99_999) }), { limit: self.opts().limit }).limit;

  withOptions(
    command(
      program,
      "cmd <words...>",
      "carry out one direct command",
      'jobnet cmd "LIST NETWORKS DEMO*"',
      "jobnet cmd help",
    ),
  ).action(async (words: string[], { owner }: Session, self: Command) => {
    const client = remoteClient(self);
    const line =
      words.length === 1 ? (words[0] ?? "") : words.map((word) => (/\s/.test(word) ? `"${word}"` : word)).join(" ");
    await act(self, client, await runDirectCommand(client, { owner }, line, limitOf(self)));
  });

  withOptions(
    command(program, "console", "read direct commands, with history and completion", "jobnet console"),
  ).action(async ({ owner }: Session, self: Command) => {
    const client = remoteClient(self);
    const [session, limit, status] = [{ owner }, limitOf(self), await client("status", {})];
    const isTerminal = process.stdin.isTTY;
    if (isTerminal)
      printError(`jobnet ${status.version}, user ${status.user}. HELP lists the commands, Tab completes, FIN ends.`);
    for await (const line of isTerminal ? typedLines(client, session, status.owner) : console) {
      if (!line.trim()) continue;
      try {
        const answer = await runDirectCommand(client, session, line, limit);
        if (answer.kind === "quit") break;
        if (answer.kind === "file" && isTerminal) {
          writeFileSync(answer.name, answer.text);
          printError(`Wrote ${answer.name}`);
        } else await act(self, client, answer);
      } catch (error) {
        printFailure(error);
        if (!isTerminal) process.exitCode = EXIT_REFUSED;
      }
    }
  });
}

import { createInterface } from "node:readline";
import { Writable } from "node:stream";
import { sameName } from "../../definitions/base/names.ts";
import { decodeText } from "../../definitions/parse/decode-text.ts";
import { message } from "../../messages/message.ts";
import { invalid, Refusal } from "../../messages/refusal.ts";
import type { Client, InputOf, OutputOf } from "../../operations/index.ts";
import { printError, visible } from "./output.ts";

type Prompt = OutputOf<"listPrompts">["prompts"][number];

/** Reads answers from the terminal. Ctrl-C or Ctrl-D cancels. */
export class Questioner {
  private isMuted = false;
  private readonly reader = createInterface({
    input: process.stdin,
    output: new Writable({
      write: (chunk, _encoding, done) => (this.isMuted ? done() : process.stderr.write(chunk, done)),
    }),
    terminal: true,
    historySize: 0,
  }).on("SIGINT", () => this.reader.close());
  private readonly lines = this.reader[Symbol.asyncIterator]();

  async ask(question: string, isSecret: boolean): Promise<string> {
    this.reader.setPrompt(question);
    this.reader.prompt();
    this.isMuted = isSecret;
    const { value, done } = await this.lines.next();
    this.isMuted = false;
    if (isSecret || done) printError("");
    if (done) throw new Refusal("conflict", message("promptingCancelled"));
    return value;
  }

  [Symbol.dispose](): void {
    this.reader.close();
  }
}

/** On a terminal, first asks for each prompted symbol that the command line has not given. */
export async function activatePrompting(
  client: Client,
  input: InputOf<"activate">,
  { prompt = true },
): Promise<OutputOf<"activate">> {
  const { owner, network, date, version, symbols: given = {} } = input;
  const { prompts } =
    prompt && process.stdin.isTTY ? await client("listPrompts", { owner, network, date, version }) : { prompts: [] };
  const open = prompts.filter(({ name }) => !Object.keys(given).some((key) => sameName(key, name)));
  const symbols = { ...given };
  if (open.length > 0) {
    using questioner = new Questioner();
    printError("Enter keeps the value in brackets; Ctrl-C cancels.");
    for (const one of open) {
      const check = (values: string[]): Promise<unknown> =>
        client("checkAnswers", { owner, network, date, version, symbols: { [one.name]: values } });
      const values = await answerTo(one, questioner, check);
      if (values) symbols[one.name] = values;
    }
  }
  return client("activate", { ...input, symbols });
}

/** Nothing if the stored value is to stay. */
async function answerTo(
  prompt: Prompt,
  questioner: Questioner,
  check: (values: string[]) => Promise<unknown>,
): Promise<string[] | undefined> {
  const { name, promptText, values, hasValue, secret } = prompt;
  const stored = hasValue ? ` [${secret ? "stored" : values.join(", ")}]` : "";
  for (;;) {
    const typed = await questioner.ask(visible(`${promptText ? `${promptText} (${name})` : name}${stored}: `), secret);
    if (typed === "" && hasValue) return undefined;
    const answer = values.length > 1 ? typed.split(",").map((part) => part.trim()) : [typed];
    try {
      if (typed === "") printError("It needs a value.");
      else return await check(answer).then(() => answer);
    } catch (error) {
      if (!(error instanceof Refusal) || error.kind !== "invalid") throw error;
      printError(error.message);
    }
  }
}

/** On a terminal each is asked for unseen; else they are the lines of standard input. */
export async function secrets(...questions: string[]): Promise<string[]> {
  if (!process.stdin.isTTY) {
    const decoded = decodeText(await Bun.stdin.bytes());
    if ("problem" in decoded) throw invalid(`standard input: ${decoded.problem}`);
    return decoded.text.split("\n");
  }
  using questioner = new Questioner();
  const answers: string[] = [];
  for (const question of questions) answers.push(await questioner.ask(`${question}: `, true));
  return answers;
}

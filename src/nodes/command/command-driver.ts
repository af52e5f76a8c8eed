import { randomUUID } from "node:crypto";
import { mkdir, open, rename, rm } from "node:fs/promises";
import { dirname } from "node:path";
import { z } from "zod";
import type { NodeDefinition } from "../../definitions/kinds/node.ts";
import { cite, shorten } from "../../messages/wording.ts";
import { type Driver, NodeDown, type Standing, type Submitted } from "../driver.ts";
import type { Launch, NodeAccess } from "../node.ts";
import { EXIT_TRY_LATER, keyOf, PROTOCOL, parseStanding, statusAnswer, submitAnswer } from "./command-protocol.ts";
import { MAX_ERRORS_BYTES, runProgram } from "./site-program.ts";

type Program = keyof NonNullable<NodeDefinition["programs"]>;

/** What a program printed that ended with exit status 0. */
interface Printed {
  readonly output: Buffer;
  readonly errors: Buffer;
}

const TIMEOUTS = { callMs: 60_000, outputMs: 600_000 };
const MAX_TEXT_LENGTH = 1000;
const MAX_QUOTE_LENGTH = 300;

/** Reaches an engine through four programs of the site's own, each of which reads one line of JSON. */
export class CommandDriver implements Driver {
  readonly submitsOnce: boolean;
  private readonly closing = new AbortController();

  constructor(
    private readonly access: NodeAccess,
    private readonly folders: { readonly work: string },
    private readonly timeouts = TIMEOUTS,
  ) {
    this.submitsOnce = access.definition.submitsOnce ?? false;
  }

  async probe(): Promise<undefined> {
    await this.status([]);
  }

  async submit(launch: Launch): Promise<{ id?: string | undefined } | { refused: string }> {
    const { script, env, cwd } = launch;
    const printed = await this.call("submit", { key: keyOf(launch), script, env, cwd, arguments: launch.arguments });
    const { id, refused } = this.parse("submit", printed, submitAnswer);
    return refused ? { refused: this.tidy(refused) } : { id };
  }

  async status(attempts: readonly Submitted[]): Promise<Standing[]> {
    const jobs = attempts.map(({ launch, id, isStopping }) => ({
      key: keyOf(launch),
      id,
      stopping: isStopping || undefined,
    }));
    const printed = await this.call("status", { jobs });
    const answers = Map.groupBy(this.parse("status", printed, statusAnswer).jobs, (job) => job.key);
    return jobs.map(({ key }) => parseStanding(answers.get(key) ?? [], (text) => this.tidy(text)));
  }

  async cancel({ launch, id }: Submitted, force: boolean): Promise<void> {
    await this.call("cancel", { key: keyOf(launch), id, force });
  }

  async fetchOutput({ launch, id }: Submitted, target: string): Promise<undefined> {
    const draft = `${target}.${randomUUID()}.draft`;
    await mkdir(dirname(target), { recursive: true });
    try {
      await using file = await open(draft, "wx", 0o600);
      await this.call("output", { key: keyOf(launch), id }, file.fd);
      await rename(draft, target);
    } finally {
      await rm(draft, { force: true });
    }
  }

  /** Kills the programs under way: a submit that went on could take effect after our successor has found it absent. */
  close(): void {
    this.closing.abort();
  }

  private async call(program: Program, request: object, outputDescriptor?: number): Promise<Printed> {
    const { definition, user, password, problem } = this.access;
    if (problem) throw new NodeDown(problem, true);
    if (!definition.programs) throw new NodeDown("its definition names no programs", true);
    const end = await runProgram({
      command: definition.programs[program],
      cwd: this.folders.work,
      input: `${JSON.stringify({ protocol: PROTOCOL, node: definition.name, user, password, ...request })}\n`,
      outputDescriptor,
      timeoutMs: program === "output" ? this.timeouts.outputMs : this.timeouts.callMs,
      signal: this.closing.signal,
    });
    if (end.kind === "not-started") throw this.down(program, end.problem, undefined, true);
    if (end.kind === "broken") throw this.down(program, end.problem, end.errors);
    if (end.status === 0) return end;
    throw this.down(program, `ended with exit status ${end.status}`, end.errors, end.status === EXIT_TRY_LATER);
  }

  private parse<Answer>(program: Program, { output, errors }: Printed, schema: z.ZodType<Answer>): Answer {
    // The decoder drops a byte order mark.
    const text = new TextDecoder().decode(output);
    let json: unknown;
    try {
      json = JSON.parse(text);
    } catch {
      // The parser's own message could quote a part of the password.
      const problem = text.trim() ? `gave an answer that is not JSON: ${cite(this.tidy(text))}` : "gave no answer";
      throw this.down(program, problem, errors);
    }
    const { success, data, error } = schema.safeParse(json);
    if (success) return data;
    const [issue] = error.issues;
    const place = z.core.toDotPath(issue?.path ?? []) || "the top level";
    throw this.down(program, `gave an invalid answer at ${place}: ${this.tidy(issue?.message ?? "")}`, errors);
  }

  private down(program: Program, problem: string, errors?: Buffer, isUnsent = false): NodeDown {
    const file = this.access.definition.programs?.[program][0];
    const quote = errors && this.endOf(errors);
    return new NodeDown(`the ${program} program (${file}) ${problem}${quote ? `; it said: ${quote}` : ""}`, isUnsent);
  }

  private endOf(errors: Buffer): string {
    // What was kept of a long text may begin within the password, where blanking does not recognize it.
    const unsafeLength = errors.length < MAX_ERRORS_BYTES ? 0 : JSON.stringify(this.access.password ?? "").length;
    const text = oneLine(this.blank(errors.toString()).slice(unsafeLength));
    return text.length > MAX_QUOTE_LENGTH ? `…${text.slice(-MAX_QUOTE_LENGTH)}` : text;
  }

  private tidy(text: string): string {
    return shorten(oneLine(this.blank(text)), MAX_TEXT_LENGTH);
  }

  /** A program that echoes its request shows the password as JSON spells it. */
  private blank(text: string): string {
    const { password } = this.access;
    return password ? text.replaceAll(JSON.stringify(password).slice(1, -1), "***").replaceAll(password, "***") : text;
  }
}

function oneLine(text: string): string {
  return text.replace(/[\s\p{Cc}]+/gu, " ").trim();
}

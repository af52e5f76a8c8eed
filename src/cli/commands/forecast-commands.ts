import { writeFileSync } from "node:fs";
import type { Command } from "commander";
import { readDefinitionFiles } from "../../exchange/read-files.ts";
import { hasTrouble } from "../../forecast/describe.ts";
import { forecastAsHtml } from "../../forecast/draw.ts";
import { invalid } from "../../messages/refusal.ts";
import { cite, errorText } from "../../messages/wording.ts";
import { refuseErrors } from "../../operations/definitions/apply-definitions.ts";
import type { Client, InputOf } from "../../operations/index.ts";
import type { Forecast } from "../../operations/reports/forecast-result.ts";
import { forecastAsText } from "../support/forecast-text.ts";
import { collect, command, EXIT_REFUSED } from "../support/options.ts";
import { present, printError } from "../support/output.ts";
import { remoteClient } from "../support/remote-client.ts";
import { withDefinitions } from "../support/scratch.ts";

interface Options extends Pick<InputOf<"startForecast">, "from" | "to" | "defaultDuration" | "afresh"> {
  readonly delay?: string[];
  readonly fail?: string[];
  readonly resource?: string[];
  readonly nodeDown?: string[];
  readonly with?: string;
  readonly strict?: boolean;
  readonly html?: string;
  readonly all?: boolean;
}

function pairsOf(option: string, form: string, words: readonly string[] = []): Record<string, string> {
  return Object.fromEntries(
    words.map((word) => {
      const [, name, value] = /^([^=]+)=(.+)$/.exec(word) ?? [];
      if (!name || !value) throw invalid(`${option} ${cite(word)}: write it as ${form}`);
      return [name, value];
    }),
  );
}

/** A long one shows its progress, and Ctrl-C cancels it in the daemon too. */
async function awaitForecast(client: Client, input: InputOf<"startForecast">): Promise<Forecast | undefined> {
  let answer = await client("startForecast", { ...input, wait: "0s" });
  const { id } = answer;
  let isInterrupted = false;
  const drop = (): Promise<unknown> => client("dropForecast", { id }).catch(() => undefined);
  const interrupt = (): void => {
    isInterrupted = true;
  };
  process.once("SIGINT", interrupt);
  try {
    for (let told = -1; !answer.done && !isInterrupted; ) {
      answer = await client("showForecast", { id, wait: "1s" });
      const tenths = Math.floor(answer.progress * 10);
      if (!answer.done && tenths > told) printError(`Simulating: ${tenths * 10}%`);
      told = tenths;
    }
  } finally {
    process.off("SIGINT", interrupt);
    await drop();
  }
  if (!answer.done) return undefined;
  const { id: _id, done: _done, progress: _progress, ...forecast } = answer;
  return forecast as Forecast;
}

async function forecast(self: Command, client: Client, options: Options): Promise<void> {
  const { from, to, defaultDuration, afresh, fail, nodeDown: nodesDown } = options;
  const changed = options.with ? readDefinitionFiles(options.with) : undefined;
  refuseErrors(changed?.faults ?? []);
  const whatIf = {
    delay: pairsOf("--delay", "JOB=2h", options.delay),
    resources: pairsOf("--resource", "NAME=4", options.resource),
    fail,
    nodesDown,
    files: changed?.files,
  };
  const result = await awaitForecast(client, { from, to, defaultDuration, afresh, ...whatIf });
  if (!result) {
    printError("Interrupted by SIGINT");
    process.exitCode = 130;
    return;
  }
  present(self, result, (data) => forecastAsText(data, options.all ?? false));
  try {
    if (options.html) writeFileSync(options.html, forecastAsHtml(result));
  } catch (error) {
    throw invalid(`${options.html} cannot be written: ${errorText(error)}`);
  }
  if (options.strict && hasTrouble(result)) process.exitCode = EXIT_REFUSED;
}

export function addForecastCommand(program: Command): void {
  command(
    program,
    "forecast [path]",
    "simulate a range of days: from files, or without a path from the daemon's present state",
    "jobnet forecast examples --from 2027-03-30 --to 2027-03-31",
    "jobnet forecast --from 2027-03-31 --to 2027-03-31 --delay NIGHTLY/RECEIVE=2h --html tonight.html",
    "jobnet forecast --from 2027-03-01 --to 2027-03-31 --with changed/ --strict",
  )
    .requiredOption("--from <day>", "the first business date")
    .requiredOption("--to <day>", "the last")
    .option("--delay <job=duration>", "what if it starts so much later? JOB is [[OWNER/]NETWORK/]JOB", collect)
    .option("--fail <job>", "what if it fails?", collect)
    .option("--resource <name=quantity>", "what if it has this quantity?", collect)
    .option("--node-down <node>", "what if it is down?", collect)
    .option("--with <path>", "what if these definitions were applied?")
    .option("--default-duration <duration>", "of a job with neither a history nor an estimate (default: 1m)")
    .option("--afresh", "from the daemon's definitions and history, without what is under way")
    .option("--strict", "exit 1 on a missed deadline or a stuck job")
    .option("--html <file>", "also write it, with its timelines, as a page that stands alone")
    .option("--all", "print every day's timeline, and every job and finding")
    .action((path: string | undefined, options: Options, self: Command) =>
      path === undefined
        ? forecast(self, remoteClient(self), options)
        : withDefinitions(path, ({ client }) => forecast(self, client, { ...options, afresh: true })),
    );
}

import type { Command } from "commander";
import { LINE_END } from "../../definitions/parse/decode-output.ts";
import { catalogue } from "../../messages/catalogue.ts";
import { Refusal } from "../../messages/refusal.ts";
import type { Client, InputOf, OutputOf } from "../../operations/index.ts";
import { parseAddress } from "../support/addresses.ts";
import { explainLeftovers, followRun, formatRun, formatWhy, noteOutage } from "../support/follow-run.ts";
import {
  type ActivationOptions,
  activationInput,
  command,
  EXIT_REFUSED,
  globalOptions,
  withStartOptions,
} from "../support/options.ts";
import { present, printError, printJson, printRaw } from "../support/output.ts";
import { activatePrompting } from "../support/prompting.ts";
import { patiently, remoteClient } from "../support/remote-client.ts";

const FOLLOW_PAUSE_MS = 200;

export function addRunCommands(program: Command): void {
  withStartOptions(
    command(
      program,
      "activate <owner/network>",
      "start a run",
      "jobnet activate SALES/NIGHTLY --wait",
      "jobnet activate SALES/NIGHTLY --date 2027-03-31 --set REGION=north --set REGION=south",
    ),
  )
    .option("--hold", "hold the run until it is released")
    .option("--wait", "show progress until the run ends; exit 1 if it ends not ok")
    .action(
      async (
        address: string,
        options: ActivationOptions & { wait?: boolean; job?: string; hold?: boolean },
        self: Command,
      ) => {
        const client = remoteClient(self);
        const input = {
          ...activationInput(options),
          job: options.job,
          hold: options.hold,
        };
        const started = await activatePrompting(
          client,
          { ...(await parseAddress(client, address, "network")), ...input },
          options,
        );
        const run = options.wait ? await followRun(client, started, false) : started;
        present(self, run, formatRun);
        if (!options.wait || run.state === "ok") return;
        await explainLeftovers(client, run);
        process.exitCode = EXIT_REFUSED;
      },
    );

  command(
    program,
    "show <owner/network/run>",
    "show a run and its jobs",
    "jobnet show SALES/NIGHTLY/7",
    "jobnet show SALES/NIGHTLY/last --json",
  ).action(async (address: string, _: object, self: Command) => {
    const client = remoteClient(self);
    present(self, await client("showRun", await parseAddress(client, address, "network", "run")), formatRun);
  });

  command(
    program,
    "why <owner/network/run/job>",
    "say everything that a job is waiting for",
    "jobnet why SALES/NIGHTLY/7/REPORT",
  ).action(async (address: string, _: object, self: Command) => {
    const client = remoteClient(self);
    present(self, await client("why", await parseAddress(client, address, "network", "run", "job")), formatWhy);
  });

  command(
    program,
    "sysout <owner/network/run/job>",
    "print a job's output",
    "jobnet sysout SALES/NIGHTLY/7/REPORT",
    "jobnet sysout SALES/NIGHTLY/last/VALIDATE --follow",
  )
    .option("-f, --follow", "wait for the job to start, and go on printing until it ends")
    .option("--attempt <n>", "an earlier attempt")
    .option("--text", "as UTF-8 with plain line ends, as on a terminal; a pipe or file gets the exact bytes otherwise")
    .action(async (address: string, options: { follow?: boolean; attempt?: string; text?: boolean }, self: Command) => {
      const client = remoteClient(self);
      const job = await parseAddress(client, address, "network", "run", "job");
      const { run } = await client("why", job);
      const { json } = globalOptions(self);
      const form = json ? "decoded" : (options.text ?? process.stdout.isTTY) ? "lines" : "exact";
      const parts = sysoutParts(client, { ...job, run, attempt: options.attempt }, options.follow ?? false, form);
      if (json) {
        printJson({ ...job, run, sysout: Buffer.concat(await Array.fromAsync(parts)).toString() });
      } else for await (const part of parts) if (!printRaw(part)) break;
    });
}

/** One attempt's output: its exact bytes, or as UTF-8, where `lines` also makes each line end a line feed. */
export async function* sysoutParts(
  client: Client,
  job: InputOf<"readSysout">,
  follow: boolean,
  form: "exact" | "decoded" | "lines",
): AsyncGenerator<Buffer> {
  let { attempt, offset = 0 } = job;
  let saidNotStarted = false;
  const encoding = form === "exact" ? "base64" : "utf8";
  for (;;) {
    const read = (): Promise<OutputOf<"readSysout">> => client("readSysout", { ...job, attempt, offset, encoding });
    try {
      const part = await (follow ? patiently(read, noteOutage) : read());
      yield Buffer.from(form === "lines" ? part.content.replace(LINE_END, "\n") : part.content, encoding);
      [attempt, offset] = [part.attempt, part.nextOffset];
      if (part.more) continue;
      if (!follow || !part.running) return;
    } catch (error) {
      const mayStart = error instanceof Refusal && error.code === catalogue.noSysout.code && error.kind === "conflict";
      if (!follow || !mayStart) throw error;
      if (!saidNotStarted) printError(`${error.message}; waiting for it`);
      saidNotStarted = true;
    }
    await Bun.sleep(FOLLOW_PAUSE_MS);
  }
}

import type { Command } from "commander";
import { sameName } from "../../definitions/base/names.ts";
import { splitVersion } from "../../definitions/base/versions.ts";
import { definitionsJsonSchema } from "../../definitions/kinds/json-schema.ts";
import { writeExample } from "../../exchange/example.ts";
import { invalid, Refusal } from "../../messages/refusal.ts";
import { cite, didYouMean, listSome, plural } from "../../messages/wording.ts";
import type { RunView } from "../../operations/base/run-views.ts";
import type { Client } from "../../operations/index.ts";
import type { Applied } from "../../operations/scratch-home.ts";
import { explainLeftovers, followRun, formatRun } from "../support/follow-run.ts";
import {
  type ActivationOptions,
  activationInput,
  command,
  EXIT_BAD_INPUT,
  EXIT_REFUSED,
  globalOptions,
  withActivationOptions,
  withStartOptions,
} from "../support/options.ts";
import { present, print, printError, printJson, printRaw } from "../support/output.ts";
import { activatePrompting } from "../support/prompting.ts";
import { withDefinitions } from "../support/scratch.ts";
import { reportJclFaults } from "./jcl-commands.ts";
import { sysoutParts } from "./run-commands.ts";

const FAILED_SYSOUT_LINES = 20;

export function addFileCommands(program: Command): void {
  withActivationOptions(
    command(
      program,
      "check <path>",
      "validate definitions and routines",
      "jobnet check examples",
      "jobnet check examples --jcl",
    ),
  )
    .option("--jcl", "also generate the JCL of every job, without running anything")
    .action((path: string, options: ActivationOptions & { jcl?: boolean }, self: Command) =>
      withDefinitions(path, async ({ client }, applied) => {
        const definitions = applied.definitions.map(({ kind, owner, name }) => ({ kind, owner, name }));
        const jcl = [];
        for (const { owner, name } of options.jcl ? definitions.filter(({ kind }) => kind === "network") : []) {
          const { name: network, version = "-" } = splitVersion(name);
          const input = activationInput(options);
          if (sameName(version, input.version ?? version))
            jcl.push({ ...(await client("checkJcl", { owner, network, ...input, version })), network: name });
        }
        const faulty = reportJclFaults(jcl);
        const summary = `${plural(definitions.length, "definition")} checked: ${faulty ? `the JCL of ${plural(faulty, "job")} is faulty` : "no faults"}`;
        present(self, { definitions, warnings: applied.warnings, ...(options.jcl && { jcl }) }, () => summary);
        if (faulty) process.exitCode = EXIT_BAD_INPUT;
      }),
    );

  withStartOptions(
    command(
      program,
      "run <path> [network]",
      "run one network now, to its end, in a temporary home",
      "jobnet run examples/nightly-sales.yaml",
      "jobnet run examples NIGHTLY --date 2027-03-31 --set DELIVERY=sales.csv --sysout",
    ),
  )
    .option("--sysout", "print every job's output at the end, not only the end of a failed job's")
    .action(
      (
        path: string,
        network: string | undefined,
        options: ActivationOptions & { sysout?: boolean; job?: string },
        self: Command,
      ) =>
        withDefinitions(path, async ({ client, start, stopJobs }, applied) => {
          const started = await activatePrompting(
            client,
            { ...chooseNetwork(applied, network), ...activationInput(options), job: options.job },
            options,
          );
          start();
          const run = await followRun(client, started, true);
          await stopJobs();
          await showSysout(client, run, options.sysout ?? false, globalOptions(self).json ? printError : print);
          present(self, run, formatRun);
          if (run.state === "ok") return;
          if (run.state !== "not-ok") printError("Nothing in the run can move any more.");
          await explainLeftovers(client, run);
          process.exitCode = EXIT_REFUSED;
        }),
    );

  withActivationOptions(
    command(
      program,
      "render <path> <network/job>",
      "print a job's generated JCL",
      "jobnet render examples NIGHTLY/REPORT",
    ),
  ).action((path: string, address: string, options: ActivationOptions, self: Command) =>
    withDefinitions(path, async ({ client }, applied) => {
      const [, network, job] = /^(.+)\/([^/]+)$/.exec(address) ?? [];
      if (!job) throw invalid(`${cite(address)} is not of the form NETWORK/JOB`);
      const rendered = await client("renderJcl", {
        ...chooseNetwork(applied, network),
        job,
        ...activationInput(options),
      });
      if (globalOptions(self).json) printJson(rendered);
      else printRaw(rendered.jcl.endsWith("\n") ? rendered.jcl : `${rendered.jcl}\n`);
    }),
  );

  command(
    program,
    "dates <path> [network]",
    "list a network's scheduled starts",
    "jobnet dates examples NIGHTLY --from 2027-03-01 --to 2027-03-31",
  )
    .requiredOption("--from <day>", "the first day")
    .requiredOption("--to <day>", "the last day")
    .action((path: string, network: string | undefined, range: { from: string; to: string }, self: Command) =>
      withDefinitions(path, async ({ client }, applied) => {
        const dates = await client("listDates", { ...chooseNetwork(applied, network), ...range });
        present(self, dates, ({ starts }) =>
          starts.map(({ at, local }) => `${at.replace(".000Z", "Z")}  ${local}`).join("\n"),
        );
        if (dates.starts.length === 0) printError("No start is scheduled in this range.");
      }),
    );

  command(
    program,
    "example <folder>",
    "write the sample batch into a folder",
    "jobnet example demo && jobnet run demo",
  ).action((folder: string) => print(writeExample(folder).join("\n")));

  command(program, "schema", "print the JSON Schema of definition files", "jobnet schema > jobnet.schema.json").action(
    () => printJson(definitionsJsonSchema()),
  );
}

/** `wanted` is NETWORK or OWNER/NETWORK, and may be left out where the files define one network. */
function chooseNetwork({ definitions }: Applied, wanted: string | undefined): { owner: string; network: string } {
  const all = definitions.filter(({ kind, name }) => kind === "network" && !splitVersion(name).version);
  const full = ({ owner, name }: { owner: string; name: string }): string => `${owner}/${name}`;
  const [first, ...others] = all.filter((one) => !wanted || sameName(one.name, wanted) || sameName(full(one), wanted));
  if (first && others.length === 0) return { owner: first.owner, network: first.name };
  if (first) throw invalid(`name one of these networks: ${listSome([first, ...others].map(full), 20)}`);
  if (!wanted || all.length === 0) throw invalid("the files define no network");
  const names = all.map(({ name }) => name);
  throw invalid(
    `the files define no network ${wanted}${didYouMean(wanted, names) || `; they have ${listSome(names, 20)}`}`,
  );
}

/** The temporary home goes with the command, and the sysout with it. */
async function showSysout(client: Client, view: RunView, all: boolean, write: (line: string) => void): Promise<void> {
  const { owner, network, run } = view;
  for (const { name, state, attempt, exitCode, signal } of view.jobs) {
    if (attempt === 0 || (exitCode ?? signal) === null || (!all && state !== "not-ok")) continue;
    let text = "";
    for await (const part of unlessDeleted(sysoutParts(client, { owner, network, run, job: name }, false, "lines"))) {
      text = all ? text + part.toString() : (text + part.toString()).slice(-FAILED_SYSOUT_LINES * 500);
    }
    const lines = text.trimEnd().split("\n");
    if (all) write(`--- sysout of ${name}\n${lines.join("\n")}`);
    else if (text) printError(`--- end of the sysout of ${name}\n${lines.slice(-FAILED_SYSOUT_LINES).join("\n")}`);
  }
}

async function* unlessDeleted(parts: AsyncGenerator<Buffer>): AsyncGenerator<Buffer> {
  try {
    yield* parts;
  } catch (error) {
    if (!(error instanceof Refusal) || error.kind !== "not-found") throw error;
  }
}

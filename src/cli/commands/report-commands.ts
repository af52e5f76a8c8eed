import type { Command } from "commander";
import { diagramFile, keywords, reportNames } from "../../direct/reporting.ts";
import { choose } from "../../direct/words.ts";
import { isRunNumber, parseAddress, parseFilter } from "../support/addresses.ts";
import { command } from "../support/options.ts";
import { printRaw } from "../support/output.ts";
import { remoteClient } from "../support/remote-client.ts";
import { FORMAT_OPTION, presentSheet } from "../support/sheets.ts";
import { presentList } from "./list-commands.ts";

function reportCommand(program: Command, word: "report" | "xref", summary: string, example: string): Command {
  const names = reportNames(word === "xref");
  return command(program, `${word} <name> [owner/network/job]`, `${summary}: ${names.join(", ")}`, example)
    .summary(summary)
    .option(...FORMAT_OPTION)
    .option("--limit <n>", "the most rows", "10000")
    .action(
      async (
        name: string,
        filter: string | undefined,
        { format: _format, ...options }: { format: string },
        self: Command,
      ) => {
        const { owner, network, run: job } = parseFilter(filter, 3);
        const report = (word === "xref" ? "xref-" : "") + choose(name, names);
        presentSheet(self, await remoteClient(self)("report", { report, owner, network, job, ...options }));
      },
    );
}

export function addReportCommands(program: Command): void {
  reportCommand(program, "report", "print a report", "jobnet report accounting FINANCE --from 2027-03-01 --format csv")
    .option("--from <day>", "the first day")
    .option("--to <day>", "the last day");
  reportCommand(program, "xref", "print a cross-reference", "jobnet xref routines --search row-count").option(
    "--search <text>",
    "the name that is used, or a part of the symbol or JCL",
  );

  command(
    program,
    "diagram <owner/network[/run]>",
    "print the diagram of a network or run",
    "jobnet diagram SALES/NIGHTLY > nightly.svg",
  )
    .option("--format <format>", "svg or dot", "svg")
    .action(async (address: string, { format }: { format: string }, self: Command) => {
      const client = remoteClient(self);
      const isRun = address.includes("/") && isRunNumber(address.split("/").at(-1));
      const target = await (isRun
        ? parseAddress(client, address, "network", "run")
        : parseAddress(client, address, "network"));
      printRaw((await diagramFile(client, target, format)).text);
    });

  command(
    program,
    "app [name] [field=value...]",
    "list the applications, or call one",
    "jobnet app",
    "jobnet app slow-jobs network=NIGHTLY",
  )
    .option(...FORMAT_OPTION)
    .option("--owner <owner>", "for this owner, instead of your own")
    .action(async (name: string | undefined, words: string[], { owner }: { owner?: string }, self: Command) => {
      const client = remoteClient(self);
      const listed = await client("listApplications", {});
      if (name === undefined) {
        return presentList(self, listed, {
          APPLICATION: (one) => one.name,
          MENU: (one) => one.menu,
          FIELDS: (one) => one.form.map((field) => field.name).join(", "),
        });
      }
      const form = listed.applications.find((one) => one.name.toUpperCase() === name.toUpperCase())?.form;
      const input =
        form &&
        keywords(
          words,
          form.map((field) => field.name),
        );
      presentSheet(self, await client("runApplication", { name, owner, input }));
    });
}

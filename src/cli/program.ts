import { Command, CommanderError } from "commander";
import { readFilesAs } from "../exchange/read-files.ts";
import { Refusal } from "../messages/refusal.ts";
import { VERSION } from "../operations/system/status.ts";
import { isDamage } from "../store/home/backup.ts";
import { damaged } from "../store/home/open-store.ts";
import { addBackupCommands } from "./commands/backup-commands.ts";
import { addCompletionCommand } from "./commands/completion-commands.ts";
import { addConditionCommands } from "./commands/condition-commands.ts";
import { addDaemonCommands } from "./commands/daemon-commands.ts";
import { addDirectCommands } from "./commands/direct-commands.ts";
import { addFileCommands } from "./commands/file-commands.ts";
import { addForecastCommand } from "./commands/forecast-commands.ts";
import { addImportCommands } from "./commands/import-commands.ts";
import { addJclCommands } from "./commands/jcl-commands.ts";
import { addListCommands } from "./commands/list-commands.ts";
import { addMailCommands } from "./commands/mail-commands.ts";
import { addMonitorCommands } from "./commands/monitor-commands.ts";
import { addNodeCommands } from "./commands/node-commands.ts";
import { addReportCommands } from "./commands/report-commands.ts";
import { addResourceCommands } from "./commands/resource-commands.ts";
import { addRoutineCommands } from "./commands/routine-commands.ts";
import { addRunCommands } from "./commands/run-commands.ts";
import { addSteerCommands } from "./commands/steer-commands.ts";
import { addSymbolCommands } from "./commands/symbol-commands.ts";
import { addTimeCommands } from "./commands/time-commands.ts";
import { addUserCommands } from "./commands/user-commands.ts";
import { EXIT_BAD_INPUT, EXIT_REFUSED, examples, globalOptions, homeOf, parseEncoding } from "./support/options.ts";
import { printFailure, printJson } from "./support/output.ts";

export function createProgram(): Command {
  const program = new Command("jobnet")
    .description("A batch workload scheduler: networks of jobs that run on time, in order, exactly once.")
    .version(VERSION)
    .option("--home <dir>", "the daemon's folder (default: $JOBNET_HOME, else ~/.jobnet)")
    .option(
      "--url <url>",
      "the daemon's address, with its token in $JOBNET_TOKEN (default: $JOBNET_URL, else the home's)",
    )
    .option("--json", "print data as JSON")
    .option(
      "--encoding <name>",
      "of the files that are read: utf-8, utf-16le, utf-16be, windows-1252, or EBCDIC 037 or 1047 (default: detected, except EBCDIC)",
      parseEncoding,
    )
    .hook("preAction", (self: Command) => readFilesAs(globalOptions(self).encoding))
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError("(add --help for usage and examples)")
    .exitOverride()
    .addHelpText(
      "after",
      `${examples(
        "jobnet example demo && jobnet run demo    # try it, without a daemon",
        "jobnet serve &",
        "jobnet apply demo",
        "jobnet activate SALES/NIGHTLY --wait",
        "jobnet sysout SALES/NIGHTLY/last/REPORT",
      )}\n\nExit status: 0 success; 1 the run ended not ok, or the operation was refused; 2 bad usage or input.`,
    );
  addFileCommands(program.commandsGroup("Without a daemon:"));
  addForecastCommand(program);
  addImportCommands(program);
  addRoutineCommands(program);
  addCompletionCommand(program);
  addDaemonCommands(program.commandsGroup("The daemon and its definitions:"));
  addMonitorCommands(program);
  addBackupCommands(program);
  addRunCommands(program.commandsGroup("Runs and jobs:"));
  addJclCommands(program);
  addSteerCommands(program.commandsGroup("Steering runs and jobs:"));
  addResourceCommands(program.commandsGroup("Resources, variables and messages:"));
  addMailCommands(program);
  addNodeCommands(program.commandsGroup("Nodes:"));
  addTimeCommands(program.commandsGroup("Schedules and times:"));
  addConditionCommands(program.commandsGroup("Conditions and symbols:"));
  addSymbolCommands(program);
  addListCommands(program.commandsGroup("Listings:"));
  addReportCommands(program.commandsGroup("Reports and direct commands:"));
  addDirectCommands(program);
  addUserCommands(program.commandsGroup("Users and rights:"));
  return program;
}

/** Returns the exit status. */
export async function runCommandLine(words: string[]): Promise<number> {
  const program = createProgram();
  try {
    await program.parseAsync(words, { from: "user" });
    return Number(process.exitCode ?? 0);
  } catch (thrown) {
    // Damage deep in the database shows only when the starting daemon reads that part.
    const error = isDamage(thrown) ? damaged(homeOf(program).database, thrown) : thrown;
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_BAD_INPUT;
    printFailure(error);
    if (!(error instanceof Refusal)) return EXIT_REFUSED;
    const { code, message, faults } = error;
    if (program.opts().json) printJson({ error: { code, message, faults } });
    return error.kind === "invalid" ? EXIT_BAD_INPUT : EXIT_REFUSED;
  }
}

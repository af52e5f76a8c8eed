import type { Command } from "commander";
import { parseOrRefuse } from "../../definitions/base/schema-findings.ts";
import { calendarSchema } from "../../definitions/kinds/calendar.ts";
import { readTextFile } from "../../exchange/read-files.ts";
import { invalid } from "../../messages/refusal.ts";
import { cite } from "../../messages/wording.ts";
import { refuseErrors } from "../../operations/definitions/apply-definitions.ts";
import { FIRST_YEAR, LAST_YEAR } from "../../time/days.ts";
import { command } from "../support/options.ts";
import { formatFault, printError, printRaw } from "../support/output.ts";

interface CalendarOptions {
  readonly name: string;
  readonly owner?: string;
  readonly workdays?: string;
  readonly years?: string;
}

export function addImportCommands(program: Command): void {
  command(
    program,
    "import-holidays <file.ics>",
    "print a calendar with the all-day events of an iCalendar file as its holidays",
    "jobnet import-holidays bank.ics --owner FINANCE --name BANK --years 2027-2029 > bank.yaml",
  )
    .requiredOption("--name <name>", "the calendar's name")
    .option("--owner <owner>", "its owner; SYSDBA makes it system-wide")
    .option("--workdays <days>", "its working weekdays (default: mon,tue,wed,thu,fri)")
    .option("--years <from-to>", "the years that it covers (default: those of the file)")
    .action(async (path: string, options: CalendarOptions) => {
      const given = {
        kind: "calendar",
        name: options.name,
        owner: options.owner,
        workdays: options.workdays?.split(","),
      };
      const { owner, name, workdays } = parseOrRefuse(calendarSchema, given);
      const file = readTextFile(path);
      if ("severity" in file) return void refuseErrors([file]);
      const { calendarYaml, readHolidays } = await import("../../exchange/import-holidays.ts");
      const holidays = readHolidays(
        file,
        new Date().getFullYear(),
        options.years ? parseYears(options.years) : undefined,
      );
      for (const warning of refuseErrors(holidays.faults)) printError(formatFault(warning));
      if (holidays.holidays.length === 0) throw invalid(`${path} has no all-day event in those years`);
      printRaw(calendarYaml({ owner, name, workdays }, holidays));
    });
}

function parseYears(text: string): { from: number; to: number } {
  const [from = 0, to = from] = /^\d{4}(-\d{4})?$/.test(text) ? text.split("-").map(Number) : [];
  if (from < FIRST_YEAR || to > LAST_YEAR || to < from) throw invalid(`--years ${cite(text)}: write it like 2027-2029`);
  return { from, to };
}

import { FORECASTER_ROLE } from "../operations/reports/forecast-process.ts";
import { COMPLETER_ROLE, complete } from "./completion/completion.ts";
import { createProgram, runCommandLine } from "./program.ts";

/** Returns the exit status. */
export async function runInRole(words: string[]): Promise<number> {
  if (words[0] === FORECASTER_ROLE) return (await import("../forecast/forecaster.ts")).serveForecast();
  if (words[0] === COMPLETER_ROLE) return complete(createProgram(), words[1] ?? "");
  return runCommandLine(words);
}

import { COMPLETER_ROLE, complete } from "./cli/completion/completion.ts";
import { createProgram, runCommandLine } from "./cli/program.ts";
import { FORECASTER_ROLE } from "./operations/reports/forecast-process.ts";

const words = process.argv.slice(2);
if (words[0] === FORECASTER_ROLE) process.exit(await (await import("./forecast/forecaster.ts")).serveForecast());
if (words[0] === COMPLETER_ROLE) process.exit(await complete(createProgram(), words[1] ?? ""));
process.exit(await runCommandLine(words));

import { runCommandLine } from "./cli/program.ts";
import { FORECASTER_ROLE } from "./forecast/forecast-process.ts";

const words = process.argv.slice(2);
process.exit(
  await (words[0] === FORECASTER_ROLE
    ? (await import("./forecast/forecaster.ts")).serveForecast()
    : runCommandLine(words)),
);

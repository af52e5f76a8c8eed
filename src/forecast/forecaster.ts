import { setPriority } from "node:os";
import { message } from "../messages/message.ts";
import { Refusal } from "../messages/refusal.ts";
import { errorText } from "../messages/wording.ts";
import type { ForecastReport, Order } from "../operations/reports/forecast-process.ts";
import { hasWhatIf } from "../operations/reports/forecast-request.ts";
import { copyForSimulation } from "../store/home/scratch-copy.ts";
import { forecastDifference } from "./difference.ts";
import { simulate } from "./simulate.ts";

const LOWEST_PRIORITY = 19;
const REPORT_EVERY_MS = 200;

/** The process that makes one forecast: its order comes on standard input, and its reports go out a line each. */
export async function serveForecast(): Promise<number> {
  setPriority(LOWEST_PRIORITY);
  const out = Bun.stdout.writer();
  const report = async (line: ForecastReport): Promise<void> => {
    await out.write(`${JSON.stringify(line)}\n`);
    await out.flush();
  };
  const parent = process.ppid;
  let reportedAt = performance.now();
  const progress = (part: number): void => {
    if (performance.now() - reportedAt < REPORT_EVERY_MS) return;
    if (process.ppid !== parent) process.exit(1);
    reportedAt = performance.now();
    void report({ progress: part });
  };
  try {
    const { database, ...order } = (await Bun.stdin.json()) as Order;
    const setting = { ...order, state: copyForSimulation(database, !order.isAfresh) };
    const parts = hasWhatIf(order.request) ? 2 : 1;
    // The what-if goes first, so that a fault in it is told at once.
    const forecast = await simulate(setting, order.request, (part) => progress(part / parts));
    if (parts === 2)
      forecast.difference = forecastDifference(
        await simulate(setting, {}, (part) => progress((1 + part) / 2)),
        forecast,
      );
    for (const run of forecast.runs) await report({ run });
    await report({ rest: { ...forecast, runs: [] } });
  } catch (error) {
    const {
      kind,
      code,
      message: text,
      faults,
    } = error instanceof Refusal
      ? error
      : new Refusal("unavailable", message("forecastFailed", { reason: errorText(error) }));
    await report({ refusal: { kind, code, text, faults } });
  }
  return 0;
}

import { message } from "../../messages/message.ts";
import { type Fault, Refusal, type RefusalKind } from "../../messages/refusal.ts";
import type { Actor } from "../../monitor/rights/actor.ts";
import { lineSplitter } from "../../nodes/lines.ts";
import { ownCommand } from "../../sandbox/worker-url.ts";
import { MINUTE_MS } from "../../time/duration.ts";
import type { RunView } from "../base/run-views.ts";
import type { ForecastRequest } from "./forecast-request.ts";
import type { Forecast } from "./forecast-result.ts";

export const FORECASTER_ROLE = "--as-forecaster";
const TIME_LIMIT_MS = 30 * MINUTE_MS;

export interface Order {
  readonly database: string;
  readonly request: ForecastRequest;
  readonly actor: Actor;
  readonly nowMs: number;
  readonly isAfresh: boolean;
}

export type ForecastReport =
  | { readonly progress: number }
  | { readonly run: RunView }
  | { readonly rest: Forecast }
  | { readonly refusal: { kind: RefusalKind; code: string; text: string; faults: readonly Fault[] } };

/** Has a forecast made by a process of its own, which can take neither the daemon's thread nor its memory. */
export async function forecastApart(
  order: Order,
  progress: (part: number) => void,
  signal: AbortSignal,
): Promise<Forecast> {
  const child = Bun.spawn([...ownCommand(), FORECASTER_ROLE], {
    stdio: [Buffer.from(JSON.stringify(order)), "pipe", "ignore"],
    timeout: TIME_LIMIT_MS,
    killSignal: "SIGKILL",
    signal,
  });
  const runs: RunView[] = [];
  const linesOf = lineSplitter();
  for await (const part of child.stdout) {
    for (const line of linesOf(part)) {
      const report = JSON.parse(line) as ForecastReport;
      if ("progress" in report) progress(report.progress);
      else if ("run" in report) runs.push(report.run);
      else if ("rest" in report) return { ...report.rest, runs };
      else throw new Refusal(report.refusal.kind, report.refusal, report.refusal.faults);
    }
  }
  await child.exited;
  const reason = signal.aborted
    ? "it was cancelled"
    : child.signalCode
      ? `it was killed, as for lack of memory or after ${TIME_LIMIT_MS / MINUTE_MS} minutes`
      : `its process ended with status ${child.exitCode}`;
  throw new Refusal("unavailable", message("forecastFailed", { reason }));
}

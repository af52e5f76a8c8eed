import { constants } from "node:os";
import type { Grant } from "../../definitions/kinds/grants.ts";
import { Refusal } from "../../messages/refusal.ts";
import type { Client } from "../../operations/index.ts";
import { type Applied, applyPath, openScratchHome, type ScratchHome } from "../../operations/scratch-home.ts";
import { formatFault, printError } from "./output.ts";

/** Gives `use` a temporary home that holds the definitions of a PATH, or what `source` applies, and removes it however the command ends. */
export async function withDefinitions(
  source: string | ((client: Client) => Promise<Applied>),
  use: (home: ScratchHome, applied: Applied) => Promise<void>,
  allowed?: Grant,
): Promise<void> {
  const home = openScratchHome((trouble) => printError(`${trouble.code} ${trouble.text}`), allowed);
  const interrupted = new Promise<NodeJS.Signals>((resolve) => {
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) process.on(signal, resolve);
  });
  try {
    const working = (typeof source === "string" ? applyPath(home.client, source) : source(home.client)).then(
      (applied) => {
        for (const warning of applied.warnings) printError(formatFault(warning));
        return use(home, applied);
      },
    );
    const signal = await Promise.race([working, interrupted]);
    if (!signal) return;
    printError(`Interrupted by ${signal}; stopping what runs`);
    await home.stopJobs();
    process.exitCode = 128 + constants.signals[signal];
  } catch (error) {
    // Here a name that is not found is a slip in the command line.
    if (!(error instanceof Refusal) || error.kind !== "not-found") throw error;
    throw new Refusal("invalid", { code: error.code, text: error.message });
  } finally {
    await home.remove();
  }
}

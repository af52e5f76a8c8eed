import { parseOrRefuse } from "../../definitions/base/schema-findings.ts";
import { fields, integer } from "../../definitions/base/values.ts";
import { createApp } from "../../http/app.ts";
import { addressOf, type ListenOptions, LOOPBACK, listen } from "../../http/listen.ts";
import { openHome } from "../../operations/open-home.ts";
import { ensureAdminToken } from "../../operations/users/tokens.ts";
import type { Home } from "../../store/home/home.ts";
import { Reserve } from "../../store/home/reserve.ts";
import { printError } from "../support/output.ts";
import { releaseMemoryWhenIdle } from "../support/release-memory.ts";
import { notifySystemd, startWatchdog } from "./systemd-notify.ts";

export const DEFAULT_PORT = 7800;
/** How long requests under way may take to finish when the daemon stops. */
const DRAIN_MS = 1000;
/** The check and the migration hold the thread, so the time is asked for once. A start that was cut off would only begin anew. */
const START_LIMIT_MS = 24 * 60 * 60 * 1000;

export function parsePort(port: string): number {
  return parseOrRefuse(fields({ port: integer(0, 65_535) }), { port }).port;
}

function forgetEndpoints(home: Home): void {
  home.remove("endpoint");
  home.remove("local-endpoint");
}

/** The daemon, from taking the home until SIGTERM or SIGINT. */
export async function serve(home: Home, options: ListenOptions & { port: string }): Promise<void> {
  const address = addressOf(parsePort(options.port), options);
  const stopSignal = new Promise((resolve) => {
    for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"]) process.on(signal, resolve);
  });
  notifySystemd(
    `EXTEND_TIMEOUT_USEC=${START_LIMIT_MS * 1000}\nSTATUS=Checking the database, and migrating it if need be`,
  );
  const { monitor, start, close } = openHome(home, { report: ({ code, text }) => printError(`${code} ${text}`) });
  try {
    forgetEndpoints(home);
    ensureAdminToken(monitor, home);
    const app = createApp(monitor);
    const server = await listen(app, address);
    const { url } = server;
    // The home's own commands need neither the machine's name, nor trust in the certificate, nor a free connection there.
    const local = await listen(app, { host: LOOPBACK, port: 0 }, true);
    start();
    // The database may have taken all the room that was freed for the start.
    new Reserve(home.reserve).spendOn(() => {
      home.write("local-endpoint", local.url);
      home.write("endpoint", url);
    });
    printError(`jobnet serves ${home.path} at ${url}`);
    notifySystemd(`READY=1\nSTATUS=Serving at ${url}`);
    startWatchdog();
    releaseMemoryWhenIdle();

    await stopSignal;
    notifySystemd("STOPPING=1");
    await Promise.race([Promise.all([server.stop(), local.stop()]), Bun.sleep(DRAIN_MS)]);
  } finally {
    forgetEndpoints(home);
    close();
  }
  printError("jobnet has stopped; running jobs go on");
}

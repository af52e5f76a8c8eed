import { parseOrRefuse } from "../definitions/schema-findings.ts";
import { fields, integer } from "../definitions/values.ts";
import { createApp, MAX_REQUEST_BYTES } from "../http/app.ts";
import { message } from "../messages/message.ts";
import { Refusal } from "../messages/refusal.ts";
import { errorCode, errorText } from "../messages/wording.ts";
import type { Monitor } from "../monitor/monitor.ts";
import { openHome } from "../operations/open-home.ts";
import { ensureAdminToken } from "../operations/tokens.ts";
import type { Home } from "../store/home.ts";
import { printError } from "./output.ts";
import { notifySystemd, startWatchdog } from "./systemd-notify.ts";

export const DEFAULT_PORT = 7800;
const LOOPBACK = "127.0.0.1";
const IDLE_CONNECTION_SECONDS = 120;
/** How long requests under way may take to finish when the daemon stops. */
const DRAIN_MS = 1000;

export function parsePort(port: string): number {
  return parseOrRefuse(fields({ port: integer(0, 65_535) }), { port }).port;
}

/** The daemon, from taking the home until SIGTERM or SIGINT. */
export async function serve(home: Home, portText: string): Promise<void> {
  const port = parsePort(portText);
  const stopSignal = new Promise((resolve) => {
    for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"]) process.on(signal, resolve);
  });
  const { monitor, start, close } = openHome(home, { report: ({ code, text }) => printError(`${code} ${text}`) });
  try {
    home.remove("endpoint");
    ensureAdminToken(monitor, home);
    const server = listen(monitor, port);
    const url = `http://${LOOPBACK}:${server.port}`;
    start();
    home.write("endpoint", url);
    printError(`jobnet serves ${home.path} at ${url}`);
    notifySystemd(`READY=1\nSTATUS=Serving at ${url}`);
    startWatchdog();

    await stopSignal;
    notifySystemd("STOPPING=1");
    await Promise.race([server.stop(), Bun.sleep(DRAIN_MS)]);
  } finally {
    home.remove("endpoint");
    close();
  }
  printError("jobnet has stopped; running jobs go on");
}

function listen(monitor: Monitor, port: number): Bun.Server<undefined> {
  try {
    return Bun.serve({
      hostname: LOOPBACK,
      port,
      reusePort: false,
      development: false,
      maxRequestBodySize: MAX_REQUEST_BYTES,
      idleTimeout: IDLE_CONNECTION_SECONDS,
      fetch: createApp(monitor).fetch,
    });
  } catch (error) {
    const reason =
      errorCode(error) === "EADDRINUSE" ? "the port is in use; choose another with --port" : errorText(error);
    throw new Refusal("conflict", message("cannotListen", { address: `${LOOPBACK}:${port}`, reason }));
  }
}

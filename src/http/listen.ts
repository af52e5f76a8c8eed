import { createPrivateKey, X509Certificate } from "node:crypto";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer as createHttpServer } from "node:http";
import { type AddressInfo, createServer as createTcpServer, isIPv4, isIPv6, type Socket } from "node:net";
import { hostname } from "node:os";
import { resolve } from "node:path";
import { createServer as createTlsServer } from "node:tls";
import { getRequestListener } from "@hono/node-server";
import { message } from "../messages/message.ts";
import { invalid, Refusal } from "../messages/refusal.ts";
import { errorCode, errorText } from "../messages/wording.ts";
import type { App } from "./app.ts";

export const LOOPBACK = "127.0.0.1";
const IDLE_CONNECTION_MS = 120_000;
export const MAX_CONNECTIONS = 1000;
const MAX_DISCARDED_BYTES = 1024 * 1024;

export interface ListenOptions {
  readonly host?: string | undefined;
  readonly tlsCert?: string | undefined;
  readonly tlsKey?: string | undefined;
  readonly allowPlainHttp?: boolean | undefined;
}

export interface ListenAddress {
  readonly host: string;
  readonly port: number;
  readonly tls?: { readonly cert: string; readonly key: string };
}

/** Refuses what must not be served, without reading any file. */
export function checkListenOptions({ host = LOOPBACK, tlsCert, tlsKey, allowPlainHttp }: ListenOptions): void {
  if (!/^[\w.:-]+$/.test(host)) throw invalid("--host is a name or an IP address");
  if (!tlsCert !== !tlsKey) throw invalid("--tls-cert and --tls-key go together");
  const isLoopback = host === "localhost" || host === "::1" || (isIPv4(host) && host.startsWith("127."));
  if (!isLoopback && !tlsCert && !allowPlainHttp) throw new Refusal("invalid", message("plainHttp", { host }));
}

function readPem<Parsed>(path: string, what: string, parse: (text: string) => Parsed): [text: string, parsed: Parsed] {
  try {
    const text = readFileSync(resolve(process.env.CREDENTIALS_DIRECTORY ?? ".", path), "utf8").replace(/^\uFEFF/, "");
    return [text, parse(text)];
  } catch (error) {
    throw invalid(`${path} cannot be read as ${what} in PEM form: ${errorText(error)}`);
  }
}

export function addressOf(port: number, options: ListenOptions): ListenAddress {
  checkListenOptions(options);
  const { host = LOOPBACK, tlsCert, tlsKey } = options;
  if (!tlsCert || !tlsKey) return { host, port };
  const [cert, certificate] = readPem(tlsCert, "a certificate", (text) => new X509Certificate(text));
  const [key, privateKey] = readPem(tlsKey, "a key without a passphrase", (text) => createPrivateKey(text));
  if (!certificate.checkPrivateKey(privateKey)) throw invalid(`${tlsKey} is not the key of ${tlsCert}`);
  return { host, port, tls: { cert, key } };
}

export interface Listener {
  readonly url: string;
  /** Takes no more connections, and resolves when the requests under way are answered. */
  stop(): Promise<void>;
}

/**
 * `Bun.serve` cannot count its connections, so they are accepted here and handed to an HTTP server. At the cap a new one
 * is closed; or with `makesRoom` the oldest, so that whoever holds many cannot keep a short command out.
 */
export async function listen(app: App, { host, port, tls }: ListenAddress, makesRoom = false): Promise<Listener> {
  const answers = new Set<Promise<unknown>>();
  const handle = getRequestListener(
    (request, { incoming }) => app.fetch(request, { address: incoming.socket.remoteAddress ?? "unknown" }),
    { overrideGlobalObjects: false, hostname: host },
  );
  const http = createHttpServer((request, response) => {
    // Reading the rest of a refused body costs memory. The client gets the answer, and the connection is then closed.
    response.once("finish", () => {
      if (request.complete || Number(request.headers["content-length"]) <= MAX_DISCARDED_BYTES) return;
      request.socket.on("resume", () => request.socket.pause()).pause();
    });
    const answer = handle(request, response).finally(() => answers.delete(answer));
    answers.add(answer);
  });
  http.keepAliveTimeout = IDLE_CONNECTION_MS;
  const serve = (socket: Socket): void => {
    socket.setTimeout(IDLE_CONNECTION_MS, () => socket.destroy());
    http.emit("connection", socket);
  };
  const server = tls
    ? createTlsServer({ ...tls, handshakeTimeout: IDLE_CONNECTION_MS }, serve)
    : createTcpServer({ noDelay: true }, serve);
  if (makesRoom) {
    const open = new Set<Socket>();
    server.on("connection", (socket: Socket) => {
      open.add(socket.once("close", () => open.delete(socket)));
      const [oldest] = open;
      if (open.size > MAX_CONNECTIONS && oldest) open.delete(oldest.destroy());
    });
  } else server.maxConnections = MAX_CONNECTIONS;
  try {
    await once(server.listen({ host, port }), "listening");
  } catch (error) {
    const reason =
      errorCode(error) === "EADDRINUSE" ? "the port is in use; choose another with --port" : errorText(error);
    throw new Refusal("conflict", message("cannotListen", { address: `${host}:${port}`, reason }));
  }
  // A connection that cannot be accepted, as for want of descriptors, must not end the daemon.
  server.on("error", (error) => console.error(`cannot accept a connection: ${errorText(error)}`));
  const shown = host === "0.0.0.0" || host === "::" ? hostname() : isIPv6(host) ? `[${host}]` : host;
  return {
    url: `${tls ? "https" : "http"}://${shown}:${(server.address() as AddressInfo).port}`,
    async stop() {
      server.close();
      await Promise.allSettled(answers);
    },
  };
}

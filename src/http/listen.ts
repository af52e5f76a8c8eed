import { createPrivateKey, X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { isIPv4, isIPv6 } from "node:net";
import { hostname } from "node:os";
import { resolve } from "node:path";
import { message } from "../messages/message.ts";
import { invalid, Refusal } from "../messages/refusal.ts";
import { errorCode, errorText } from "../messages/wording.ts";
import { type App, MAX_REQUEST_BYTES } from "./app.ts";

export const LOOPBACK = "127.0.0.1";
const IDLE_CONNECTION_SECONDS = 120;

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

export function listen(app: App, { host, port, tls }: ListenAddress): { server: Bun.Server<undefined>; url: string } {
  try {
    const server = Bun.serve({
      hostname: host,
      port,
      tls,
      reusePort: false,
      development: false,
      maxRequestBodySize: MAX_REQUEST_BYTES,
      idleTimeout: IDLE_CONNECTION_SECONDS,
      fetch: (request, self) => app.fetch(request, { address: self.requestIP(request)?.address ?? "unknown" }),
    });
    const shown = host === "0.0.0.0" || host === "::" ? hostname() : isIPv6(host) ? `[${host}]` : host;
    return { server, url: `${tls ? "https" : "http"}://${shown}:${server.port}` };
  } catch (error) {
    const reason =
      errorCode(error) === "EADDRINUSE" ? "the port is in use; choose another with --port" : errorText(error);
    throw new Refusal("conflict", message("cannotListen", { address: `${host}:${port}`, reason }));
  }
}

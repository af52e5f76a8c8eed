import type { Command } from "commander";
import { errorBodySchema, STATUS_OF } from "../../http/errors.ts";
import { API_ROOT, hasBody, LOGIN_PATH, type Method, pathParameters, routes } from "../../http/routes.ts";
import { message } from "../../messages/message.ts";
import { invalid, Refusal, type RefusalKind } from "../../messages/refusal.ts";
import { cite, errorCode, errorText } from "../../messages/wording.ts";
import type { Client, InputOf, OperationName, OutputOf } from "../../operations/index.ts";
import { globalOptions, homeOf } from "./options.ts";

/** The daemon could not be asked, or its answer did not arrive. */
export class Unreachable extends Refusal {}

/** Calls operations in the daemon. Its address is looked up for each call, as a restart may change the port. */
export function remoteClient(command: Command): Client {
  return async <Name extends OperationName>(name: Name, input: InputOf<Name>) => {
    const { base, token } = daemonOf(command);
    if (!token) throw new Refusal("unauthenticated", message("noToken", { url: base }));
    return (await request(base, token, routes[name], input)) as OutputOf<Name>;
  };
}

export async function remoteLogIn(
  command: Command,
  credentials: { user: string; password: string },
): Promise<OutputOf<"createToken">> {
  return (await request(
    daemonOf(command, false).base,
    undefined,
    ["POST", LOGIN_PATH],
    credentials,
  )) as OutputOf<"createToken">;
}

async function request(
  base: string,
  token: string | undefined,
  [method, template]: readonly [Method, string],
  input: object,
): Promise<unknown> {
  const values: Record<string, unknown> = { ...input };
  const inPath = pathParameters(template);
  const others = Object.entries(values).filter(([key, value]) => !inPath.includes(key) && value !== undefined);
  const path = template.replace(/:(\w+)/g, (_, key: string) => pathSegment(String(values[key])));
  const query = hasBody(method)
    ? ""
    : `?${new URLSearchParams(others.map(([key, value]): [string, string] => [key, String(value)]))}`;

  let response: Response;
  let text: string;
  try {
    response = await fetch(base + API_ROOT + path + query, {
      method,
      headers: { ...(token && { Authorization: `Bearer ${token}` }), "Content-Type": "application/json" },
      body: hasBody(method) ? JSON.stringify(Object.fromEntries(others)) : undefined,
      redirect: "error",
      // A proxy named in the environment would get the token in the clear.
      proxy: base.startsWith("https:") ? undefined : false,
      // A request that the client repeated on a stale connection could activate twice.
      keepalive: false,
    });
    text = await response.text();
  } catch (error) {
    if (/CERT|SIGNATURE/.test(errorCode(error)))
      throw invalid(
        `the certificate of ${base} is not trusted (${errorCode(error)}); name its authority's file in NODE_EXTRA_CA_CERTS`,
      );
    const refused = ["ConnectionRefused", "ECONNREFUSED"].includes(errorCode(error));
    if (refused || method === "GET")
      throw new Unreachable("unavailable", message("monitorNotActive", { where: `at ${base}` }));
    throw new Unreachable("unavailable", message("answerLost", { url: base, reason: errorText(error) }));
  }
  return answerOf(response.status, text, base);
}

/** "." and ".." would be taken as steps through the path. */
function pathSegment(word: string): string {
  if (/^\.+$/.test(word)) throw invalid(`${cite(word)} is not a name`);
  return encodeURIComponent(word);
}

function daemonOf(command: Command, withToken = true): { base: string; token: string | undefined } {
  const home = homeOf(command);
  const options = globalOptions(command);
  const url = options.url ?? (options.home ? undefined : process.env.JOBNET_URL || undefined);
  const base = url ?? home.read("local-endpoint") ?? home.read("endpoint");
  if (!base) throw new Unreachable("unavailable", message("monitorNotActive", { where: `for the home ${home.path}` }));
  const parsed = URL.parse(base);
  if (!parsed?.protocol.startsWith("http")) throw invalid(`${cite(base)} is not a URL such as http://127.0.0.1:7800`);
  // The home's token is for the home's daemon, and goes to no other address.
  const isOwn = (): boolean => url === undefined || home.read("endpoint") === parsed.origin;
  const token = withToken
    ? process.env.JOBNET_TOKEN?.trim() || (isOwn() ? home.read("admin.token") : undefined)
    : undefined;
  return { base: base.replace(/\/+$/, ""), token };
}

function answerOf(status: number, text: string, base: string): unknown {
  if (status === 413)
    throw invalid("the request is larger than the 64 MiB that the daemon takes; apply fewer files at once");
  let body: unknown;
  try {
    body = JSON.parse(text);
  } catch {
    body = undefined;
  }
  if (status === 200 && body !== undefined) return body;
  const refusal = errorBodySchema.safeParse(body).data?.error;
  if (!refusal) throw new Refusal("unavailable", message("notJobnet", { url: base, status }));
  const kind = (Object.keys(STATUS_OF) as RefusalKind[]).find((known) => STATUS_OF[known] === status);
  throw new Refusal(kind ?? "unavailable", { code: refusal.code, text: refusal.message }, refusal.faults);
}

/** Repeats a reading call while the daemon restarts. */
export async function patiently<Result>(read: () => Promise<Result>, onOutage: () => void): Promise<Result> {
  const deadline = performance.now() + OUTAGE_LIMIT_MS;
  for (let tries = 0; ; tries++) {
    try {
      return await read();
    } catch (error) {
      if (!(error instanceof Unreachable) || performance.now() > deadline) throw error;
      if (tries === 0) onOutage();
      await Bun.sleep(200);
    }
  }
}

const OUTAGE_LIMIT_MS = 5 * 60_000;

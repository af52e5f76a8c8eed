import { Hono, type HonoRequest } from "hono";
import { bodyLimit } from "hono/body-limit";
import { createMiddleware } from "hono/factory";
import { HTTPException } from "hono/http-exception";
import { parseOrRefuse } from "../definitions/base/schema-findings.ts";
import { invalid, notFound } from "../messages/refusal.ts";
import { errorText } from "../messages/wording.ts";
import type { Monitor } from "../monitor/monitor.ts";
import { localClient, performAsJson } from "../operations/index.ts";
import { credentials, MAX_LOGIN_BYTES, throttleOf } from "../operations/users/login.ts";
import { actorOfToken, authenticate } from "../operations/users/tokens.ts";
import { createConsole } from "./console/console.tsx";
import { readCookie } from "./console/cookies.ts";
import type { Environment } from "./environment.ts";
import { errorBody, refusalFor } from "./errors.ts";
import { openApiDocument } from "./openapi.ts";
import { PROMETHEUS_TYPE, prometheusText } from "./prometheus.ts";
import { API_ROOT, hasBody, LOGIN_PATH, routeEntries } from "./routes.ts";

export const MAX_REQUEST_BYTES = 64 * 1024 * 1024;
const MAX_JSON_DEPTH = 100;
const MAX_JSON_VALUES = 100_000;

export type App = Hono<Environment>;

export function createApp(monitor: Monitor): App {
  const app: App = new Hono();
  let openApi: string | undefined;

  app.get("/healthz", (c) => (monitor.hindrance ? c.json({ status: "failing" }, 503) : c.json({ status: "ok" })));
  app.get("/openapi.json", (c) => {
    openApi ??= JSON.stringify(openApiDocument());
    return c.body(openApi, 200, { "Content-Type": "application/json" });
  });

  app.post(API_ROOT + LOGIN_PATH, bodyLimit({ maxSize: MAX_LOGIN_BYTES }), async (c) =>
    c.json(await throttleOf(monitor).logIn(parseOrRefuse(credentials, await bodyOf(c.req)), c.env.address)),
  );

  // The console's cookie does not count here, so no other site can have a browser call the API.
  const withToken = createMiddleware<Environment>(async (c, next) => {
    c.set("actor", authenticate(monitor, /^Bearer +(\S+)$/i.exec(c.req.header("Authorization") ?? "")?.[1]));
    await next();
  });
  app.get("/metrics", withToken, async (c) => {
    const figures = await localClient({ monitor, actor: c.var.actor })("metrics", {});
    return c.body(prometheusText(figures), 200, { "Content-Type": PROMETHEUS_TYPE });
  });
  app.use("/api/*", withToken);
  for (const [name, [method, path]] of routeEntries()) {
    app.on(method, API_ROOT + path, async (c) => {
      const input = { ...c.req.query(), ...(hasBody(method) && (await bodyOf(c.req))), ...c.req.param() };
      return c.body(await performAsJson({ monitor, actor: c.var.actor }, name, input), 200, {
        "Content-Type": "application/json",
      });
    });
  }
  app.all("/api/*", (c) => c.notFound());
  // A body of unknown length is read to be measured, so the console's own, larger limit is only for those logged in.
  const strangersLimit = bodyLimit({ maxSize: MAX_LOGIN_BYTES });
  app.use((c, next) =>
    c.req.header("Transfer-Encoding") && !actorOfToken(monitor, readCookie(c, "token"))
      ? strangersLimit(c, next)
      : next(),
  );
  app.route("/", createConsole(monitor));

  app.notFound((c) => c.json(errorBody(notFound(`${c.req.method} ${c.req.path}`, "; see /openapi.json")), 404));
  app.onError((error, c) => {
    if (error instanceof HTTPException) return error.getResponse();
    const { refusal, status } = refusalFor(error, c.req);
    if (status === 401) c.header("WWW-Authenticate", 'Bearer realm="jobnet"');
    return c.json(errorBody(refusal), status);
  });
  return app;
}

/** Asked before parsing, which would take many times the text's size in memory, and hold the monitor up. */
function excessOf(json: string): string | undefined {
  let [depth, commas, inString] = [0, 0, false];
  for (let at = 0; at < json.length; at++) {
    const character = json[at];
    if (character === '"') inString = !inString;
    else if (inString) at += character === "\\" ? 1 : 0;
    else if (character === "]" || character === "}") depth--;
    else if ((character === "[" || character === "{") && ++depth > MAX_JSON_DEPTH)
      return `it is nested more than ${MAX_JSON_DEPTH} deep`;
    else if (character === "," && ++commas >= MAX_JSON_VALUES) return `it has more than ${MAX_JSON_VALUES} values`;
  }
  return undefined;
}

/** `bodyLimit` would take twice the size in memory to measure a body of unknown length. */
async function textOf(request: HonoRequest): Promise<string> {
  const tooLarge = (): HTTPException => new HTTPException(413, { message: "Payload Too Large" });
  if (Number(request.header("Content-Length")) > MAX_REQUEST_BYTES) throw tooLarge();
  if (!request.header("Transfer-Encoding")) return request.text();
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of request.raw.body?.values({ preventCancel: true }) ?? []) {
    size += chunk.length;
    if (size > MAX_REQUEST_BYTES) throw tooLarge();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

async function bodyOf(request: HonoRequest): Promise<object> {
  let body: unknown;
  try {
    const text = await textOf(request);
    const excess = excessOf(text);
    if (excess) throw new Error(excess);
    body = JSON.parse(text.trim() || "{}");
  } catch (error) {
    if (error instanceof HTTPException) throw error;
    throw invalid(`the body is not JSON: ${errorText(error)}`);
  }
  if (typeof body !== "object" || body === null || Array.isArray(body)) throw invalid("the body must be a JSON object");
  return body;
}

import { Hono, type HonoRequest } from "hono";
import { message } from "../messages/message.ts";
import { invalid, notFound, Refusal } from "../messages/refusal.ts";
import { errorText } from "../messages/wording.ts";
import type { Monitor } from "../monitor/monitor.ts";
import { operations } from "../operations/index.ts";
import { type Operation, perform } from "../operations/operation.ts";
import type { Actor } from "../operations/rights.ts";
import { VERSION } from "../operations/status.ts";
import { authenticate } from "../operations/tokens.ts";
import { isStorageError } from "../store/store.ts";
import { errorBody, STATUS_OF } from "./errors.ts";
import { openApiDocument } from "./openapi.ts";
import { API_ROOT, hasBody, routeEntries } from "./routes.ts";

export const MAX_REQUEST_BYTES = 64 * 1024 * 1024;

export type App = Hono<{ Variables: { actor: Actor } }>;

export function createApp(monitor: Monitor): App {
  const app: App = new Hono();
  let openApi: string | undefined;

  app.get("/", (c) => c.json({ name: "jobnet", version: VERSION, api: API_ROOT, openapi: "/openapi.json" }));
  app.get("/healthz", (c) => (monitor.hindrance ? c.json({ status: "failing" }, 503) : c.json({ status: "ok" })));
  app.get("/openapi.json", (c) => {
    openApi ??= JSON.stringify(openApiDocument());
    return c.body(openApi, 200, { "Content-Type": "application/json" });
  });

  app.use("/api/*", async (c, next) => {
    c.set("actor", authenticate(monitor, /^Bearer +(\S+)$/i.exec(c.req.header("Authorization") ?? "")?.[1]));
    await next();
  });
  for (const [name, [method, path]] of routeEntries()) {
    app.on(method, API_ROOT + path, async (c) => {
      const input = { ...c.req.query(), ...(hasBody(method) && (await bodyOf(c.req))), ...c.req.param() };
      const output = await perform(operations[name] as Operation, { monitor, actor: c.get("actor") }, input);
      return c.json(output as object);
    });
  }

  app.notFound((c) => c.json(errorBody(notFound(`${c.req.method} ${c.req.path}`, "; see /openapi.json")), 404));
  app.onError((error, c) => {
    if (error instanceof Refusal) {
      if (error.kind === "unauthenticated") c.header("WWW-Authenticate", 'Bearer realm="jobnet"');
      return c.json(errorBody(error), STATUS_OF[error.kind]);
    }
    const failure = message(isStorageError(error) ? "storeFailing" : "internalError", { error: errorText(error) });
    console.error(`${failure.code} ${c.req.method} ${c.req.path}:`, error);
    return c.json(errorBody(new Refusal("unavailable", failure)), isStorageError(error) ? 503 : 500);
  });
  return app;
}

async function bodyOf(request: HonoRequest): Promise<object> {
  let body: unknown;
  try {
    body = JSON.parse((await request.text()).trim() || "{}");
  } catch (error) {
    throw invalid(`the body is not JSON: ${errorText(error)}`);
  }
  if (typeof body !== "object" || body === null || Array.isArray(body)) throw invalid("the body must be a JSON object");
  return body;
}

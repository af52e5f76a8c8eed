import { type Context, Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import { HTTPException } from "hono/http-exception";
import { secureHeaders } from "hono/secure-headers";
import { hasRight } from "../../definitions/kinds/user.ts";
import { message } from "../../messages/message.ts";
import { Refusal } from "../../messages/refusal.ts";
import type { Monitor } from "../../monitor/monitor.ts";
import { localClient } from "../../operations/index.ts";
import { actorOfToken } from "../../operations/users/tokens.ts";
import type { Environment } from "../environment.ts";
import { refusalFor } from "../errors.ts";
import { accountPages } from "./account.tsx";
import { actionPages } from "./actions.ts";
import { activationPages } from "./activation.tsx";
import style from "./assets/console.css" with { type: "text" };
import script from "./assets/console.js" with { type: "text" };
import icon from "./assets/icon.svg" with { type: "text" };
import { calendarPages } from "./calendar.tsx";
import { commandPages } from "./command.tsx";
import { readCookie, writeCookie } from "./cookies.ts";
import { editorPages } from "./editor.tsx";
import { forecastPages } from "./forecast.tsx";
import { frontPages } from "./front.tsx";
import { jobPages } from "./job.tsx";
import { Document, Layout } from "./layout.tsx";
import { listPages } from "./lists.tsx";
import { addLogin } from "./login.tsx";
import { networkPages } from "./networks.tsx";
import { nodePages } from "./nodes.tsx";
import { outboxPages } from "./outbox.tsx";
import { Problem } from "./parts.tsx";
import { reportPages } from "./reports.tsx";
import { runPages } from "./runs.tsx";
import { type Fields, link, ownPath, type Page, type Pages, type Visit } from "./visit.ts";

export const PAGES: Pages = {
  ...frontPages,
  ...runPages,
  ...jobPages,
  ...networkPages,
  ...activationPages,
  ...calendarPages,
  ...listPages,
  ...nodePages,
  ...outboxPages,
  ...forecastPages,
  ...editorPages,
  ...reportPages,
  ...commandPages,
  ...accountPages,
  ...actionPages,
};

const ASSETS = {
  "console.css": [style, "text/css"],
  "console.js": [script, "text/javascript"],
  "icon.svg": [icon, "image/svg+xml"],
};
const MAX_FORM_BYTES = 32 * 1024 * 1024;
const SELF = ["'self'"];

/** A browser says where a form comes from; a request that does not say is refused too. */
function requireOwnOrigin(c: Context): void {
  const [site, origin] = [c.req.header("Sec-Fetch-Site"), c.req.header("Origin")];
  const isOwn = origin ? URL.parse(origin)?.host === new URL(c.req.url).host : site === "same-origin";
  if (!isOwn || (site ?? "same-origin") !== "same-origin") throw new Refusal("forbidden", message("foreignOrigin"));
}

async function visitOf(monitor: Monitor, c: Context<Environment>): Promise<Visit | undefined> {
  const actor = actorOfToken(monitor, readCookie(c, "token"));
  if (!actor) return undefined;
  const client = localClient({ monitor, actor });
  const { pathname, search } = new URL(c.req.url);
  const form = new URLSearchParams(c.req.method === "POST" ? await c.req.text() : "");
  return {
    c,
    client,
    actor,
    status: await client("status", {}),
    here: pathname + search,
    params: c.req.param() as Visit["params"],
    query: Object.fromEntries(Object.entries(c.req.query()).filter(([, value]) => value !== "")) as Fields,
    form: Object.fromEntries(form.entries().map(([key, value]) => [key, value.replaceAll("\r\n", "\n")])),
    can: (right) => hasRight(actor.rights, right),
  };
}

function refusalPage(v: Visit, error: unknown): Page {
  const { refusal, status } = refusalFor(error, v.c.req);
  const body = (
    <>
      <Problem>
        {refusal.message} (<a href={`/messages/${refusal.code}`}>{refusal.code}</a>)
      </Problem>
      <p>
        <a href={v.form.back ? ownPath(v.form.back) : Object.keys(v.query).length > 0 ? v.c.req.path : "/menu"}>
          Go back
        </a>
      </p>
    </>
  );
  return { title: status === 403 ? "Not allowed" : status === 404 ? "Not found" : "Not done", body, status };
}

export function createConsole(monitor: Monitor): Hono<Environment> {
  const app = new Hono<Environment>();
  app.use(
    secureHeaders({
      contentSecurityPolicy: {
        defaultSrc: ["'none'"],
        scriptSrc: SELF,
        styleSrc: SELF,
        imgSrc: SELF,
        connectSrc: SELF,
        formAction: SELF,
        frameAncestors: ["'none'"],
        baseUri: ["'none'"],
      },
      // With less, browsers would not name the origin of our own forms.
      referrerPolicy: "same-origin",
      strictTransportSecurity: false,
    }),
    async (c, next) => {
      if (c.req.method === "POST") requireOwnOrigin(c);
      c.header("Cache-Control", "no-store");
      await next();
    },
  );
  for (const [name, [text = "", type = ""]] of Object.entries<string[]>(ASSETS))
    app.get(`/assets/${name}`, (c) =>
      c.body(text, 200, { "Content-Type": `${type}; charset=utf-8`, "Cache-Control": "max-age=600" }),
    );
  addLogin(app, monitor);

  for (const [route, show] of Object.entries(PAGES)) {
    const [method = "", path = ""] = route.split(" ");
    app.on(method, path, bodyLimit({ maxSize: MAX_FORM_BYTES }), async (c) => {
      const v = await visitOf(monitor, c);
      const { pathname, search } = new URL(c.req.url);
      if (!v)
        return c.redirect(
          link("/login", { next: method === "GET" && pathname !== "/" ? pathname + search : undefined }),
          303,
        );
      const page = await Promise.try(show, v).catch((error: unknown) => refusalPage(v, error));
      if (page instanceof Response) return page;
      const notice = c.req.header("X-Refresh") ? undefined : readCookie(c, "notice");
      if (notice) writeCookie(c, "notice", undefined);
      return c.html(<Layout v={v} page={page} notice={notice} />, page.status ?? 200);
    });
  }

  app.onError((error, c) => {
    if (error instanceof HTTPException) return error.getResponse();
    const { refusal, status } = refusalFor(error, c.req);
    return c.html(
      <Document title="Not done">
        <main>
          <Problem>
            {refusal.message} ({refusal.code})
          </Problem>
        </main>
      </Document>,
      status,
    );
  });
  return app;
}

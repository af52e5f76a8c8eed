import type { Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import type { JSX } from "hono/jsx/jsx-runtime";
import { sameName } from "../../definitions/base/names.ts";
import { parseOrRefuse } from "../../definitions/base/schema-findings.ts";
import type { Monitor } from "../../monitor/monitor.ts";
import { credentials, MAX_LOGIN_BYTES, throttleOf } from "../../operations/users/login.ts";
import { actorOfToken } from "../../operations/users/tokens.ts";
import type { Environment } from "../environment.ts";
import { refusalFor } from "../errors.ts";
import { readCookie, writeCookie } from "./cookies.ts";
import { Field, Hidden } from "./forms.tsx";
import { Document } from "./layout.tsx";
import { Problem } from "./parts.tsx";
import { ownPath } from "./visit.ts";

function Login({ user, next, problem }: Partial<Record<"user" | "next" | "problem", string | undefined>>): JSX.Element {
  return (
    <Document title="Log in">
      <main class="login">
        <h1>jobnet</h1>
        {problem && <Problem>{problem}</Problem>}
        <form method="post" action="/login" class="stack">
          <Hidden values={{ next }} />
          <Field name="user" label="User" value={user} autocomplete="username" required />
          <Field name="password" label="Password or token" type="password" autocomplete="current-password" required />
          <button type="submit" class="primary">
            Log in
          </button>
        </form>
        <p class="none">
          The first time, log in as <code>admin</code> with the text of <code>admin.token</code> in the daemon's home.
        </p>
      </main>
    </Document>
  );
}

export function addLogin(app: Hono<Environment>, monitor: Monitor): void {
  app.get("/login", (c) => c.html(<Login next={c.req.query("next")} />));

  app.post("/login", bodyLimit({ maxSize: MAX_LOGIN_BYTES }), async (c) => {
    const { next, user = "", password = "" } = Object.fromEntries(new URLSearchParams(await c.req.text()));
    try {
      const given = parseOrRefuse(credentials, { user: user.trim(), password });
      // A token serves as the session itself, which so ends with it.
      const isToken = sameName(actorOfToken(monitor, password.trim())?.name ?? "", given.user);
      writeCookie(
        c,
        "token",
        isToken ? password.trim() : (await throttleOf(monitor).logIn(given, c.env.address)).token,
      );
      writeCookie(c, "session", undefined);
      return c.redirect(ownPath(next), 303);
    } catch (error) {
      const { refusal, status } = refusalFor(error, c.req);
      return c.html(<Login user={user} next={next} problem={refusal.message} />, status);
    }
  });

  app.post("/logout", (c) => {
    throttleOf(monitor).logOut(readCookie(c, "token") ?? "");
    writeCookie(c, "token", undefined);
    return c.redirect("/login", 303);
  });
}

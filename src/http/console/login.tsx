import type { Context, Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import type { JSX } from "hono/jsx/jsx-runtime";
import { sameName } from "../../definitions/base/names.ts";
import { parseOrRefuse } from "../../definitions/base/schema-findings.ts";
import type { Monitor } from "../../monitor/monitor.ts";
import { credentials, MAX_LOGIN_BYTES, throttleOf } from "../../operations/users/login.ts";
import type { PendingLogin } from "../../operations/users/single-sign-on.ts";
import { SingleSignOn } from "../../operations/users/single-sign-on.ts";
import { actorOfToken } from "../../operations/users/tokens.ts";
import type { Environment } from "../environment.ts";
import { refusalFor } from "../errors.ts";
import { publicOrigin, readCookie, readSignedCookie, writeCookie, writeSignedCookie } from "./cookies.ts";
import { Field, Hidden } from "./forms.tsx";
import { Document } from "./layout.tsx";
import { Problem } from "./parts.tsx";
import { link, ownPath } from "./visit.ts";

const SIGN_ON_PATH = "/login/oidc";
const RETURN_PATH = `${SIGN_ON_PATH}/callback`;
/** A longer one would not fit into a cookie. */
const MAX_NEXT_LENGTH = 1000;

type LoginProps = Partial<Record<"user" | "next" | "problem", string | undefined>> & { offersSignOn: boolean };

function Login({ user, next, problem, offersSignOn }: LoginProps): JSX.Element {
  return (
    <Document title="Log in">
      <main class="login">
        <h1>jobnet</h1>
        {problem && <Problem>{problem}</Problem>}
        {offersSignOn && (
          <p>
            <a class="button" href={link(SIGN_ON_PATH, { next })}>
              Log in with single sign-on
            </a>
          </p>
        )}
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
  const signOn = new SingleSignOn(monitor);
  const refused = (
    c: Context,
    error: unknown,
    props: Omit<LoginProps, "offersSignOn">,
  ): Response | Promise<Response> => {
    const { refusal, status } = refusalFor(error, c.req);
    return c.html(<Login {...props} problem={refusal.message} offersSignOn={signOn.isOffered} />, status);
  };
  const enter = (c: Context, token: string, next: string | undefined): Response => {
    writeCookie(c, "token", token);
    writeCookie(c, "session", undefined);
    return c.redirect(ownPath(next), 303);
  };

  app.get("/login", (c) => c.html(<Login next={c.req.query("next")} offersSignOn={signOn.isOffered} />));

  app.get(SIGN_ON_PATH, async (c) => {
    const wanted = ownPath(c.req.query("next"));
    const next = wanted.length <= MAX_NEXT_LENGTH ? wanted : "/";
    try {
      const { url, pending } = await signOn.begin(publicOrigin(c) + RETURN_PATH);
      await writeSignedCookie(c, "login", JSON.stringify({ ...pending, next }), signOn.key);
      return c.redirect(url, 303);
    } catch (error) {
      return refused(c, error, { next });
    }
  });

  app.get(RETURN_PATH, async (c) => {
    const kept = await readSignedCookie(c, "login", signOn.key);
    const pending = kept ? (JSON.parse(kept) as PendingLogin & { next: string }) : undefined;
    writeCookie(c, "login", undefined);
    try {
      return enter(c, await signOn.finish(pending, new URL(c.req.url).search, c.env.address), pending?.next);
    } catch (error) {
      return refused(c, error, { next: pending?.next });
    }
  });

  app.post("/login", bodyLimit({ maxSize: MAX_LOGIN_BYTES }), async (c) => {
    const { next, user = "", password = "" } = Object.fromEntries(new URLSearchParams(await c.req.text()));
    try {
      const given = parseOrRefuse(credentials, { user: user.trim(), password });
      // A token serves as the session itself, which so ends with it.
      const isToken = sameName(actorOfToken(monitor, password.trim())?.name ?? "", given.user);
      return enter(c, isToken ? password.trim() : (await throttleOf(monitor).logIn(given, c.env.address)).token, next);
    } catch (error) {
      return refused(c, error, { user, next });
    }
  });

  app.post("/logout", (c) => {
    throttleOf(monitor).logOut(readCookie(c, "token") ?? "");
    writeCookie(c, "token", undefined);
    return c.redirect("/login", 303);
  });
}

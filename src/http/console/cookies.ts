import type { Context } from "hono";
import { deleteCookie, getCookie, setCookie } from "hono/cookie";
import { shorten } from "../../messages/wording.ts";

type Name = "token" | "notice" | "session";

/** Cookies know no ports, and one machine may serve several homes. */
const keyOf = (c: Context, name: Name): string => `jobnet-${name}-${new URL(c.req.url).port}`;

export function readCookie(c: Context, name: Name): string | undefined {
  return getCookie(c, keyOf(c, name));
}

export function writeCookie(c: Context, name: Name, value: string | undefined): void {
  const secure = c.req.url.startsWith("https:") || c.req.header("X-Forwarded-Proto") === "https";
  if (value === undefined) deleteCookie(c, keyOf(c, name), { path: "/" });
  else setCookie(c, keyOf(c, name), value, { path: "/", httpOnly: true, sameSite: "Lax", secure });
}

/** Goes on to a page, which shows the notice once. */
export function goOn(c: Context, path: string, notice: string): Response {
  writeCookie(c, "notice", shorten(notice.split("\n")[0]?.replace(/:$/, "") ?? "", 300).toWellFormed());
  return c.redirect(path, 303);
}

import type { Context } from "hono";
import { deleteCookie, getCookie, getSignedCookie, setCookie, setSignedCookie } from "hono/cookie";
import { shorten } from "../../messages/wording.ts";

type Name = "token" | "notice" | "session" | "login";

/** Cookies know no ports, and one machine may serve several homes. */
const keyOf = (c: Context, name: Name): string => `jobnet-${name}-${new URL(c.req.url).port}`;

export function readCookie(c: Context, name: Name): string | undefined {
  return getCookie(c, keyOf(c, name));
}

/** The daemon as the browser sees it, also behind a proxy that ends TLS. */
export function publicOrigin(c: Context): string {
  const { protocol, host } = new URL(c.req.url);
  const isSecure = protocol === "https:" || /^https\b/i.test(c.req.header("X-Forwarded-Proto") ?? "");
  return new URL(`${isSecure ? "https" : "http"}://${host}`).origin;
}

const optionsOf = (c: Context) =>
  ({ path: "/", httpOnly: true, sameSite: "Lax", secure: publicOrigin(c).startsWith("https:") }) as const;

export function writeCookie(c: Context, name: Name, value: string | undefined): void {
  if (value === undefined) deleteCookie(c, keyOf(c, name), { path: "/" });
  else setCookie(c, keyOf(c, name), value, optionsOf(c));
}

export function writeSignedCookie(c: Context, name: Name, value: string, key: string): Promise<void> {
  return setSignedCookie(c, keyOf(c, name), value, key, optionsOf(c));
}

/** Nothing if it is missing, or has been changed. */
export async function readSignedCookie(c: Context, name: Name, key: string): Promise<string | undefined> {
  return (await getSignedCookie(c, key, keyOf(c, name))) || undefined;
}

/** Goes on to a page, which shows the notice once. */
export function goOn(c: Context, path: string, notice: string): Response {
  writeCookie(c, "notice", shorten(notice.split("\n")[0]?.replace(/:$/, "") ?? "", 300).toWellFormed());
  return c.redirect(path, 303);
}

import type { Context } from "hono";
import type { Child } from "hono/jsx";
import type { Right } from "../../definitions/kinds/user.ts";
import type { Actor } from "../../monitor/rights/actor.ts";
import type { Client, OutputOf } from "../../operations/index.ts";
import type { Environment } from "../environment.ts";

export type Fields = Record<string, string | undefined>;

/** One request of a user who is logged in. */
export interface Visit {
  readonly c: Context<Environment>;
  readonly client: Client;
  readonly actor: Actor;
  readonly status: OutputOf<"status">;
  /** The path with its query. */
  readonly here: string;
  readonly params: Record<"owner" | "network" | "run" | "job" | "kind" | "name", string>;
  /** Without the fields that were left empty. */
  readonly query: Fields;
  readonly form: Fields;
  /** Only for leaving out what would be refused; the operations decide. */
  can(right: Right): boolean;
}

export interface Page {
  readonly title: string;
  readonly body: Child;
  /** Beside the heading. */
  readonly aside?: Child;
  readonly trail?: readonly (readonly [label: string, href: string])[];
  /** The browser keeps it up to date. */
  readonly live?: boolean;
  readonly status?: 200 | 400 | 403 | 404 | 409 | 429 | 401 | 500 | 503;
}

export type Pages = Record<
  `${"GET" | "POST"} /${string}`,
  (visit: Visit) => Promise<Page | Response> | Page | Response
>;

export const PAGE_SIZE = 50;

/** Which page of a list is asked for, and the limit that fetches it and tells whether another follows. */
export function paging(
  { query }: Visit,
  size = PAGE_SIZE,
): { page: number; limit: number; slice<Entry>(entries: readonly Entry[]): Entry[] } {
  const page = Math.min(Math.max(1, Math.floor(Number(query.page)) || 1), Math.floor(99_999 / size));
  return { page, limit: page * size + 1, slice: (entries) => entries.slice((page - 1) * size, page * size) };
}

export function link(path: string, query: Record<string, string | number | undefined> = {}): string {
  const given = Object.entries(query).flatMap(([key, value]): [string, string][] =>
    value === undefined ? [] : [[key, String(value)]],
  );
  return given.length > 0 ? `${path}?${new URLSearchParams(given)}` : path;
}

/** Where to go on after a form, if it is a page of this site. */
export function ownPath(path: string | undefined): string {
  return path && /^\/(?![/\\])[!-~]*$/.test(path) ? path : "/";
}

/** The name must be made of jobnet's names, which need no escaping. */
export function download({ c }: Visit, { name, type, text }: Record<"name" | "type" | "text", string>): Response {
  return c.body(text, 200, {
    "Content-Type": `${type}; charset=utf-8`,
    "Content-Disposition": `attachment; filename="${name}"`,
  });
}

import type { Child } from "hono/jsx";
import type { JSX } from "hono/jsx/jsx-runtime";
import { pageOf } from "../../definitions/base/names.ts";
import { objectOf } from "../../direct/listings.ts";
import type { LogEntry } from "../../operations/system/log.ts";
import { wallTime } from "../../reports/sheet.ts";
import { localDay } from "../../time/zoned-time.ts";
import type { Visit } from "./visit.ts";

export function State({
  state,
  late,
  willBeLate,
  overdue,
}: {
  state: string;
  late?: boolean;
  willBeLate?: boolean | undefined;
  overdue?: boolean | undefined;
}): JSX.Element {
  return (
    <span class="states">
      <span class={`state ${state}`}>{state.replace("-", " ")}</span>
      {late && <span class="state late">late</span>}
      {willBeLate && !late && <span class="state late">will be late</span>}
      {overdue && state === "running" && <span class="state late">overdue</span>}
    </span>
  );
}

/** Today's times go without their day. */
export function Time({ v: { status }, at }: { v: Visit; at: string | null }): JSX.Element | null {
  if (at === null) return null;
  const today = localDay(Date.parse(status.now), status.timezone);
  return <time datetime={at}>{wallTime(at, status.timezone).replace(`${today} `, "")}</time>;
}

export function SubjectLink({
  of,
}: {
  of: Pick<LogEntry, "owner" | "network"> & Partial<Pick<LogEntry, "run" | "job">>;
}): JSX.Element {
  const label = objectOf({ run: null, job: null, ...of });
  return of.network ? <a href={pageOf(of)}>{label}</a> : <span>{label}</span>;
}

export function Tabs({ tabs, current }: { tabs: Record<string, string>; current: string }): JSX.Element {
  return (
    <nav class="tabs" aria-label="Views">
      {Object.entries(tabs).map(([label, href]) => (
        <a href={href} aria-current={label.toLowerCase() === current.toLowerCase() ? "page" : undefined}>
          {label}
        </a>
      ))}
    </nav>
  );
}

export function Facts({ of }: { of: Record<string, Child> }): JSX.Element {
  const known = Object.entries(of).filter(
    ([, value]) => value !== null && value !== undefined && value !== false && value !== "",
  );
  return (
    <dl class="facts">
      {known.map(([term, value]) => (
        <div>
          <dt>{term}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

export function Problem({ children }: { children: Child }): JSX.Element {
  return (
    <p class="banner not-ok" role="alert">
      {children}
    </p>
  );
}

/** What the browser replaces when it has changed. Fields that are being filled in stay outside. */
export function Live({ name, children }: { name: string; children: Child }): JSX.Element {
  return <div data-live={name}>{children}</div>;
}

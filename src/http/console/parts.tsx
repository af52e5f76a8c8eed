import type { Child } from "hono/jsx";
import type { JSX } from "hono/jsx/jsx-runtime";
import { localDay } from "../../calendar/zoned-time.ts";
import { objectOf } from "../../direct/listings.ts";
import type { LogEntry } from "../../operations/log.ts";
import { cellText, type Sheet, wallTime } from "../../reports/sheet.ts";
import type { ActionName } from "./actions.ts";
import { link, linkTo, paging, type Visit } from "./visit.ts";

export function State({ state, late }: { state: string; late?: boolean }): JSX.Element {
  return (
    <span class="states">
      <span class={`state ${state}`}>{state.replace("-", " ")}</span>
      {late && <span class="state late">late</span>}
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
  return of.network ? <a href={linkTo(of)}>{label}</a> : <span>{label}</span>;
}

export function Hidden({ values }: { values: Record<string, string | number | null | undefined> }): JSX.Element {
  return (
    <>
      {Object.entries(values).map(
        ([name, value]) => value !== undefined && value !== null && <input type="hidden" name={name} value={value} />,
      )}
    </>
  );
}

interface ActionProps {
  v: Visit;
  operation: ActionName;
  input?: Record<string, string | number | null | undefined>;
  label: string;
  confirm?: string | undefined;
  primary?: boolean;
  children?: Child;
}

/** A button, after any fields, that carries out an operation and comes back. */
export function Action({ v, operation, input = {}, label, confirm, primary, children }: ActionProps): JSX.Element {
  return (
    <form class="action" method="post" action={`/do/${operation}`} data-confirm={confirm}>
      <Hidden values={{ ...input, back: v.here }} />
      {children}
      <button type="submit" class={primary ? "primary" : undefined}>
        {label}
      </button>
    </form>
  );
}

export interface FieldProps {
  name: string;
  label: string;
  value?: string | undefined;
  type?: string;
  choices?: readonly string[] | undefined;
  required?: boolean;
  hint?: string;
  autocomplete?: string;
}

export function Field({
  name,
  label,
  value,
  type = "text",
  choices,
  required,
  hint,
  autocomplete = "off",
}: FieldProps): JSX.Element {
  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: the control is in either branch
    <label>
      <span>{label}</span>
      {choices ? (
        <select name={name} required={required}>
          {(required ? choices : ["", ...choices]).map((choice) => (
            <option value={choice} selected={choice === value}>
              {choice}
            </option>
          ))}
        </select>
      ) : (
        <input
          name={name}
          type={type}
          value={value}
          required={required}
          placeholder={hint}
          autocomplete={autocomplete}
          autocapitalize="off"
          step={type === "number" ? "any" : undefined}
        />
      )}
    </label>
  );
}

export function Filter({
  v,
  fields,
  keep,
}: {
  v: Visit;
  fields: FieldProps[];
  keep?: Record<string, string | undefined>;
}): JSX.Element {
  return (
    <form class="filter" method="get" action={v.c.req.path}>
      <Hidden values={keep ?? {}} />
      {fields.map((field) => (
        <Field {...field} value={v.query[field.name]} />
      ))}
      <button type="submit">Show</button>
    </form>
  );
}

export const NETWORK_FILTER: FieldProps[] = [
  { name: "owner", label: "Owner" },
  { name: "network", label: "Network", hint: "AB*  A?C  AB>" },
];

/** The query's values of these fields. */
export function chosen({ query }: Visit, fields: readonly FieldProps[]): Record<string, string | undefined> {
  return Object.fromEntries(fields.map(({ name }) => [name, query[name]]));
}

export function Table<Entry>({
  of,
  columns,
  none,
}: {
  of: readonly Entry[];
  columns: Record<string, (entry: Entry) => Child>;
  none?: string;
}): JSX.Element {
  if (of.length === 0) return <p class="none">{none ?? "None."}</p>;
  const list = Object.entries(columns);
  return (
    <Grid headings={list.map(([heading]) => heading)} rows={of.map((entry) => list.map(([, cell]) => cell(entry)))} />
  );
}

/** On a phone each row becomes a card, whose cells carry their heading. */
function Grid({ headings, rows }: { headings: string[]; rows: Child[][] }): JSX.Element {
  return (
    <div class="scroll">
      <table>
        <thead>
          <tr>
            {headings.map((heading) => (
              <th scope="col">{heading}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr>
              {row.map((cell, index) => (
                <td data-label={headings[index]}>{cell}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export function SheetTable({
  v,
  sheet: { columns },
  rows,
}: {
  v: Visit;
  sheet: Sheet;
  rows: Sheet["rows"];
}): JSX.Element {
  if (rows.length === 0) return <p class="none">None.</p>;
  const cells = rows.map((row) =>
    row.map((cell, index) => {
      const text = cellText(cell, columns[index], v.status.timezone);
      if (columns[index]?.type === "time") return <Time v={v} at={cell === null ? null : String(cell)} />;
      return columns[index]?.type === "code" && text ? (
        <pre>{text}</pre>
      ) : (
        <span class={/\s/.test(text) ? "text" : "word"}>{text}</span>
      );
    }),
  );
  if (!columns.some(({ type }) => type === "code"))
    return <Grid headings={columns.map(({ name }) => name)} rows={cells} />;
  // Code is too wide for columns.
  const entry = (row: Child[], place: number): Record<string, Child> =>
    Object.fromEntries(columns.map(({ name }, index) => [name, (rows[place]?.[index] ?? "") !== "" && row[index]]));
  return (
    <>
      {cells.map((row, place) => (
        <div class="card entry">
          <Facts of={entry(row, place)} />
        </div>
      ))}
    </>
  );
}

/** `count` is how many entries came for the limit of `paging`. */
export function Pager({ v, count, size }: { v: Visit; count: number; size?: number }): JSX.Element | null {
  const { page, limit } = paging(v, size);
  const to = (wanted: number): string => link(v.c.req.path, { ...v.query, page: wanted });
  if (page === 1 && count < limit) return null;
  return (
    <nav class="pager" aria-label="Pages">
      {page > 1 && (
        <a href={to(page - 1)} rel="prev">
          ← Previous
        </a>
      )}
      <span>Page {page}</span>
      {count >= limit && (
        <a href={to(page + 1)} rel="next">
          Next →
        </a>
      )}
    </nav>
  );
}

export function PagedTable<Entry>({ v, of, ...rest }: Parameters<typeof Table<Entry>>[0] & { v: Visit }): JSX.Element {
  return (
    <>
      <Table of={paging(v).slice(of)} {...rest} />
      <Pager v={v} count={of.length} />
    </>
  );
}

export function LogTable({ v, entries }: { v: Visit; entries: LogEntry[] }): JSX.Element {
  return (
    <Table
      of={entries.toReversed()}
      columns={{
        Time: (entry) => <Time v={v} at={entry.at} />,
        User: (entry) => entry.user,
        Code: (entry) => <a href={`/messages/${entry.code}`}>{entry.code}</a>,
        Object: (entry) => <SubjectLink of={entry} />,
        Message: (entry) => <span class="text">{entry.text}</span>,
      }}
    />
  );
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

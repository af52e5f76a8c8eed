import type { Child } from "hono/jsx";
import type { JSX } from "hono/jsx/jsx-runtime";
import type { LogEntry } from "../../operations/system/log.ts";
import { cellText, type Sheet } from "../../reports/sheet.ts";
import { Facts, SubjectLink, Time } from "./parts.tsx";
import { link, paging, type Visit } from "./visit.ts";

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

import type { JSX } from "hono/jsx/jsx-runtime";
import { sameName } from "../../definitions/base/names.ts";
import { choose } from "../../direct/words.ts";
import { notFound, Refusal } from "../../messages/refusal.ts";
import { sheetAsCsv, sheetAsHtml } from "../../reports/formats.ts";
import { REPORT_NAMES, REPORTS } from "../../reports/index.ts";
import type { Report } from "../../reports/selection.ts";
import type { Sheet } from "../../reports/sheet.ts";
import { STATUS_OF } from "../errors.ts";
import { readableKinds } from "./editor.tsx";
import { chosen, Field, Filter, NETWORK_FILTER } from "./forms.tsx";
import { Problem } from "./parts.tsx";
import { Pager, SheetTable } from "./tables.tsx";
import { download, link, type Page, type Pages, paging, type Visit } from "./visit.ts";

const FORMATS = ["csv", "json", "html"] as const;
const MAX_EXPORTED_ROWS = 100_000;

function exportSheet(v: Visit, name: string, sheet: Sheet, wanted: string): Response {
  const format = choose(wanted, FORMATS);
  // The byte-order mark has spreadsheets read it as UTF-8.
  const [type, text] =
    format === "csv"
      ? ["text/csv", `\uFEFF${sheetAsCsv(sheet)}`]
      : format === "html"
        ? ["text/html", sheetAsHtml(sheet, v.status.timezone)]
        : ["application/json", JSON.stringify(sheet)];
  return download(v, { name: `${name}${sheet.more ? "-incomplete" : ""}.${format}`, type, text });
}

const REPORT_FIELDS = {
  job: { name: "job", label: "Job" },
  search: { name: "search", label: "Search" },
  from: { name: "from", label: "From", type: "date" },
  to: { name: "to", label: "To", type: "date" },
};

function Group({ title, entries }: { title: string; entries: Record<string, string> }): JSX.Element | null {
  const links = Object.entries(entries).map(([label, href]) => (
    <li>
      <a href={href}>{label}</a>
    </li>
  ));
  return links.length === 0 ? null : (
    <section class="card">
      <h2>{title}</h2>
      <ul>{links}</ul>
    </section>
  );
}

async function application(v: Visit): Promise<Page | Response> {
  const { client, params } = v;
  const { ":format": format, ...input } = v.form as Record<string, string>;
  const found = (await client("listApplications", {})).applications.find(({ name }) => sameName(name, params.name));
  if (!found) throw notFound(`The application ${params.name}`);
  const result =
    v.c.req.method === "POST"
      ? await client("runApplication", { name: found.name, input }).catch((error: unknown) =>
          error instanceof Refusal ? error : Promise.reject(error),
        )
      : undefined;
  const sheet = result instanceof Refusal ? undefined : result;
  if (sheet && format) return exportSheet(v, found.name, sheet, format);
  const body = (
    <>
      <form method="post" action={v.here} class="filter">
        {found.form.map((field) => (
          <Field {...field} label={field.label ?? field.name} value={input[field.name] ?? field.default} />
        ))}
        <button type="submit" class="primary">
          Run
        </button>
        <button type="submit" name=":format" value="csv">
          Run for CSV
        </button>
      </form>
      {result instanceof Refusal && <Problem>{result.message}</Problem>}
      {sheet && (
        <>
          {sheet.title !== found.menu && <h2>{sheet.title}</h2>}
          <SheetTable v={v} sheet={sheet} rows={sheet.rows} />
        </>
      )}
    </>
  );
  return {
    title: found.menu,
    trail: [["Menu", "/menu"]],
    body,
    status: result instanceof Refusal ? STATUS_OF[result.kind] : 200,
  };
}

export const reportPages: Pages = {
  async "GET /menu"(v) {
    const { applications } = await v.client("listApplications", {});
    const reports = (isCrossReference: boolean): Record<string, string> =>
      Object.fromEntries(
        REPORT_NAMES.filter(
          (name) => name.startsWith("xref-") === isCrossReference && (REPORTS[name] as Report).rights.every(v.can),
        ).map((name) => [REPORTS[name].title, `/reports/${name}`]),
      );
    const body = (
      <div class="cards">
        <Group
          title="Applications"
          entries={Object.fromEntries(applications.map(({ name, menu }) => [menu, `/applications/${name}`]))}
        />
        <Group title="Reports" entries={reports(false)} />
        <Group title="Cross-references" entries={reports(true)} />
        <Group title="Definitions" entries={readableKinds(v)} />
        <Group
          title="More"
          entries={{
            ...(v.can("activeJobs:read") && { "Active jobs": "/jobs" }),
            ...(v.can("users:read") && { Users: "/users" }),
            "Your account": "/account",
            "The API's description": "/openapi.json",
          }}
        />
      </div>
    );
    return { title: "Menu", body };
  },

  async "GET /reports/:name"(v) {
    const report = REPORT_NAMES.find((name) => name === v.params.name);
    if (!report) throw notFound(`The report ${v.params.name}`);
    const { format } = v.query;
    const filter = [...NETWORK_FILTER, ...(REPORTS[report] as Report).takes.map((key) => REPORT_FIELDS[key])];
    const { limit, slice } = paging(v);
    const sheet = await v.client("report", { report, ...chosen(v, filter), limit: format ? MAX_EXPORTED_ROWS : limit });
    if (format) return exportSheet(v, report, sheet, format);
    const aside = FORMATS.map((one) => (
      <a class="button" href={link(v.c.req.path, { ...chosen(v, filter), format: one })}>
        {one.toUpperCase()}
      </a>
    ));
    const body = (
      <>
        <Filter v={v} fields={filter} />
        <SheetTable v={v} sheet={sheet} rows={slice(sheet.rows)} />
        <Pager v={v} count={sheet.rows.length} />
      </>
    );
    return { title: sheet.title, trail: [["Menu", "/menu"]], aside, body };
  },

  "GET /applications/:name": application,
  "POST /applications/:name": application,
};

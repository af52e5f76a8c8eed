import { raw } from "hono/html";
import type { JSX } from "hono/jsx/jsx-runtime";
import { hasTrouble, sheetsOf, summaryOf } from "../../forecast/describe.ts";
import { forecastAsHtml, LEGEND, MAX_BARS, timelineAsSvg } from "../../forecast/draw.ts";
import { timelinesOf } from "../../forecast/timeline.ts";
import { requireRight } from "../../operations/base/rights.ts";
import type { Forecast } from "../../operations/reports/forecast-result.ts";
import { localDay } from "../../time/zoned-time.ts";
import { Field, type FieldProps } from "./forms.tsx";
import { Live, Tabs } from "./parts.tsx";
import { SheetTable } from "./tables.tsx";
import { download, type Fields, link, PAGE_SIZE, type Pages, type Visit } from "./visit.ts";

const FIELDS: FieldProps[] = [
  { name: "from", label: "From", type: "date", required: true },
  { name: "to", label: "To", type: "date", required: true },
  { name: "delay", label: "What if late", hint: "NETWORK/JOB=2h" },
  { name: "fail", label: "What if failing", hint: "NETWORK/JOB" },
  { name: "resource", label: "What if resource", hint: "NAME=4" },
  { name: "nodeDown", label: "What if node down" },
];

const wordsOf = (text = ""): string[] => text.split(/[\s,]+/).filter(Boolean);
const pairsOf = (text?: string): Record<string, string> =>
  Object.fromEntries(wordsOf(text).map((word) => [word.split("=")[0], word.split("=").slice(1).join("=")]));
const asked = (given: Fields): Fields => Object.fromEntries(FIELDS.map(({ name }) => [name, given[name] || undefined]));

function Question({ v }: { v: Visit }): JSX.Element {
  const today = localDay(Date.parse(v.status.now), v.status.timezone);
  const values: Fields = { from: today, to: today, ...v.query };
  return (
    <form class="filter" method="post" action="/forecast">
      {FIELDS.map((field) => (
        <Field {...field} value={values[field.name]} />
      ))}
      <button type="submit" class="primary">
        Forecast
      </button>
    </form>
  );
}

function Result({ v, forecast }: { v: Visit; forecast: Forecast }): JSX.Element {
  const timelines = timelinesOf(forecast, MAX_BARS);
  const shown =
    timelines.find(({ date }) => date === v.query.day) ?? timelines.find((one) => one.hasTrouble) ?? timelines[0];
  const labelOf = (one: (typeof timelines)[number]): string => `${one.date.slice(5)}${one.hasTrouble ? " !" : ""}`;
  const here = (more: Fields): string => link(v.c.req.path, { ...asked(v.query), ...more });
  const inZone = { ...v, status: { ...v.status, timezone: forecast.timezone } };
  return (
    <>
      <p class={`banner ${hasTrouble(forecast) ? "not-ok" : "ok"}`}>{summaryOf(forecast)}</p>
      {shown && (
        <>
          <Tabs
            tabs={Object.fromEntries(timelines.map((one) => [labelOf(one), here({ day: one.date })]))}
            current={labelOf(shown)}
          />
          <div class="diagram scroll" tabindex={0}>
            {raw(timelineAsSvg(shown, forecast.timezone))}
          </div>
          <p class="links">
            <span class="none">
              {LEGEND}
              {shown.leftOut > 0 && ` ${shown.leftOut} more are left out.`}
            </span>
            <a href={here({ format: "html" })}>Download as a page</a>
          </p>
        </>
      )}
      {sheetsOf(forecast, PAGE_SIZE).map((sheet) => (
        <>
          <h2>{sheet.title}</h2>
          <SheetTable v={inZone} sheet={sheet} rows={sheet.rows} />
          {sheet.more && <p class="none">There are more; the download has them.</p>}
        </>
      ))}
    </>
  );
}

export const forecastPages: Pages = {
  async "GET /forecast"(v) {
    requireRight(v.actor, "activeJobs:read");
    return { title: "Forecast", body: <Question v={v} /> };
  },

  async "POST /forecast"({ c, client, form }) {
    const { from = "", to = "", delay, fail, resource, nodeDown } = form;
    const whatIf = {
      delay: pairsOf(delay),
      fail: wordsOf(fail),
      resources: pairsOf(resource),
      nodesDown: wordsOf(nodeDown),
    };
    const { id } = await client("startForecast", { from, to, ...whatIf, wait: "3s" });
    return c.redirect(link(`/forecast/${id}`, asked(form)), 303);
  },

  async "GET /forecast/:name"(v) {
    const { id: _, done, progress, ...rest } = await v.client("showForecast", { id: v.params.name, wait: "0s" });
    const forecast = rest as Forecast;
    if (done && v.query.format === "html")
      return download(v, { name: "forecast.html", type: "text/html", text: forecastAsHtml(forecast) });
    const body = (
      <>
        <Question v={v} />
        <Live name="forecast">
          {done ? (
            <Result v={v} forecast={forecast} />
          ) : (
            <p class="banner running">
              Simulating <progress value={progress} /> <a href={v.here}>Look again</a>
            </p>
          )}
        </Live>
      </>
    );
    return { title: "Forecast", body, live: !done };
  },
};

import { raw } from "hono/html";
import type { JSX } from "hono/jsx/jsx-runtime";
import { pageOf } from "../../definitions/base/names.ts";
import { DIAGRAM_FORMATS, diagramFile } from "../../direct/reporting.ts";
import { errorText } from "../../messages/wording.ts";
import type { JobView, RunView } from "../../operations/base/run-views.ts";
import { diagramAsSvg, type Graph } from "../../reports/diagram.ts";
import { formatDuration } from "../../time/duration.ts";
import { isoTime } from "../../time/zoned-time.ts";
import { State, Time } from "./parts.tsx";
import { Pager } from "./tables.tsx";
import { download, link, paging, type Visit } from "./visit.ts";

const BARS_PER_PAGE = 100;

export async function drawDiagram(v: Visit, graph: Graph, linkOf?: (job: string) => string): Promise<JSX.Element> {
  const drawing = await diagramAsSvg(graph, linkOf).then(raw, (error: unknown) => (
    <p class="none">Not drawn: {errorText(error)}</p>
  ));
  const isFitted = v.query.fit !== undefined;
  return (
    <>
      <div class={`diagram scroll${isFitted ? " fitted" : ""}`} tabindex={0}>
        {drawing}
      </div>
      <p class="links">
        <a href={link(v.c.req.path, { ...v.query, fit: isFitted ? undefined : "yes" })}>
          {isFitted ? "Full size" : "Fit to the window"}
        </a>
        {DIAGRAM_FORMATS.map((format) => (
          <a href={link(v.c.req.path, { format })}>Export as {format.toUpperCase()}</a>
        ))}
      </p>
    </>
  );
}

export async function exportDiagram(v: Visit, format: string): Promise<Response> {
  return download(v, await diagramFile(v.client, v.params, format));
}

export function TimelineDrawing({ v, run }: { v: Visit; run: RunView }): JSX.Element {
  const nowMs = Date.parse(v.status.now);
  const startOf = (job: JobView): number => (job.startedAt ? Date.parse(job.startedAt) : Infinity);
  const endOf = (job: JobView): number =>
    job.state === "running" ? nowMs : Date.parse(job.endedAt ?? job.startedAt ?? "");
  const started = run.jobs.filter((job) => job.startedAt);
  const fromMs = started.reduce((first, job) => Math.min(first, startOf(job)), started.length > 0 ? Infinity : nowMs);
  const spanMs = started.reduce((last, job) => Math.max(last, endOf(job)), fromMs + 1) - fromMs;
  const percent = (ms: number): number => Math.round((ms / spanMs) * 10_000) / 100;
  const jobs = run.jobs.toSorted((a, b) => startOf(a) - startOf(b) || 0);
  return (
    <>
      <div class="timeline">
        <div class="axis">
          {started.length > 0 &&
            [0, 0.5, 1].map((part) => <Time v={v} at={isoTime(fromMs + Math.round(part * spanMs))} />)}
        </div>
        {paging(v, BARS_PER_PAGE)
          .slice(jobs)
          .map((job) => (
            <>
              <a href={pageOf({ ...run, job: job.name })}>{job.name}</a>
              <svg class="bar" height="18" width="100%" aria-hidden="true">
                {job.startedAt && (
                  <rect
                    class={job.state}
                    x={`${Math.min(99.6, percent(startOf(job) - fromMs))}%`}
                    width={`${Math.max(0.4, percent(endOf(job) - startOf(job)))}%`}
                    y="2"
                    height="14"
                    rx="2"
                  />
                )}
              </svg>
              <span class="word">{job.startedAt && formatDuration(endOf(job) - startOf(job))}</span>
              <State {...job} />
            </>
          ))}
      </div>
      <Pager v={v} count={jobs.length} size={BARS_PER_PAGE} />
    </>
  );
}

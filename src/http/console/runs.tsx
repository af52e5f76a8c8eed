import type { Child } from "hono/jsx";
import type { JSX } from "hono/jsx/jsx-runtime";
import { formatAddress, pageOf } from "../../definitions/base/names.ts";
import type { RunSummary, RunView } from "../../operations/base/run-views.ts";
import { JOB_STATES, RUN_STATES } from "../../store/engine/state-names.ts";
import { formatDuration } from "../../time/duration.ts";
import { drawDiagram, exportDiagram, TimelineDrawing } from "./drawings.tsx";
import { chosen, Filter, NETWORK_FILTER } from "./forms.tsx";
import { Facts, Live, Problem, State, SubjectLink, Tabs, Time } from "./parts.tsx";
import { Steering } from "./steering.tsx";
import { PagedTable, Pager, Table } from "./tables.tsx";
import { link, type Pages, paging, type Visit } from "./visit.ts";

const MAX_FAILURES_SHOWN = 3;

export function RunTable({ v, runs }: { v: Visit; runs: RunSummary[] }): JSX.Element {
  return (
    <Table
      of={runs}
      columns={{
        Run: (run) => <SubjectLink of={run} />,
        State: (run) => <State {...run} />,
        Date: (run) => <span class="word">{run.date}</span>,
        Activated: (run) => <Time v={v} at={run.activatedAt} />,
        Ended: (run) => <Time v={v} at={run.endedAt} />,
        By: (run) => (run.origin === "manual" ? run.activatedBy : run.origin),
      }}
    />
  );
}

const RUN_FILTER = [
  ...NETWORK_FILTER,
  { name: "state", label: "State", choices: RUN_STATES },
  { name: "date", label: "Business date", type: "date" },
];

async function viewOf(v: Visit, run: RunView, view: string): Promise<Child> {
  const address = { owner: run.owner, network: run.network, run: run.run };
  if (view === "timeline") return <TimelineDrawing v={v} run={run} />;
  if (view === "symbols") {
    const { symbols } = await v.client("listActiveSymbols", address);
    return (
      <PagedTable
        v={v}
        of={symbols}
        columns={{
          Symbol: (one) => one.name,
          Value: (one) => <span class="text">{one.secret ? "(secret)" : one.values.join(", ")}</span>,
          From: (one) => one.table ?? "this run",
        }}
      />
    );
  }
  if (view !== "jobs")
    return drawDiagram(v, await v.client("runDiagram", address), (job) => pageOf({ ...address, job }));
  return (
    <PagedTable
      v={v}
      of={run.jobs.filter((job) => job.state === (v.query.state ?? job.state))}
      columns={{
        Job: (job) => <a href={pageOf({ ...address, job: job.name })}>{job.name}</a>,
        State: (job) => <State {...job} />,
        Started: (job) => <Time v={v} at={job.startedAt} />,
        Elapsed: (job) => job.elapsedMs !== null && formatDuration(job.elapsedMs),
        Message: (job) => <span class="text">{job.message}</span>,
      }}
    />
  );
}

export const runPages: Pages = {
  async "GET /runs"(v) {
    const { limit, slice } = paging(v);
    const { runs } = await v.client("listRuns", { ...chosen(v, RUN_FILTER), limit });
    const body = (
      <>
        <Filter v={v} fields={RUN_FILTER} />
        <Live name="runs">
          <RunTable v={v} runs={slice(runs)} />
          <Pager v={v} count={runs.length} />
        </Live>
      </>
    );
    return { title: "Runs", body, live: true };
  },

  async "GET /runs/:owner/:network/:run"(v) {
    if (v.query.format) return exportDiagram(v, v.query.format);
    const run = await v.client("showRun", v.params);
    const address = { owner: run.owner, network: run.network, run: run.run };
    const view = v.query.view ?? "diagram";
    const path = pageOf(address);
    const tabs = {
      ...Object.fromEntries(
        ["Diagram", "Timeline", "Jobs", "Symbols"].map((tab) => [tab, link(path, { view: tab.toLowerCase() })]),
      ),
      ...(v.can("log") && { Log: link("/log", address) }),
    };
    const byState = Object.groupBy(run.jobs, (job) => job.state);
    const body = (
      <Live name="run">
        <Facts
          of={{
            "Business date": run.date,
            Activated: (
              <>
                <Time v={v} at={run.activatedAt} /> by {run.origin === "manual" ? run.activatedBy : run.origin}
              </>
            ),
            Deadline: run.deadline && <Time v={v} at={run.deadline} />,
            "Expected end": run.expectedEnd && <Time v={v} at={run.expectedEnd} />,
            Ended: run.endedAt && <Time v={v} at={run.endedAt} />,
            Jobs: (
              <span class="states">
                {JOB_STATES.map(
                  (state) =>
                    byState[state] && (
                      <a class={`state ${state}`} href={link(path, { view: "jobs", state })}>
                        {byState[state].length} {state.replace("-", " ")}
                      </a>
                    ),
                )}
              </span>
            ),
          }}
        />
        {byState["not-ok"]?.slice(0, MAX_FAILURES_SHOWN).map((job) => (
          <Problem>
            <a href={pageOf({ ...address, job: job.name })}>{job.name}</a>: {job.message}
          </Problem>
        ))}
        {run.waitsForSymbols && (
          <p class="banner held">
            It waits for values. <a href={`${path}/symbols`}>Give them</a>
          </p>
        )}
        <Tabs tabs={tabs} current={view} />
        {await viewOf(v, run, view)}
      </Live>
    );
    const aside = (
      <>
        <State {...run} />
        <Steering v={v} address={address} state={run.state} isHeld={run.held} />
      </>
    );
    const network = { owner: run.owner, network: run.network };
    return {
      title: formatAddress(address),
      trail: [
        ["Runs", "/runs"],
        [formatAddress(network), pageOf(network)],
      ],
      aside,
      body,
      live: true,
    };
  },
};

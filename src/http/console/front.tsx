import type { Child } from "hono/jsx";
import type { JSX } from "hono/jsx/jsx-runtime";
import { plural } from "../../messages/wording.ts";
import type { OutputOf } from "../../operations/index.ts";
import { JOB_STATES } from "../../store/engine/state-names.ts";
import { ActionButton, chosen, Filter, NETWORK_FILTER } from "./forms.tsx";
import { Live, State, SubjectLink, Time } from "./parts.tsx";
import { RunTable } from "./runs.tsx";
import { LogTable, Pager, Table } from "./tables.tsx";
import { link, type Pages, paging, type Visit } from "./visit.ts";

const SHOWN = 5;

function JobTable({ v, jobs }: { v: Visit; jobs: OutputOf<"listJobs">["jobs"] }): JSX.Element {
  return (
    <Table
      of={jobs}
      columns={{
        Job: (job) => <SubjectLink of={job} />,
        State: (job) => <State {...job} />,
        Date: (job) => <span class="word">{job.date}</span>,
        Since: (job) => <Time v={v} at={job.endedAt ?? job.startedAt} />,
        Message: (job) => <span class="text">{job.message}</span>,
      }}
    />
  );
}

function Section({
  title,
  more,
  children,
}: {
  title: string;
  more?: [string, string] | false;
  children: Child;
}): JSX.Element {
  return (
    <section>
      <h2>
        {title} {more && <a href={more[1]}>{more[0]}</a>}
      </h2>
      {children}
    </section>
  );
}

function Verdict({
  v,
  overview,
  heldRuns,
}: {
  v: Visit;
  overview: OutputOf<"overview">;
  heldRuns: number;
}): JSX.Element {
  const { jobs, lateJobs, lateRuns, missedStarts } = overview;
  const { trouble, held, warnings } = v.status;
  const counted = (count: number, noun: string, what: string): string | false =>
    count > 0 && `${plural(count, noun)} ${what}`;
  const troubles = [
    trouble,
    held && "the monitor is held",
    counted(jobs["not-ok"], "job", "failed"),
    counted(lateJobs, "job", "late"),
    counted(lateRuns.length, "run", "late"),
    counted(heldRuns, "run", "held"),
    missedStarts.length > 0 && "scheduled starts were missed",
  ].filter(Boolean);
  return (
    <>
      <p class={`banner verdict ${troubles.length > 0 ? "not-ok" : "ok"}`}>
        {troubles.length > 0
          ? `Needs attention: ${troubles.join(", ")}`
          : "All is well: nothing has failed, and nothing is late."}
      </p>
      {warnings.map((warning) => (
        <p class="banner held">{warning}</p>
      ))}
    </>
  );
}

const JOB_FILTER = [
  ...NETWORK_FILTER,
  { name: "job", label: "Job" },
  { name: "state", label: "State", choices: JOB_STATES },
];

export const frontPages: Pages = {
  async "GET /"(v) {
    const { client, status } = v;
    const overview = await client("overview", {});
    const groups = await Promise.all(
      (
        [
          ["Failed", "not-ok", overview.jobs["not-ok"]],
          ["Late", "late", overview.lateJobs],
          ["Waiting", "waiting", overview.jobs.waiting],
          ["Held", "held", overview.jobs.held],
          ["Running", "running", overview.jobs.running],
        ] as const
      ).map(async ([title, kind, count]) => {
        const filter = { open: "yes", ...(kind === "late" ? { late: "yes" } : { state: kind }) };
        const { jobs } = count > 0 ? await client("listJobs", { ...filter, limit: SHOWN }) : { jobs: [] };
        return { title, kind, count, jobs, href: link("/jobs", filter) };
      }),
    );
    const requests = v.can("mail") ? (await client("listMail", { open: true })).messages.length : 0;
    const { activations } = await client("listActivations", { limit: 5 });
    const { runs } = await client("listRuns", { limit: 5 });
    const { runs: held } = await client("listRuns", { state: "held" });
    const body = (
      <Live name="front">
        <Verdict v={v} overview={overview} heldRuns={held.length} />
        <div class="tiles">
          {groups.map(({ title, kind, count, href }) => (
            <a class={`tile ${count > 0 ? kind : ""}`} href={href}>
              <b>{count}</b> {title}
            </a>
          ))}
          {v.can("mail") && (
            <a class={`tile ${requests > 0 ? "held" : ""}`} href="/mail?open=yes">
              <b>{requests}</b> Requests
            </a>
          )}
        </div>
        {groups.map(({ title, kind, count, jobs, href }) => (
          <>
            {count > 0 && (
              <Section title={title} more={count > SHOWN && [`all ${count}`, href]}>
                <JobTable v={v} jobs={jobs} />
              </Section>
            )}
            {kind === "late" && overview.lateRuns.length > 0 && (
              <Section title="Late runs">
                <RunTable v={v} runs={overview.lateRuns.slice(0, SHOWN)} />
              </Section>
            )}
            {kind === "late" && overview.missedStarts.length > 0 && (
              <Section title="Missed within a day">
                <LogTable v={v} entries={overview.missedStarts.slice(0, SHOWN).toReversed()} />
              </Section>
            )}
          </>
        ))}
        {held.length > 0 && (
          <Section title="Held runs" more={["all", "/runs?state=held"]}>
            <RunTable v={v} runs={held.slice(0, SHOWN)} />
          </Section>
        )}
        <Section title="Latest runs" more={["all", "/runs"]}>
          <RunTable v={v} runs={runs} />
        </Section>
        <Section title="Next starts" more={["calendar", "/calendar"]}>
          <Table
            of={activations}
            columns={{
              Network: (one) => <SubjectLink of={one} />,
              Start: (one) => <Time v={v} at={one.startAt} />,
              Date: (one) => one.date,
              Note: (one) => one.problem,
            }}
          />
        </Section>
      </Live>
    );
    const aside =
      v.can("monitor") &&
      (status.held ? (
        <ActionButton v={v} operation="releaseMonitor" label="Release the monitor" primary />
      ) : (
        <ActionButton
          v={v}
          operation="holdMonitor"
          label="Hold the monitor"
          confirm="Let no job start, for any owner?"
        />
      ));
    return { title: "Overview", body, aside, live: true };
  },

  async "GET /jobs"(v) {
    const { limit, slice } = paging(v);
    const keep = { open: v.query.open, late: v.query.late };
    const { jobs } = await v.client("listJobs", { ...chosen(v, JOB_FILTER), ...keep, limit });
    const body = (
      <>
        <Filter v={v} fields={JOB_FILTER} keep={keep} />
        <Live name="jobs">
          <JobTable v={v} jobs={slice(jobs)} />
          <Pager v={v} count={jobs.length} />
        </Live>
      </>
    );
    return { title: keep.late ? "Late jobs" : keep.open ? "Jobs of open runs" : "Active jobs", body, live: true };
  },
};

import type { Child } from "hono/jsx";
import { formatAddress, pageOf, sameName } from "../../definitions/base/names.ts";
import { formatSize } from "../../definitions/base/size.ts";
import { isLocal } from "../../definitions/kinds/node.ts";
import { LINE_END } from "../../definitions/parse/decode-output.ts";
import { Refusal } from "../../messages/refusal.ts";
import { formatDuration } from "../../time/duration.ts";
import { goOn } from "./cookies.ts";
import { Editor } from "./editor.tsx";
import { ActionButton } from "./forms.tsx";
import { Settling } from "./nodes.tsx";
import { Facts, Live, State, Time } from "./parts.tsx";
import { Steering } from "./steering.tsx";
import { LogTable, Table } from "./tables.tsx";
import { link, type Page, type Pages, type Visit } from "./visit.ts";

const TAIL_BYTES = 128 * 1024;
const MAX_ATTEMPTS_SHOWN = 20;

/** A part that the job does not have is no fault of the page. */
function orReason(error: unknown): Child {
  if (error instanceof Refusal) return <p class="none">{error.message}</p>;
  throw error;
}

async function sysoutOf(v: Visit): Promise<Child> {
  const { attempt } = v.query;
  const { offset, running, ...part } = await v.client("readSysout", { ...v.params, attempt, offset: -TAIL_BYTES });
  const content = part.content.replace(LINE_END, "\n");
  return (
    <>
      <pre class="output scroll" id="sysout" tabindex={0} data-follow>
        {(offset > 0 ? `…${content.slice(content.indexOf("\n") + 1)}` : content) ||
          (running ? "Nothing yet." : "It is empty.")}
      </pre>
      <p class="links">
        <a href={link(`${pageOf(v.params)}/sysout`, { attempt })}>
          {offset > 0 ? "This is its end. Download all of it" : "Download"}
        </a>
      </p>
    </>
  );
}

async function jclOf(v: Visit, isRunning: boolean): Promise<Child> {
  const { attempt } = v.query;
  const { jcl } = await v.client("showJcl", { ...v.params, attempt });
  const isMendable = !isRunning && !attempt;
  return (
    <>
      {jcl === null ? <p class="none">It has not been generated.</p> : <pre class="output scroll">{jcl}</pre>}
      <div class="links">
        {isMendable && v.can("activeJcl:write") && (
          <a class="button" href={`${pageOf(v.params)}/jcl`}>
            Edit JCL
          </a>
        )}
        {isMendable && v.can("regenerateJcl") && (
          <ActionButton
            v={v}
            operation="regenerateJcl"
            input={v.params}
            label="Regenerate"
            confirm="Replace it by the master's?"
          />
        )}
      </div>
    </>
  );
}

function jclEditor(v: Visit, text: string, version: string, refusal?: Refusal): Page {
  return {
    title: `Active JCL of ${v.params.job}`,
    trail: [[formatAddress(v.params), pageOf(v.params)]],
    body: <Editor v={v} text={text} version={version} refusal={refusal} />,
    status: refusal ? (refusal.kind === "forbidden" ? 403 : 409) : 200,
  };
}

const versionOf = (jcl: string | null): string => Bun.hash(jcl ?? "").toString(16);

export const jobPages: Pages = {
  async "GET /runs/:owner/:network/:run/jobs/:job"(v) {
    const { client, params } = v;
    const { owner, network, run, job: name, state, message, waits } = await client("why", params);
    const address = { owner, network, run, job: name };
    const job = (await client("showRun", { owner, network, run })).jobs.find((one) => sameName(one.name, name));
    const { attempts } = await client("listAttempts", address);
    const shown = v.query.attempt ? ` of attempt ${v.query.attempt}` : "";
    const time = (at: string | null | undefined): Child => at && <Time v={v} at={at} />;
    // A service is in doubt long after its job has ended.
    const mayBeSettled = state === "running" || (state === "ok" && waits.length > 0);
    const body = (
      <Live name="job">
        {waits.length === 0 ? (
          <p class={`banner ${state}`}>{message}</p>
        ) : (
          <div class="banner held">
            <b>It waits for</b>
            <ul>
              {waits.map(({ text }) => (
                <li>{text}</li>
              ))}
            </ul>
          </div>
        )}
        <Facts
          of={{
            Started: time(job?.startedAt),
            Ended: time(job?.endedAt),
            "Expected end": time(job?.expectedEnd),
            "Exit code": job?.exitCode?.toString(),
            Signal: job?.signal,
            "Earliest start": time(job?.earliestStart),
            "Latest start": time(job?.latestStart),
            Deadline: time(job?.deadline),
            "Sub-network": job?.subRun && <a href={`/runs/${job.subRun}`}>{job.subRun}</a>,
          }}
        />
        {mayBeSettled && !isLocal(attempts.at(-1)?.node) && v.can("resubmit") && v.can("cancel") && (
          <Settling v={v} address={address} />
        )}
        <div class="columns">
          {v.can("sysout") && attempts.length > 0 && (
            <section>
              <h2>Sysout{shown}</h2>
              {await sysoutOf(v).catch(orReason)}
            </section>
          )}
          {v.can("activeJcl:read") && (
            <section>
              <h2>JCL{shown}</h2>
              {await jclOf(v, state === "running").catch(orReason)}
            </section>
          )}
        </div>
        <h2>Attempts {v.query.attempt && <a href={pageOf(address)}>show the present one</a>}</h2>
        <Table
          of={attempts.toReversed().slice(0, MAX_ATTEMPTS_SHOWN)}
          columns={{
            Attempt: ({ attempt }) => <a href={link(pageOf(address), { attempt })}>Attempt {attempt}</a>,
            Started: (one) => time(one.startedAt),
            Ended: (one) => time(one.endedAt),
            CPU: (one) => one.cpuMs !== null && formatDuration(one.cpuMs),
            Memory: (one) => one.peakMemoryBytes !== null && formatSize(one.peakMemoryBytes),
            Node: (one) => one.node,
            End: (one) =>
              [
                one.end,
                ...one.steps.map(({ name, code }) => `${name}: ${code ?? "not run"}`),
                ...(one.sysoutProblem ? [`its sysout is not whole: ${one.sysoutProblem}`] : []),
              ].join("; "),
          }}
        />
        {v.can("log") && (
          <>
            <h2>
              Log <a href={link("/log", address)}>all</a>
            </h2>
            <LogTable v={v} entries={(await client("listLog", { ...address, limit: 10 })).entries} />
          </>
        )}
      </Live>
    );
    const aside = (
      <>
        <State state={state} late={job?.late ?? false} willBeLate={job?.willBeLate} overdue={job?.overdue} />
        <Steering v={v} address={address} state={state} isComplete />
      </>
    );
    return {
      title: name,
      trail: [
        ["Runs", "/runs"],
        [formatAddress({ owner, network, run }), pageOf({ owner, network, run })],
      ],
      aside,
      body,
      live: true,
    };
  },

  async "GET /runs/:owner/:network/:run/jobs/:job/sysout"({ c, client, params, query }) {
    const read = (offset: number, attempt: string | number | undefined) =>
      client("readSysout", { ...params, attempt, offset, encoding: "base64" });
    let part = await read(0, query.attempt);
    const bytes = new ReadableStream({
      async pull(controller) {
        controller.enqueue(Buffer.from(part.content, "base64"));
        if (part.more) part = await read(part.nextOffset, part.attempt);
        else controller.close();
      },
    });
    return c.body(bytes, 200, {
      "Content-Type": "text/plain; charset=utf-8",
      "Content-Disposition": `attachment; filename="${params.job}.${part.attempt}.txt"`,
    });
  },

  async "GET /runs/:owner/:network/:run/jobs/:job/jcl"(v) {
    const { jcl } = await v.client("showJcl", v.params);
    return jclEditor(v, jcl ?? "", versionOf(jcl));
  },

  async "POST /runs/:owner/:network/:run/jobs/:job/jcl"(v) {
    const { text = "", version = "" } = v.form;
    try {
      const { jcl: present } = await v.client("showJcl", v.params);
      // If it is no longer what was opened, naming any other text has the edit refused.
      const replaces = versionOf(present) === version ? present : `${present}.`;
      return goOn(v.c, pageOf(v.params), (await v.client("editJcl", { ...v.params, jcl: text, replaces })).text);
    } catch (error) {
      if (error instanceof Refusal) return jclEditor(v, text, version, error);
      throw error;
    }
  },
};

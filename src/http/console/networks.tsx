import { formatAddress, pageOf } from "../../definitions/base/names.ts";
import { ACCESSES } from "../../definitions/kinds/user.ts";
import { notFound } from "../../messages/refusal.ts";
import { reaches } from "../../monitor/rights/actor.ts";
import { READ_NETWORK } from "../../operations/base/definition-rights.ts";
import { drawDiagram, exportDiagram } from "./drawings.tsx";
import { editorLink } from "./editor.tsx";
import { ActionButton, chosen, Field, Filter, NETWORK_FILTER } from "./forms.tsx";
import { Facts, Live, SubjectLink, Time } from "./parts.tsx";
import { RunTable } from "./runs.tsx";
import { PagedTable, Table } from "./tables.tsx";
import { link, type Pages, paging } from "./visit.ts";

export const networkPages: Pages = {
  async "GET /networks"(v) {
    const { networks } = await v.client("listNetworks", { ...chosen(v, NETWORK_FILTER), limit: paging(v).limit });
    const body = (
      <>
        <Filter v={v} fields={NETWORK_FILTER} />
        <Live name="networks">
          <PagedTable
            v={v}
            of={networks}
            columns={{
              Network: (one) => <SubjectLink of={one} />,
              Jobs: (one) => one.jobs,
              "Last run": (one) => one.lastRun && <a href={pageOf({ ...one, run: one.lastRun })}>Run {one.lastRun}</a>,
              "Next start": (one) => (one.paused ? "paused" : one.nextStart && <Time v={v} at={one.nextStart} />),
              Description: (one) => <span class="text">{one.description}</span>,
              Actions: (one) =>
                v.can("activate") && (
                  <a class="button" href={`${pageOf(one)}/activate`}>
                    Activate
                  </a>
                ),
            }}
          />
        </Live>
      </>
    );
    const aside = v.can("networks:write") && (
      <a class="button" href="/new/network">
        New network
      </a>
    );
    return { title: "Networks", body, aside, live: true };
  },

  async "GET /networks/:owner/:network"(v) {
    const { client, params } = v;
    if (v.query.format) return exportDiagram(v, v.query.format);
    const [one] = (await client("listNetworks", params)).networks;
    if (!one) throw notFound(`The network ${formatAddress(params)}`);
    const address = { owner: one.owner, network: one.network };
    const draft = { kind: "network", owner: address.owner, name: address.network };
    const canRead = READ_NETWORK.every(v.can);
    const graph = v.can("jobs:read") && v.can("prerequisites:read") && (await client("networkDiagram", address));
    const canGrant = v.can("networks:write") && reaches({ ...v.actor, granted: [] }, address.owner);
    const body = (
      <>
        {one.hold && (
          <div class="banner held links">
            Its runs are held: {one.hold}{" "}
            {v.can("networks:write") && (
              <ActionButton v={v} operation="releaseNetwork" input={address} label="Release the network" />
            )}
          </div>
        )}
        <p class="text">{one.description}</p>
        <Facts
          of={{
            Jobs: one.jobs,
            "Time zone": one.timezone,
            "Next start": one.paused ? "paused" : one.nextStart && <Time v={v} at={one.nextStart} />,
          }}
        />
        {graph &&
          (await drawDiagram(v, graph, canRead ? (job) => editorLink({ ...draft, job, part: "job" }) : undefined))}
        {v.can("activeJobs:read") && (
          <Live name="runs">
            <h2>
              Latest runs <a href={link("/runs", address)}>all</a>
            </h2>
            <RunTable v={v} runs={(await client("listRuns", { ...address, limit: 10 })).runs} />
          </Live>
        )}
        {canGrant && (
          <>
            <h2>Grants</h2>
            <Table
              of={(await client("listGrants", address)).grants}
              none="Only the owner's users have access."
              columns={{
                Grantee: (grant) => `${grant.granteeType} ${grant.grantee}`,
                Access: (grant) => grant.access.join(", "),
                Actions: ({ access: _access, ...grant }) => (
                  <ActionButton v={v} operation="revokeAccess" input={grant} label="Withdraw" />
                ),
              }}
            />
            <ActionButton v={v} operation="grantAccess" input={address} label="Grant">
              <Field name="granteeType" label="To a" choices={["user", "owner"]} required />
              <Field name="grantee" label="Name" required />
              <Field name="access" label="Access" choices={ACCESSES} required />
            </ActionButton>
          </>
        )}
      </>
    );
    const aside = (
      <>
        {v.can("activate") && (
          <a class="button primary" href={`${pageOf(address)}/activate`}>
            Activate
          </a>
        )}
        {canRead && (
          <a class="button" href={editorLink(draft)}>
            Edit
          </a>
        )}
        {v.can("holdRelease") && one.scheduled && (
          <ActionButton
            v={v}
            operation={one.paused ? "resumeSchedule" : "pauseSchedule"}
            input={address}
            label={one.paused ? "Resume the schedule" : "Pause the schedule"}
          />
        )}
      </>
    );
    return { title: formatAddress(address), trail: [["Networks", "/networks"]], aside, body, live: true };
  },
};

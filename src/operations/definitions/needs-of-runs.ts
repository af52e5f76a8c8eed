import { usesOf } from "../../check/references.ts";
import { formatAddress, nameKey } from "../../definitions/base/names.ts";
import type { Identity, Kind } from "../../definitions/kinds/definition.ts";
import { catalogOf, describeIdentity, findShared, identityKey } from "../../definitions/kinds/definition.ts";
import { allActions } from "../../definitions/kinds/end-of-job.ts";
import type { Network } from "../../definitions/kinds/network.ts";
import { message } from "../../messages/message.ts";
import { Refusal } from "../../messages/refusal.ts";
import { callingJobs } from "../../monitor/core/call-tree.ts";
import type { ActiveJob } from "../../monitor/core/job.ts";
import { hasEnded } from "../../monitor/core/job.ts";
import { allJobs } from "../../monitor/core/job-rows.ts";
import type { Work } from "../../monitor/core/work.ts";
import type { Actor } from "../../monitor/rights/actor.ts";
import { reaches } from "../../monitor/rights/actor.ts";
import { storedCatalog } from "../../store/queries/definitions.ts";
import type { Run } from "../../store/queries/runs.ts";
import { allOpenRunIds } from "../../store/queries/runs.ts";
import type { NetworkChange } from "./network-change.ts";
import { versionOn } from "./network-change.ts";

/* A run has its own copy of its network and symbol tables. What it calls, includes or writes to, it looks up when it is due. */

interface Need {
  readonly to: Identity;
  /** Of a network: the job that is activated alone. */
  readonly job?: string | undefined;
}

/** Routines, nodes and resources take effect at once, and so does their deletion. */
const KEPT_KINDS: readonly Kind[] = ["network", "symbols", "member", "calendar", "schedule"];

function* needsOfJob({ run, definition: present, generated }: ActiveJob): Generator<Need> {
  const definition = present.skipped?.definition ?? present;
  if (definition.temporaryDummy) return;
  const { owner } = run;
  const network = (name = run.network, of = owner): Identity => ({ kind: "network", owner: of, name });
  const table = (name = ""): Need => ({ to: { kind: "symbols", owner, name } });
  if (definition.network) yield { to: network(definition.network.name, definition.network.owner) };
  for (const input of definition.inputs ?? []) if ("symbol" in input && input.table) yield table(input.table);
  for (const { action } of allActions(definition.endOfJob)) {
    const target =
      "activate" in action ? action.activate : "recover" in action && action.recover.network && action.recover;
    if (target) yield { to: network(target.network, target.owner), job: target.job };
    if ("symbol" in action && (action.in ?? "active") !== "active")
      yield table(action.table ?? definition.symbolTable ?? run.definition.symbolTable);
  }
  if (!generated)
    yield* usesOf({ ...run.definition, jobs: [definition] }).flatMap((to) => (to.kind === "member" ? { to } : []));
}

function* needsOfRun(work: Work, run: Run): Generator<Need> {
  const jobs = allJobs(work, run).filter(
    (job) => job.state !== "deactivated" && (job.state !== "ok" || job.definition.recoveryOnly),
  );
  if (jobs.every(({ definition }) => definition.recoveryOnly)) return;
  for (const job of jobs) yield* needsOfJob(job);
  // Date functions count the days of these.
  yield* usesOf({ ...run.definition, jobs: [] }).flatMap((to) =>
    to.kind === "calendar" || to.kind === "schedule" ? { to } : [],
  );
}

/**
 * After a change of definitions. It refuses the change if a run that has not ended needs what is gone, and returns
 * warnings for the failed runs that would need it to be mended.
 */
export function requireNeedsOfRuns(
  work: Work,
  actor: Actor,
  networks: readonly NetworkChange[],
  deleted: readonly Identity[],
): string[] {
  const catalog = catalogOf([], storedCatalog(work.store));
  const namesOf = (network: Network | undefined): Set<string> =>
    new Set(network?.jobs.map(({ name }) => nameKey(name)));
  const mayLoseJobs = ({ before, after }: NetworkChange): boolean =>
    before.some((one) => after.some((other) => !namesOf(one).isSubsetOf(namesOf(other))));
  const reduced = new Map(networks.filter(mayLoseJobs).map((change) => [identityKey(change.identity), change]));
  // A calendar, schedule or member may have been the system's, whoever names it.
  const gone = new Set(
    deleted.filter(({ kind }) => KEPT_KINDS.includes(kind)).map(({ kind, name }) => nameKey(`${kind} ${name}`)),
  );
  const lacks = (run: Run, { to, job }: Need): string | undefined => {
    if (gone.has(nameKey(`${to.kind} ${to.name}`)) && !findShared(catalog, to)) return describeIdentity(to);
    const { before = [], after = [] } = reduced.get(identityKey(to)) ?? {};
    const has = (versions: readonly Network[]): boolean =>
      namesOf(versionOn(versions, run.date)).has(nameKey(job ?? ""));
    return has(before) && !has(after) ? `job ${job} of ${describeIdentity(to)}` : undefined;
  };
  return (reduced.size + gone.size > 0 ? allOpenRunIds(work.store) : []).flatMap(({ id }) => {
    const run = work.run(id);
    const what = needsOfRun(work, run)
      .map((need) => lacks(run, need))
      .find(Boolean);
    if (!what) return [];
    const user = reaches(actor, run.owner, run.network) ? `run ${formatAddress(run)}` : "a run of another owner";
    const isOn = run.endedAt === null || callingJobs(work, run).some((caller) => !hasEnded(caller));
    const which = run.endedAt === null ? "which" : "whose caller";
    if (isOn) throw new Refusal("conflict", message("objectInUse", { what, users: `${user}, ${which} has not ended` }));
    return `${user}, which is not ok, needs ${what} to be mended`;
  });
}

import { usesOf } from "../../check/references.ts";
import { formatAddress, nameKey, sameName } from "../../definitions/base/names.ts";
import type { Definition, Identity, Kind } from "../../definitions/kinds/definition.ts";
import { catalogOf, describeIdentity, findShared, identityOf } from "../../definitions/kinds/definition.ts";
import { allActions } from "../../definitions/kinds/end-of-job.ts";
import { message } from "../../messages/message.ts";
import { Refusal } from "../../messages/refusal.ts";
import { networkVersion } from "../../monitor/activation/network-version.ts";
import type { ActiveJob } from "../../monitor/core/job.ts";
import { allJobs } from "../../monitor/core/job-rows.ts";
import type { Work } from "../../monitor/core/work.ts";
import { storedCatalog } from "../../store/queries/definitions.ts";
import type { Run } from "../../store/queries/runs.ts";
import { allOpenRunIds } from "../../store/queries/runs.ts";
import type { Actor } from "../base/rights.ts";
import { reaches } from "../base/rights.ts";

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
 * After definitions were replaced or deleted; `replaced` is what they were. It refuses the change if a run that has not
 * ended needs what is gone, and returns warnings for the failed runs that would need it to be mended.
 */
export function requireNeedsOfRuns(work: Work, actor: Actor, replaced: readonly Definition[]): string[] {
  const catalog = catalogOf([], storedCatalog(work.store));
  const hasLost = (before: Definition): boolean => {
    const after = catalog.find(identityOf(before));
    if (after?.kind !== "network" || before.kind !== "network") return !after;
    const names = new Set(after.jobs.map(({ name }) => nameKey(name)));
    return before.jobs.some(({ name }) => !names.has(nameKey(name)));
  };
  const keyOf = ({ kind, name }: { kind: string; name?: string }): string => nameKey(`${kind} ${name}`);
  const reduced = new Set(replaced.filter((one) => KEPT_KINDS.includes(one.kind) && hasLost(one)).map(keyOf));
  const lacks = (run: Run, { to, job }: Need): string | undefined => {
    const found = findShared(catalog, to);
    if (!found) return describeIdentity(to);
    const hasJob =
      !job ||
      found.kind !== "network" ||
      networkVersion(work.store, found, run.date).jobs.some((one) => sameName(one.name, job));
    return hasJob ? undefined : `job ${job} of ${describeIdentity(to)}`;
  };
  return (reduced.size > 0 ? allOpenRunIds(work.store) : []).flatMap(({ id }) => {
    const run = work.run(id);
    const what = needsOfRun(work, run)
      .map((need) => reduced.has(keyOf(need.to)) && lacks(run, need))
      .find(Boolean);
    if (!what) return [];
    const user = reaches(actor, run.owner, run.network) ? `run ${formatAddress(run)}` : "a run of another owner";
    if (run.endedAt === null)
      throw new Refusal("conflict", message("objectInUse", { what, users: `${user}, which has not ended` }));
    return `${user}, which is not ok, needs ${what} to be mended`;
  });
}

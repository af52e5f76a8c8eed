import { z } from "zod";
import type { NetworkName } from "../../conditions/condition-name.ts";
import { formatAddress } from "../../definitions/base/names.ts";
import { day, integer, name, namePattern } from "../../definitions/base/values.ts";
import type { Network } from "../../definitions/kinds/network.ts";
import { timezoneOf } from "../../definitions/kinds/settings.ts";
import { message } from "../../messages/message.ts";
import { invalid, noSuchJob, notFound, Refusal } from "../../messages/refusal.ts";
import { cite, didYouMean } from "../../messages/wording.ts";
import type { ActiveJob } from "../../monitor/core/job.ts";
import { toActiveJob } from "../../monitor/core/job-rows.ts";
import type { Work } from "../../monitor/core/work.ts";
import type { Actor } from "../../monitor/rights/actor.ts";
import { reachOf } from "../../monitor/rights/actor.ts";
import { storedCatalog } from "../../store/queries/definitions.ts";
import { jobByName, jobsOfRun } from "../../store/queries/jobs.ts";
import { findNetworkRow, listNetworkRows } from "../../store/queries/networks.ts";
import { findRun, type Run } from "../../store/queries/runs.ts";
import { addDays, type Day } from "../../time/days.ts";
import { startOfDayMs } from "../../time/zoned-time.ts";
import { requireOwner } from "./rights.ts";

export const runNumber = integer(1, Number.MAX_SAFE_INTEGER);
const runOrLast = z
  .union([z.string().regex(/^last$/i), runNumber], { error: "is not a run number" })
  .transform((run): number | "last" => (typeof run === "number" ? run : "last"));

export const networkAddress = { owner: name, network: name };
export const networkFilter = { owner: namePattern.optional(), network: namePattern.optional() };
export const runAddress = { ...networkAddress, run: runOrLast.describe('A run number, or "last".') };
export const jobAddress = { ...runAddress, job: name };

export const attemptNumber = integer(1, Number.MAX_SAFE_INTEGER).optional();
export const entryId = integer(1, Number.MAX_SAFE_INTEGER);

export const listLimit = integer(1, 100_000).default(100).describe("The most entries to return.");

type RunAddress = NetworkName & { readonly run: number | "last" };

export function requireNetwork(work: Work, actor: Actor, address: NetworkName): Network {
  requireOwner(actor, address.owner, address.network);
  const network = storedCatalog(work.store).find({ kind: "network", owner: address.owner, name: address.network });
  if (network) return network;
  const known = listNetworkRows(work.store, { reach: reachOf(actor), limit: 10_000 });
  const near = didYouMean(
    address.network,
    known.map((row) => row.network),
  );
  const meant = known.find((row) => near.includes(cite(row.network)));
  const hint = meant ? `; did you mean "${formatAddress(meant)}"?` : "";
  const text = formatAddress({ owner: address.owner, network: address.network });
  throw new Refusal("not-found", message("networkNotFound", { network: text, hint }));
}

export function requireRun(work: Work, actor: Actor, address: RunAddress): Run {
  const { owner, network } = address;
  requireOwner(actor, owner, network);
  const run = findRun(work.store, address, address.run);
  if (run && run.removed !== "jobs") return work.run(run.id);
  if (!findNetworkRow(work.store, address)) requireNetwork(work, actor, address);
  const last = findRun(work.store, address, "last");
  const hint = last ? `; the last run is ${last.run}` : "; the network has no runs";
  throw notFound(`Run ${formatAddress({ owner, network, run: address.run })}`, hint);
}

export function requireJob(work: Work, actor: Actor, address: RunAddress & { readonly job: string }): ActiveJob {
  const run = requireRun(work, actor, address);
  const row = jobByName(work.store, { runId: run.id, name: address.job });
  if (row) return toActiveJob(work, row);
  throw noSuchJob(formatAddress(run), address.job, jobsOfRun(work.store, { runId: run.id }));
}

export const dayRange = { from: day.optional(), to: day.optional() };

/** The days are those of the settings' time zone, ends included. */
export function instantsOf(
  { settings }: Work,
  { from, to }: { from?: Day | undefined; to?: Day | undefined },
): { fromMs: number | undefined; untilMs: number | undefined } {
  if (from && to && to < from) throw invalid(`the range ends (${to}) before it begins (${from})`);
  const timezone = timezoneOf({}, settings);
  return {
    fromMs: from ? startOfDayMs(from, timezone) : undefined,
    untilMs: to ? startOfDayMs(addDays(to, 1), timezone) : undefined,
  };
}

import { timetableOf } from "../calendar/resolve-schedule.ts";
import { startsOnDays } from "../calendar/timetable.ts";
import { timezoneOf } from "../definitions/kinds/settings.ts";
import { invalid } from "../messages/refusal.ts";
import { storedCatalog } from "../store/queries/definitions.ts";
import { findNetworkRow } from "../store/queries/networks.ts";
import { addDays } from "../time/days.ts";
import { isoTime, localDay } from "../time/zoned-time.ts";
import { endOfJobOf, inputsOf, jclSource, oneLine, typeOf } from "./describe-parts.ts";
import { flowOf } from "./job-graph.ts";
import { JOB_COLUMNS, type PlacedJob, type Report, selectedJobs, selectedNetworks } from "./selection.ts";
import { type Columns, sheetOf } from "./sheet.ts";

const DEFAULT_DAYS = 7;
const MAX_DAYS = 366;
const MAX_STARTS = 200_000;

const isFirst = ({ network, job }: PlacedJob): boolean => network.jobs[0] === job;

export const SHORT_COLUMNS: Columns<PlacedJob> = {
  ...JOB_COLUMNS,
  Type: ({ job }) => typeOf(job),
  Description: ({ job }) => job.description?.trim(),
};

const NETWORK_COLUMNS: Columns<PlacedJob> = {
  "Network's description": (one) => (isFirst(one) ? one.network.description?.trim() : undefined),
  Schedule: (one) => (isFirst(one) ? oneLine(one.network.schedule) : undefined),
};

export const descriptionReport: Report["make"] = (work, selection, title) =>
  sheetOf(title, selectedJobs(work, selection), { ...SHORT_COLUMNS, ...NETWORK_COLUMNS }, selection.limit);

export const details: Report["make"] = (work, selection, title) =>
  sheetOf(
    title,
    selectedJobs(work, selection),
    {
      ...SHORT_COLUMNS,
      ...NETWORK_COLUMNS,
      Times: ({ job: { earliestStart, latestStart, deadline, timeout, estimate } }) =>
        oneLine({ earliestStart, latestStart, deadline, timeout, estimate }),
      Prerequisites: ["code", ({ job }) => inputsOf(job).join("\n")],
      "End of job": [
        "code",
        ({ job }) =>
          endOfJobOf(job)
            .map(({ event, action }) => `${event} → ${action}`)
            .join("\n"),
      ],
      JCL: ["code", ({ job }) => jclSource(job)],
    },
    selection.limit,
  );

export const jobFlow: Report["make"] = (work, selection, title) =>
  sheetOf(
    title,
    selectedNetworks(work, selection).flatMap((network) => flowOf(network).map((step) => ({ network, ...step }))),
    {
      ...JOB_COLUMNS,
      Level: ({ level }) => level,
      After: ({ before }) => before.join(", "),
      Before: ({ next }) => next.join(", "),
      "From outside": ({ outside }) => outside.join("; "),
    },
    selection.limit,
  );

export const schedule: Report["make"] = (work, selection, title) => {
  const { store, settings, nowMs } = work;
  const { from = localDay(nowMs, timezoneOf({}, settings)), to = addDays(from, DEFAULT_DAYS - 1) } = selection;
  if (to > addDays(from, MAX_DAYS)) throw invalid(`the range is longer than ${MAX_DAYS} days`);
  const catalog = storedCatalog(store);
  const starts = selectedNetworks(work, selection)
    .flatMap((master) => {
      const timetable = timetableOf(catalog, master, settings);
      const paused = findNetworkRow(store, { owner: master.owner, network: master.name })?.paused === 1;
      return timetable ? startsOnDays(timetable, from, to).map((start) => ({ ...start, master, paused })) : [];
    })
    .take(MAX_STARTS + 1)
    .toArray();
  if (starts.length > MAX_STARTS)
    throw invalid(`there are more than ${MAX_STARTS} starts; ask for fewer days or networks`);
  return sheetOf(
    title,
    starts.sort((a, b) => a.atMs - b.atMs),
    {
      Start: ["time", ({ atMs }) => isoTime(atMs)],
      Owner: ({ master }) => master.owner,
      Network: ({ master }) => master.name,
      Date: ({ date }) => date,
      Note: ({ gap, paused }) => gap?.message ?? (paused ? "paused" : undefined),
    },
    selection.limit,
  );
};

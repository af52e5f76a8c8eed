import { formatAddress, nameKey } from "../definitions/base/names.ts";
import type { RunView } from "../operations/base/run-views.ts";
import type { Difference, Forecast } from "../operations/reports/forecast-result.ts";

/** Run numbers shift when a what-if adds or drops a run, so a run is known by its network, its date and its place among their runs. */
function runKeys({ runs }: Forecast): Map<string, string> {
  const counts = new Map<string, number>();
  return new Map(
    runs.map(({ owner, network, run, date, origin }) => {
      const alike = nameKey(`${owner}/${network} ${date} ${origin}`);
      counts.set(alike, (counts.get(alike) ?? 0) + 1);
      return [formatAddress({ owner, network, run }), `${alike} ${counts.get(alike)}`];
    }),
  );
}

type Placed = Pick<RunView, "owner" | "network" | "run" | "date"> & { job: string | null };

/** What is not the same in both, or is in only one. */
function differing<Entry extends Placed, Standing>(
  sides: readonly [Forecast, Forecast],
  entriesOf: (forecast: Forecast) => Entry[],
  standingOf: (entry: Entry) => Standing,
): (Pick<Entry, keyof Placed> & { before: Standing | null; after: Standing | null })[] {
  const [before = new Map<string, Entry>(), after = before] = sides.map((forecast) => {
    const keys = runKeys(forecast);
    return new Map(
      entriesOf(forecast).map((entry) => [
        `${keys.get(formatAddress({ ...entry, job: undefined }))} ${nameKey(entry.job ?? "")}`,
        entry,
      ]),
    );
  });
  return [...new Map([...after, ...before]).keys()].flatMap((key) => {
    const [old, changed] = [before.get(key), after.get(key)];
    const standings = { before: old ? standingOf(old) : null, after: changed ? standingOf(changed) : null };
    const entry = changed ?? old;
    if (!entry || Bun.deepEquals(standings.before, standings.after)) return [];
    const { owner, network, run, date, job } = entry;
    return { owner, network, run, date, job, ...standings };
  });
}

export function forecastDifference(plain: Forecast, whatIf: Forecast): Difference {
  const jobs = differing(
    [plain, whatIf],
    ({ runs }) =>
      runs.flatMap(({ owner, network, run, date, jobs: views }) =>
        views.map((view) => ({ owner, network, run, date, job: view.name, view })),
      ),
    ({ view: { state, startedAt, endedAt } }) => ({ state, startedAt, endedAt }),
  );
  return {
    jobs: jobs.map((job) => ({
      ...job,
      shiftMs:
        job.before?.endedAt && job.after?.endedAt
          ? Date.parse(job.after.endedAt) - Date.parse(job.before.endedAt)
          : null,
    })),
    deadlines: differing(
      [plain, whatIf],
      ({ deadlines }) => deadlines,
      ({ missed, lateByMs }) => ({ missed, lateByMs }),
    ),
  };
}

import { describeOutcome } from "../end-of-job/outcome.ts";
import { catalogue } from "../messages/catalogue.ts";
import { listEndedAttempts, outcomeOf } from "../store/queries/attempts.ts";
import { listLogRows } from "../store/queries/log.ts";
import { isoTime } from "../time/zoned-time.ts";
import type { Report } from "./selection.ts";
import { sheetOf } from "./sheet.ts";

/** The log outlives the runs, and also has each failure that was mended later. The newest comes first. */
function fromLog(...keys: (keyof typeof catalogue)[]): Report["make"] {
  const codes = keys.map((key) => catalogue[key].code);
  return ({ store }, selection, title) =>
    sheetOf(
      title,
      listLogRows(store, { ...selection, codes, limit: selection.limit + 1 }).reverse(),
      {
        Time: ["time", (row) => isoTime(row.at)],
        Owner: (row) => row.owner,
        Network: (row) => row.network,
        ...(keys.includes("startMissed") ? {} : { Run: (row) => row.run, Job: (row) => row.job }),
        Code: (row) => row.code,
        Message: (row) => row.text,
      },
      selection.limit,
    );
}

export const endedOk = fromLog(
  "jobEndedOk",
  "jobForcedOk",
  "jobSkipped",
  "notDue",
  "serviceStarted",
  "serviceAlreadyUp",
  "serviceStopped",
);
export const endedNotOk = fromLog(
  "jobEndedNotOk",
  "jobLost",
  "routineFailed",
  "jobCancelled",
  "jobTimedOut",
  "recoveryFailed",
);
export const notStarted = fromLog(
  "jclError",
  "symbolNotFound",
  "latestStartPassed",
  "notActivated",
  "permanentError",
  "deactivated",
);
export const notActivated = fromLog("startMissed", "startsMissed", "activationCancelled");

export const accounting: Report["make"] = ({ store }, selection, title) =>
  sheetOf(
    title,
    listEndedAttempts(store, { ...selection, limit: selection.limit + 1 }),
    {
      Owner: (row) => row.owner,
      Network: (row) => row.network,
      Run: (row) => row.run,
      Job: (row) => row.job,
      Attempt: (row) => row.attempt,
      Started: ["time", (row) => isoTime(row.startedAt)],
      Ended: ["time", (row) => isoTime(row.endedAt)],
      Elapsed: ["milliseconds", (row) => (row.endedAt ?? row.startedAt) - row.startedAt],
      CPU: ["milliseconds", (row) => row.cpuMs],
      End: (row) => describeOutcome(outcomeOf(row)),
    },
    selection.limit,
  );

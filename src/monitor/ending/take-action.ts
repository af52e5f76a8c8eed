import { timetableOf } from "../../calendar/resolve-schedule.ts";
import { startsOnDays } from "../../calendar/timetable.ts";
import { formatAddress, sameName } from "../../definitions/base/names.ts";
import type { Action, ActionOf, Activate } from "../../definitions/kinds/actions.ts";
import { MAX_SYMBOL_VALUE_LENGTH } from "../../definitions/kinds/symbol-table.ts";
import type { Verdict } from "../../end-of-job/judge.ts";
import { type Found, valueKey, WHOLE_KEY } from "../../end-of-job/searches.ts";
import { message } from "../../messages/message.ts";
import { cite } from "../../messages/wording.ts";
import { markSysoutDeleted } from "../../store/queries/attempts.ts";
import { storedCatalog } from "../../store/queries/definitions.ts";
import { allocationsOfResource } from "../../store/queries/resources.ts";
import { activateFor, requireMaster } from "../activation/activate-for.ts";
import { applyOutput } from "../conditions/conditions.ts";
import { lastAttemptOf, launchOfAttempt } from "../core/attempt.ts";
import { type ActiveJob, subjectOf } from "../core/job.ts";
import type { Work } from "../core/work.ts";
import { queueSysoutCopy } from "../outbox/copy-sysout.ts";
import { destinationsFor, putInOutbox, sendMessage } from "../outbox/send-message.ts";
import { release } from "../resources/resources.ts";
import { concealedFromOwner } from "../rights/conceal.ts";
import { writersOfOutput } from "../rights/writers.ts";
import { jobParameters } from "../routines/call-routine.ts";
import { wordsFor, writtenAssignments } from "../symbols/job-scope.ts";
import { type Assignment, setMasterValues } from "../symbols/master-symbols.ts";
import { setRunSymbols } from "../symbols/run-symbols.ts";
import { setVariable } from "../symbols/variables.ts";
import { logLines } from "./user-log.ts";

export type PlainAction = Exclude<Action, ActionOf<"retry"> | ActionOf<"recover">>;

/** Takes one action within the transaction of the job's end; what reaches outside goes into the outbox. It throws if it cannot. */
export function takeAction(work: Work, job: ActiveJob, action: PlainAction, verdict: Verdict, found: Found): void {
  const subject = subjectOf(job);
  if ("condition" in action) applyOutput(work, job, action);
  else if ("symbol" in action) setSymbol(work, job, action, found);
  else if ("variable" in action) {
    const { values, writers } = assignmentOf(work, job, "", action, found);
    setVariable(work, action.variable, values[0], writers, subject);
  } else if ("activate" in action) activate(work, job, action.activate);
  else if ("message" in action) {
    const text = `${wordsFor(work, job, action.message)}\n\n${formatAddress(subject)} for ${job.run.date}: ${concealedFromOwner(work.store, job.run, verdict.message.text)}`;
    const title = action.subject
      ? wordsFor(work, job, action.subject)
      : `${formatAddress(subject)}: ${text.split("\n")[0]}`;
    sendMessage(work, { to: destinationsFor(work, job, action.to), text, subject: title }, subject);
  } else if ("sysout" in action) {
    if (action.sysout === "delete") deleteSysout(work, job);
    else if (!job.definition.log?.sysout) logLines(work, job, "sysout", found[WHOLE_KEY]);
  } else if ("copySysout" in action) queueSysoutCopy(work, job, action.copySysout);
  else if ("release" in action) releaseHeld(work, job, action.release);
  else {
    const exitCode = lastAttemptOf(work.store, job)?.exitCode ?? null;
    const p = {
      ...jobParameters(job, "end-of-job-action"),
      attempt: job.attempt,
      exitCode,
      ok: verdict.ok,
      message: verdict.message.text,
    };
    putInOutbox(work, { kind: "routine", routine: action.routine, p }, subject);
  }
}

function assignmentOf(
  work: Work,
  job: ActiveJob,
  name: string,
  source: ActionOf<"symbol"> | ActionOf<"variable">,
  found: Found,
): Assignment {
  if (source.fromSysout === undefined) {
    const [written] = writtenAssignments(work, job, { [name]: source.value ?? "" });
    if (written) return written;
  }
  const hits = found[valueKey(source.fromSysout ?? "")];
  if (!hits) throw new Error("it has no sysout that can be read");
  const value = hits[0]?.value;
  if (value === undefined) throw new Error(`no line of the sysout matches ${cite(source.fromSysout ?? "")}`);
  if (value.length > MAX_SYMBOL_VALUE_LENGTH || value.includes("\0"))
    throw new Error("the match is too long, or is not text");
  return { name, values: [value], given: true, writers: writersOfOutput(work.store, job.run) };
}

function setSymbol(work: Work, job: ActiveJob, action: ActionOf<"symbol">, found: Found): void {
  const { run, definition } = job;
  const assignment = assignmentOf(work, job, action.symbol, action, found);
  const table = action.table ?? definition.symbolTable ?? run.definition.symbolTable ?? "";
  if (action.in !== "master") setRunSymbols(work, run, [assignment], "action");
  if (action.in === "master" || action.in === "both")
    setMasterValues(work, run.owner, table, [assignment], subjectOf(job));
}

function activate(work: Work, job: ActiveJob, target: Activate): void {
  const { date } = job.run;
  const master = requireMaster(work, job, target.owner, target.network);
  if (target.ifScheduled) {
    const timetable = timetableOf(storedCatalog(work.store), master, work.settings);
    const [start] = timetable ? startsOnDays(timetable, date, date) : [];
    if (start?.gap) throw start.gap;
    if (!start) {
      work.log(message("notScheduled", { network: master.name, date }), subjectOf(job));
      return;
    }
  }
  activateFor(work, job, master, {
    origin: "action",
    onlyJob: target.job,
    set: target.set,
    ignoreTimeFrames: target.now,
  });
}

function deleteSysout(work: Work, job: ActiveJob): void {
  const attempt = lastAttemptOf(work.store, job);
  if (!attempt || attempt.sysoutDeleted) return;
  markSysoutDeleted(work.store, attempt);
  putInOutbox(work, { kind: "delete-sysout", launch: launchOfAttempt(attempt) }, subjectOf(job));
  work.log(message("sysoutDeleted", { attempt: job.attempt }), subjectOf(job));
}

function releaseHeld(work: Work, { run }: ActiveJob, resource: string): void {
  for (const allocation of allocationsOfResource(work.store, { resource })) {
    const isOfNetwork = sameName(allocation.owner, run.owner) && sameName(allocation.network, run.network);
    const isOurs =
      allocation.hold === "run" ? allocation.runId === run.id : allocation.hold === "until-released" && isOfNetwork;
    if (isOurs) release(work, allocation);
  }
}

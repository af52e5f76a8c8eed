import type { z } from "zod";
import { parseOrRefuse } from "../definitions/base/schema-findings.ts";
import { withAccess } from "../monitor/rights/actor.ts";
import type { Context, Operation } from "./base/operation.ts";
import { requireRight } from "./base/rights.ts";
import { concealedError, concealedOutput } from "./conceal-output.ts";
import { applyDefinitions } from "./definitions/apply-definitions.ts";
import { calendarDay, setCalendarDay } from "./definitions/calendars.ts";
import { deleteDefinition } from "./definitions/delete-definition.ts";
import { networkDiagram, runDiagram } from "./definitions/diagrams.ts";
import { listDefinitions, openDraft, saveDraft } from "./definitions/drafts.ts";
import { exportDefinitions, importDefinitions } from "./definitions/exchange.ts";
import { copyDefinition, listRevisions, releaseNetwork, restoreRevision, showRevision } from "./definitions/history.ts";
import { listDates, listNetworks, listStarts } from "./definitions/networks.ts";
import { isLargeRead } from "./large-reads.ts";
import { dropForecast, showForecast, startForecast } from "./reports/forecasts.ts";
import { listEndOfJob, listInputs, listJobDefinitions, report } from "./reports/reports.ts";
import { REQUIRED_RIGHTS, type RequiredRights } from "./required-rights.ts";
import { listApplications, runApplication } from "./routines/applications.ts";
import { testRoutine } from "./routines/test-routine.ts";
import { deleteConditions, listConditions, setConditions } from "./runs/conditions.ts";
import { editJcl, regenerateJcl, showJcl } from "./runs/jcl.ts";
import { listAttempts, readSysout, why } from "./runs/jobs.ts";
import { confirmMail, deleteMail, discardMessage, listMail, listOutbox, retryOutbox, send } from "./runs/mail.ts";
import { listNodes, logoffNode, logonNode } from "./runs/nodes.ts";
import { checkJcl, renderJcl } from "./runs/rehearse-jcl.ts";
import { allocateResource, listResources, releaseResource, setResource } from "./runs/resources.ts";
import { activate, listRuns, runProgress, showRun } from "./runs/runs.ts";
import { listServices } from "./runs/services.ts";
import { activation } from "./steering/activation-api.ts";
import {
  cancelActivation,
  listActivations,
  moveActivation,
  pauseSchedule,
  resumeSchedule,
} from "./steering/activations.ts";
import { settleJob } from "./steering/settle-job.ts";
import { steerJob, steerRun } from "./steering/steer.ts";
import { setJobTimeFrame, setRunTimeFrame } from "./steering/time-frames.ts";
import { listActiveSymbols, resetActiveSymbol, setActiveSymbols } from "./symbols/active-symbols.ts";
import { copySymbols, listMasterSymbols, resetMasterSymbol, setMasterSymbols } from "./symbols/master-symbols.ts";
import { checkAnswers, listPrompts } from "./symbols/prompts.ts";
import { deleteJobVariable, listVariables, setJobVariable } from "./symbols/variables.ts";
import { listLog, writeLog } from "./system/log.ts";
import { acceptClock, holdMonitor, releaseMonitor, startCleanUp } from "./system/monitor-control.ts";
import { listJobs, metrics, overview } from "./system/overview.ts";
import { status } from "./system/status.ts";
import { translated, translatedError } from "./translate.ts";
import { setPassword } from "./users/login.ts";
import { grantAccess, listGrants, revokeAccess } from "./users/network-grants.ts";
import { createToken, listTokens, revokeToken } from "./users/tokens.ts";
import { deleteUser, listUsers, saveUser, setLanguage, showUser } from "./users/users.ts";

export const operations = {
  status,
  applyDefinitions,
  listNetworks,
  listDates,
  listStarts,
  renderJcl,
  listActivations,
  activate,
  listRuns,
  showRun,
  runProgress,
  why,
  readSysout,
  listLog,
  deleteDefinition,
  pauseSchedule,
  resumeSchedule,
  moveActivation,
  cancelActivation,
  setRunTimeFrame,
  setJobTimeFrame,
  listConditions,
  setConditions,
  deleteConditions,
  setActiveSymbols,
  acceptClock,
  startCleanUp,
  holdMonitor,
  releaseMonitor,
  steerRun,
  steerJob,
  showJcl,
  editJcl,
  regenerateJcl,
  listAttempts,
  listResources,
  setResource,
  releaseResource,
  listVariables,
  setJobVariable,
  deleteJobVariable,
  listServices,
  listMail,
  confirmMail,
  deleteMail,
  listOutbox,
  retryOutbox,
  discardMessage,
  send,
  writeLog,
  allocateResource,
  checkJcl,
  listPrompts,
  checkAnswers,
  listActiveSymbols,
  resetActiveSymbol,
  listMasterSymbols,
  setMasterSymbols,
  resetMasterSymbol,
  copySymbols,
  calendarDay,
  setCalendarDay,
  activation,
  testRoutine,
  overview,
  metrics,
  listJobs,
  listNodes,
  logonNode,
  logoffNode,
  settleJob,
  startForecast,
  showForecast,
  dropForecast,
  listUsers,
  showUser,
  saveUser,
  deleteUser,
  setLanguage,
  setPassword,
  listTokens,
  createToken,
  revokeToken,
  listGrants,
  grantAccess,
  revokeAccess,
  listDefinitions,
  openDraft,
  saveDraft,
  report,
  listJobDefinitions,
  listInputs,
  listEndOfJob,
  networkDiagram,
  runDiagram,
  listApplications,
  runApplication,
  listRevisions,
  showRevision,
  restoreRevision,
  copyDefinition,
  releaseNetwork,
  exportDefinitions,
  importDefinitions,
};

export type OperationName = keyof typeof operations;
export type InputOf<Name extends OperationName> = z.input<(typeof operations)[Name]["input"]>;
export type OutputOf<Name extends OperationName> = z.output<(typeof operations)[Name]["output"]>;

/** Calls operations by name, in this process or in a daemon. */
export type Client = <Name extends OperationName>(name: Name, input: InputOf<Name>) => Promise<OutputOf<Name>>;

/** These do not wait for the batches of large runs, or decide that themselves. */
const NEVER_WAITING: readonly OperationName[] = [
  ...(["status", "metrics", "overview", "listRuns", "listLog", "runProgress"] as const),
  ...(["steerJob", "steerRun", "holdMonitor", "cancelActivation", "pauseSchedule", "startCleanUp"] as const),
];

/** An answer that a reading thread has written. */
class Json {
  constructor(readonly text: string) {}
}

/** The one way to an operation: it checks the input and the rights, and words the answer for the user's reach and language. */
async function carryOut({ monitor, actor }: Context, name: OperationName, given: unknown): Promise<unknown> {
  const { language } = actor;
  try {
    const chosen = operations[name] as Operation;
    const input = parseOrRefuse(chosen.input, given);
    const need: RequiredRights | ((input: never) => RequiredRights) = REQUIRED_RIGHTS[name];
    const [access, ...rights] = typeof need === "function" ? need(input as never) : need;
    requireRight(actor, ...rights);
    // Should the disk fill meanwhile, a reading goes on, and a change fails by itself.
    if (monitor.hasIncompleteRuns && !NEVER_WAITING.includes(name)) await monitor.runsComplete().catch(() => {});
    if (monitor.reader && isLargeRead({ monitor, actor }, name, input))
      // Not awaited here: the thread words its own refusals.
      return monitor.reader.read({ operation: name, input: given, actor }).then((text) => new Json(text));
    const answer = await chosen.run({ monitor, actor: withAccess(actor, access) }, input);
    const output = concealedOutput(monitor.store, actor, name, answer);
    return language === "en" ? output : translated(output, language);
  } catch (thrown) {
    const error = concealedError(monitor.store, actor, given, thrown);
    throw language === "en" ? error : translatedError(error, language);
  }
}

export async function perform(context: Context, name: OperationName, given: unknown): Promise<unknown> {
  const output = await carryOut(context, name, given);
  return output instanceof Json ? JSON.parse(output.text) : output;
}

export async function performAsJson(context: Context, name: OperationName, given: unknown): Promise<string> {
  const output = await carryOut(context, name, given);
  return output instanceof Json ? output.text : JSON.stringify(output);
}

export function localClient(context: Context): Client {
  return <Name extends OperationName>(name: Name, input: InputOf<Name>) =>
    perform(context, name, input) as Promise<OutputOf<Name>>;
}

import type { z } from "zod";
import { parseOrRefuse } from "../definitions/schema-findings.ts";
import { activation } from "./activation-api.ts";
import { cancelActivation, listActivations, moveActivation, pauseSchedule, resumeSchedule } from "./activations.ts";
import { listActiveSymbols, resetActiveSymbol, setActiveSymbols } from "./active-symbols.ts";
import { listApplications, runApplication } from "./applications.ts";
import { applyDefinitions } from "./apply-definitions.ts";
import { calendarDay, setCalendarDay } from "./calendars.ts";
import { deleteConditions, listConditions, setConditions } from "./conditions.ts";
import { deleteDefinition } from "./delete-definition.ts";
import { networkDiagram, runDiagram } from "./diagrams.ts";
import { listDefinitions, openDraft, saveDraft } from "./drafts.ts";
import { exportDefinitions, importDefinitions } from "./exchange.ts";
import { dropForecast, showForecast, startForecast } from "./forecasts.ts";
import { copyDefinition, listRevisions, releaseNetwork, restoreRevision, showRevision } from "./history.ts";
import { editJcl, regenerateJcl, showJcl } from "./jcl.ts";
import { listAttempts, readSysout, why } from "./jobs.ts";
import { listLog, writeLog } from "./log.ts";
import { setPassword } from "./login.ts";
import { confirmMail, deleteMail, discardMessage, listMail, listOutbox, retryOutbox, send } from "./mail.ts";
import { copySymbols, listMasterSymbols, resetMasterSymbol, setMasterSymbols } from "./master-symbols.ts";
import { acceptClock, holdMonitor, releaseMonitor, startCleanUp } from "./monitor-control.ts";
import { NEEDS, type Need } from "./needs.ts";
import { grantAccess, listGrants, revokeAccess } from "./network-grants.ts";
import { listDates, listNetworks, listStarts } from "./networks.ts";
import { listNodes, logoffNode, logonNode } from "./nodes.ts";
import type { Context, Operation } from "./operation.ts";
import { listJobs, metrics, overview } from "./overview.ts";
import { checkAnswers, listPrompts } from "./prompts.ts";
import { checkJcl, renderJcl } from "./rehearse-jcl.ts";
import { listEndOfJob, listInputs, listJobDefinitions, report } from "./reports.ts";
import { allocateResource, listResources, releaseResource, setResource } from "./resources.ts";
import { requireRight, withAccess } from "./rights.ts";
import { activate, listRuns, runProgress, showRun } from "./runs.ts";
import { listServices } from "./services.ts";
import { settleJob } from "./settle-job.ts";
import { status } from "./status.ts";
import { steerJob, steerRun } from "./steer.ts";
import { testRoutine } from "./test-routine.ts";
import { setJobTimeFrame, setRunTimeFrame } from "./time-frames.ts";
import { createToken, listTokens, revokeToken } from "./tokens.ts";
import { translated, translatedError } from "./translate.ts";
import { deleteUser, listUsers, saveUser, setLanguage, showUser } from "./users.ts";
import { deleteJobVariable, listVariables, setJobVariable } from "./variables.ts";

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

/** The one way to an operation: it checks the input and the rights, and words the answer in the user's language. */
export async function perform({ monitor, actor }: Context, name: OperationName, given: unknown): Promise<unknown> {
  const { language } = actor;
  try {
    const chosen = operations[name] as Operation;
    const input = parseOrRefuse(chosen.input, given);
    const need: Need | ((input: never) => Need) = NEEDS[name];
    const [access, ...rights] = typeof need === "function" ? need(input as never) : need;
    requireRight(actor, ...rights);
    const output = await chosen.run({ monitor, actor: withAccess(actor, access) }, input);
    return language === "en" ? output : translated(output, language);
  } catch (error) {
    throw language === "en" ? error : translatedError(error, language);
  }
}

export function localClient(context: Context): Client {
  return <Name extends OperationName>(name: Name, input: InputOf<Name>) =>
    perform(context, name, input) as Promise<OutputOf<Name>>;
}

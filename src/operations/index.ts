import type { z } from "zod";
import { activation } from "./activation-api.ts";
import { cancelActivation, listActivations, moveActivation, pauseSchedule, resumeSchedule } from "./activations.ts";
import { listActiveSymbols, resetActiveSymbol, setActiveSymbols } from "./active-symbols.ts";
import { applyDefinitions } from "./apply-definitions.ts";
import { calendarDay, setCalendarDay } from "./calendars.ts";
import { deleteConditions, listConditions, setConditions } from "./conditions.ts";
import { deleteDefinition } from "./delete-definition.ts";
import { editJcl, regenerateJcl, showJcl } from "./jcl.ts";
import { listAttempts, readSysout, why } from "./jobs.ts";
import { listLog, writeLog } from "./log.ts";
import { confirmMail, deleteMail, discardMessage, listMail, listOutbox, retryOutbox, send } from "./mail.ts";
import { copySymbols, listMasterSymbols, resetMasterSymbol, setMasterSymbols } from "./master-symbols.ts";
import { acceptClock, holdMonitor, releaseMonitor, startCleanUp } from "./monitor-control.ts";
import { listDates, listNetworks } from "./networks.ts";
import { type Context, type Operation, perform } from "./operation.ts";
import { checkAnswers, listPrompts } from "./prompts.ts";
import { checkJcl, renderJcl } from "./rehearse-jcl.ts";
import { allocateResource, listResources, releaseResource, setResource } from "./resources.ts";
import { activate, listRuns, runProgress, showRun } from "./runs.ts";
import { listServices } from "./services.ts";
import { status } from "./status.ts";
import { steerJob, steerRun } from "./steer.ts";
import { testRoutine } from "./test-routine.ts";
import { setJobTimeFrame, setRunTimeFrame } from "./time-frames.ts";
import { deleteJobVariable, listVariables, setJobVariable } from "./variables.ts";

export const operations = {
  status,
  applyDefinitions,
  listNetworks,
  listDates,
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
};

export type OperationName = keyof typeof operations;
export type InputOf<Name extends OperationName> = z.input<(typeof operations)[Name]["input"]>;
export type OutputOf<Name extends OperationName> = z.output<(typeof operations)[Name]["output"]>;

/** Calls operations by name, in this process or in a daemon. */
export type Client = <Name extends OperationName>(name: Name, input: InputOf<Name>) => Promise<OutputOf<Name>>;

export function localClient(context: Context): Client {
  return <Name extends OperationName>(name: Name, input: InputOf<Name>) =>
    perform(operations[name] as Operation, context, input) as Promise<OutputOf<Name>>;
}

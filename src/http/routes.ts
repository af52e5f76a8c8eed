import type { OperationName } from "../operations/index.ts";

export const API_ROOT = "/api/v1";

/** The one route below the root that needs no token. */
export const LOGIN_PATH = "/login";

export type Method = "GET" | "POST" | "PUT" | "PATCH" | "DELETE";

const NETWORK = "/networks/:owner/:network";
const RUN = "/runs/:owner/:network/:run";
const TABLE = "/symbols/:owner/:table";
const DAY = "/calendars/:owner/:calendar/:date";
const USER = "/users/:user";
const GRANT = `${NETWORK}/grants/:granteeType/:grantee`;
const DEFINITION = "/definitions/:kind/:owner/:name";
const DRAFT = "/drafts/:kind/:owner/:name";
const JOB = `${RUN}/jobs/:job`;

/** Where each operation is. What is not in the path is in the query (GET and DELETE) or in a JSON body. */
export const routes: Record<OperationName, readonly [Method, string]> = {
  status: ["GET", "/status"],
  applyDefinitions: ["POST", "/definitions"],
  listNetworks: ["GET", "/networks"],
  listDates: ["GET", `${NETWORK}/dates`],
  renderJcl: ["POST", `${NETWORK}/jobs/:job/render`],
  listActivations: ["GET", "/activations"],
  activate: ["POST", `${NETWORK}/runs`],
  listRuns: ["GET", "/runs"],
  showRun: ["GET", RUN],
  runProgress: ["GET", `${RUN}/progress`],
  why: ["GET", `${JOB}/why`],
  readSysout: ["GET", `${JOB}/sysout`],
  listLog: ["GET", "/log"],
  deleteDefinition: ["DELETE", DEFINITION],
  pauseSchedule: ["POST", `${NETWORK}/pause`],
  resumeSchedule: ["POST", `${NETWORK}/resume`],
  moveActivation: ["PATCH", "/activations/:id"],
  cancelActivation: ["DELETE", "/activations/:id"],
  setRunTimeFrame: ["PATCH", `${RUN}/time-frame`],
  setJobTimeFrame: ["PATCH", `${JOB}/time-frame`],
  listConditions: ["GET", "/conditions"],
  setConditions: ["POST", "/conditions"],
  deleteConditions: ["DELETE", "/conditions"],
  setActiveSymbols: ["PATCH", `${RUN}/symbols`],
  holdMonitor: ["POST", "/monitor/hold"],
  releaseMonitor: ["POST", "/monitor/release"],
  steerRun: ["POST", `${RUN}/actions/:action`],
  steerJob: ["POST", `${JOB}/actions/:action`],
  showJcl: ["GET", `${JOB}/jcl`],
  editJcl: ["PUT", `${JOB}/jcl`],
  regenerateJcl: ["POST", `${JOB}/jcl/regenerate`],
  listAttempts: ["GET", `${JOB}/attempts`],
  listResources: ["GET", "/resources"],
  setResource: ["PATCH", "/resources/:name"],
  releaseResource: ["POST", "/resources/:name/release"],
  listVariables: ["GET", "/variables"],
  setJobVariable: ["PUT", "/variables/:name"],
  deleteJobVariable: ["DELETE", "/variables/:name"],
  listServices: ["GET", "/services"],
  listMail: ["GET", "/mail"],
  confirmMail: ["POST", "/mail/:id/confirm"],
  deleteMail: ["DELETE", "/mail/:id"],
  listOutbox: ["GET", "/outbox"],
  retryOutbox: ["POST", "/outbox/retry"],
  discardMessage: ["DELETE", "/outbox/:id"],
  send: ["POST", "/messages"],
  writeLog: ["POST", "/log"],
  allocateResource: ["POST", `${RUN}/resources/:name`],
  checkJcl: ["POST", `${NETWORK}/check-jcl`],
  listPrompts: ["GET", `${NETWORK}/prompts`],
  checkAnswers: ["POST", `${NETWORK}/prompts`],
  listActiveSymbols: ["GET", `${RUN}/symbols`],
  resetActiveSymbol: ["DELETE", `${RUN}/symbols/:name`],
  listMasterSymbols: ["GET", TABLE],
  setMasterSymbols: ["PATCH", TABLE],
  resetMasterSymbol: ["DELETE", `${TABLE}/:name`],
  copySymbols: ["POST", `${TABLE}/copy`],
  calendarDay: ["GET", DAY],
  setCalendarDay: ["PUT", DAY],
  activation: ["POST", "/activation"],
  testRoutine: ["POST", "/routines/:name/test"],
  acceptClock: ["POST", "/monitor/accept-clock"],
  startCleanUp: ["POST", "/monitor/clean-up"],
  overview: ["GET", "/overview"],
  metrics: ["GET", "/metrics"],
  listStarts: ["GET", "/starts"],
  listJobs: ["GET", "/jobs"],
  listNodes: ["GET", "/nodes"],
  logonNode: ["POST", "/nodes/:node/logon"],
  logoffNode: ["POST", "/nodes/:node/logoff"],
  settleJob: ["POST", `${JOB}/settle`],
  startForecast: ["POST", "/forecasts"],
  showForecast: ["GET", "/forecasts/:id"],
  dropForecast: ["DELETE", "/forecasts/:id"],
  listUsers: ["GET", "/users"],
  showUser: ["GET", USER],
  saveUser: ["PUT", USER],
  deleteUser: ["DELETE", USER],
  setPassword: ["PUT", `${USER}/password`],
  listTokens: ["GET", `${USER}/tokens`],
  createToken: ["POST", `${USER}/tokens`],
  revokeToken: ["DELETE", `${USER}/tokens/:id`],
  setLanguage: ["PUT", "/language"],
  listGrants: ["GET", "/grants"],
  grantAccess: ["PUT", GRANT],
  revokeAccess: ["DELETE", GRANT],
  listDefinitions: ["GET", "/definitions/:kind"],
  listRevisions: ["GET", `${DEFINITION}/revisions`],
  showRevision: ["GET", `${DEFINITION}/revisions/:id`],
  restoreRevision: ["POST", `${DEFINITION}/revisions/:id/restore`],
  copyDefinition: ["POST", `${DEFINITION}/copy`],
  releaseNetwork: ["POST", `${NETWORK}/release`],
  exportDefinitions: ["GET", "/export"],
  importDefinitions: ["POST", "/import"],
  openDraft: ["GET", DRAFT],
  saveDraft: ["PUT", DRAFT],
  report: ["GET", "/reports/:report"],
  listJobDefinitions: ["GET", "/master/jobs"],
  listInputs: ["GET", "/master/inputs"],
  listEndOfJob: ["GET", "/master/end-of-job"],
  networkDiagram: ["GET", `${NETWORK}/diagram`],
  runDiagram: ["GET", `${RUN}/diagram`],
  listApplications: ["GET", "/applications"],
  runApplication: ["POST", "/applications/:name"],
};

export function routeEntries(): [OperationName, readonly [Method, string]][] {
  return Object.entries(routes) as [OperationName, readonly [Method, string]][];
}

export function hasBody(method: Method): boolean {
  return method !== "GET" && method !== "DELETE";
}

export function pathParameters(path: string): string[] {
  return [...path.matchAll(/:(\w+)/g)].map(([, name = ""]) => name);
}

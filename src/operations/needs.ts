import type { Access, Right } from "../definitions/user.ts";
import { REPORTS } from "../reports/index.ts";
import { READ_NETWORK } from "./definition-rights.ts";

/** The rights that an operation needs, and what a grant on a network must allow to stand in for a link to its owner. */
export type Need = readonly [Access, ...Right[]];

const RIGHT_OF_ACTION: Record<string, Right> = {
  hold: "holdRelease",
  release: "holdRelease",
  cancel: "cancel",
  resubmit: "resubmit",
  rerun: "resubmit",
  "force-ok": "activeEndOfJob:write",
  skip: "activeJobs:write",
  deactivate: "activeJobs:delete",
};

const RIGHT_OF_FUNCTION: Record<string, Right> = {
  A: "activate",
  1: "activate",
  H: "activate",
  R: "holdRelease",
  2: "holdRelease",
  S: "resubmit",
  T: "resubmit",
  D: "activeJobs:delete",
  I: "networks:write",
  X: "activeJobs:read",
};

const steering = ({ action }: { action: string }): Need => ["operate", RIGHT_OF_ACTION[action] ?? "activeJobs:delete"];

/** Those that need nothing here decide on their object: its kind, or whether it is the user's own. */
export const NEEDS = {
  status: ["read"],
  metrics: ["read", "monitor"],
  holdMonitor: ["operate", "monitor"],
  releaseMonitor: ["operate", "monitor"],
  acceptClock: ["operate", "monitor"],
  startCleanUp: ["operate", "special"],
  listOutbox: ["read", "special"],
  retryOutbox: ["operate", "special"],
  discardMessage: ["operate", "special"],
  listNodes: ["read", "nodes:read"],

  listUsers: ["read", "users:read"],
  showUser: ["read"],
  saveUser: ["write", "users:write"],
  deleteUser: ["delete", "users:delete"],
  setPassword: ["write"],
  setLanguage: ["write"],
  listTokens: ["read"],
  createToken: ["write"],
  revokeToken: ["write"],
  listGrants: ["read", "networks:read"],
  grantAccess: ["write", "networks:write"],
  revokeAccess: ["write", "networks:write"],

  applyDefinitions: ["read"],
  deleteDefinition: ["read"],
  listDefinitions: ["read"],
  openDraft: ["read"],
  saveDraft: ["read"],
  listNetworks: ["read"],
  listDates: ["read"],
  listJobDefinitions: ["read", "jobs:read"],
  listInputs: ["read", "prerequisites:read"],
  listEndOfJob: ["read", "endOfJob:read"],
  networkDiagram: ["read", "jobs:read", "prerequisites:read"],
  renderJcl: ["read", ...READ_NETWORK],
  checkJcl: ["read", ...READ_NETWORK],
  listMasterSymbols: ["read", "symbols:read"],
  setMasterSymbols: ["write", "symbols:write"],
  resetMasterSymbol: ["write", "symbols:write"],
  copySymbols: ["write", "symbols:write"],
  calendarDay: ["read", "calendars:read"],
  setCalendarDay: ["write", "calendars:write"],
  testRoutine: ["operate", "routines"],

  listPrompts: ["operate", "activate"],
  checkAnswers: ["operate", "activate"],
  activate: ["operate", "activate"],
  activation: (input: { function: string }): Need => {
    const code = input.function.toUpperCase();
    return [code === "X" ? "read" : "operate", RIGHT_OF_FUNCTION[code] ?? "activeJobs:write"];
  },
  listStarts: ["read", "activeJobs:read"],
  listActivations: ["read", "activeJobs:read"],
  moveActivation: ["operate", "activeJobs:write"],
  cancelActivation: ["operate", "activeJobs:delete"],
  pauseSchedule: ["operate", "holdRelease"],
  resumeSchedule: ["operate", "holdRelease"],

  overview: ["read", "activeJobs:read"],
  listRuns: ["read", "activeJobs:read"],
  listJobs: ["read", "activeJobs:read"],
  listServices: ["read", "activeJobs:read"],
  showRun: ["read", "activeJobs:read"],
  runDiagram: ["read", "activeJobs:read"],
  runProgress: ["read", "activeJobs:read"],
  why: ["read", "activeJobs:read"],
  listAttempts: ["read", "activeJobs:read"],
  listActiveSymbols: ["read", "activeJobs:read"],
  setActiveSymbols: ["operate", "activeJobs:write"],
  resetActiveSymbol: ["operate", "activeJobs:write"],
  setRunTimeFrame: ["operate", "activeJobs:write"],
  setJobTimeFrame: ["operate", "activeJobs:write"],
  steerRun: steering,
  steerJob: steering,
  readSysout: ["read", "sysout"],
  showJcl: ["read", "activeJcl:read"],
  editJcl: ["write", "activeJcl:write"],
  regenerateJcl: ["operate", "regenerateJcl"],

  listConditions: ["read", "conditions:read"],
  setConditions: ["operate", "conditions:write"],
  deleteConditions: ["operate", "conditions:delete"],
  listResources: ["read", "activePrerequisites:read"],
  setResource: ["operate", "resources:write"],
  allocateResource: ["operate", "activePrerequisites:write"],
  releaseResource: ["operate", "activePrerequisites:write"],
  listVariables: ["read", "activePrerequisites:read"],
  setJobVariable: ["operate", "activePrerequisites:write"],
  deleteJobVariable: ["operate", "activePrerequisites:delete"],

  listMail: ["read", "mail"],
  confirmMail: ["operate", "mail"],
  deleteMail: ["operate", "mail"],
  send: ["operate", "mail"],
  listLog: ["read", "log"],
  writeLog: ["operate", "log"],
  report: ({ report }: { report: keyof typeof REPORTS }): Need => ["read", ...REPORTS[report].rights],
  listApplications: ["read"],
  runApplication: ["operate"],
} as const satisfies Record<string, Need | ((input: never) => Need)>;

/**
 * Every message of the log and of refused operations. `EOR` codes are Entire Operations' codes for the
 * same event; `JNT` codes are for events that it has no code for.
 */
export const catalogue = {
  // Requests
  invalidRequest: { code: "EOR0085", text: "{reason}" },
  notFound: { code: "EOR0930", text: "{what} was not found{hint}" },
  ownerNotAllowed: { code: "EOR0961", text: "{user} may not work with objects of owner {owner}" },
  administratorsOnly: { code: "EOR0900", text: "{user} may not {action}; only an administrator may" },
  badToken: { code: "JNT0401", text: "The request has no valid token; send the header Authorization: Bearer TOKEN" },
  noToken: { code: "JNT0403", text: "There is no token for {url}; put one in JOBNET_TOKEN" },
  answerLost: {
    code: "JNT0404",
    text: "The answer of {url} did not arrive ({reason}). The request may have been carried out: look before repeating it",
  },
  notJobnet: { code: "JNT0405", text: "{url} answered with status {status}, and not as jobnet does" },
  tokenIssued: { code: "JNT0402", text: "A new token was issued for {user}" },

  // Definitions
  objectAdded: { code: "EOR0200", text: "Added {what}" },
  objectModified: { code: "EOR0201", text: "Changed {what}" },
  networkAdded: { code: "EOR1029", text: "Added {what}" },
  networkModified: { code: "EOR1037", text: "Changed {what}" },
  networkNotFound: { code: "EOR1035", text: "Network {network} is not defined{hint}" },
  jobNotFound: { code: "EOR1036", text: "{where} has no job {job}{hint}" },
  definitionsRefused: { code: "JNT1001", text: "The definitions have {faults}; nothing was stored" },

  // Daemon and monitor
  monitorStarted: { code: "EOR2000", text: "Monitor started, jobnet {version}" },
  monitorStopped: { code: "EOR2004", text: "Monitor stopped; running jobs go on" },
  internalError: { code: "EOR2030", text: "Internal error: {error}" },
  monitorAlreadyActive: { code: "EOR2577", text: "Another daemon already serves the home {home}" },
  monitorNotActive: { code: "EOR2570", text: "No daemon answers {where}; start one with: jobnet serve" },
  migrated: { code: "EOR2601", text: "Database format {name} installed" },
  databaseTooNew: {
    code: "EOR2575",
    text: "{file} has format {found}, but this jobnet knows only formats up to {known}; it was left untouched. Use the newer jobnet that wrote it",
  },
  databaseUnusable: { code: "JNT2001", text: "{file} cannot be used as jobnet's database: {reason}" },
  storeFailing: { code: "EOR2007", text: "Nothing is submitted, because the database cannot be written: {error}" },
  storeRecovered: { code: "EOR2006", text: "The database can be written again (it failed with: {error})" },
  cannotListen: { code: "JNT2002", text: "Cannot listen on {address}: {reason}" },

  // Schedules and runs
  activationPlanned: { code: "EOR2941", text: "Start planned for {time}" },
  startMissed: { code: "EOR2931", text: "Did not run for {time}: {reason}" },
  networkActivated: { code: "EOR1042", text: "Activated for {date} ({origin})" },
  runEndedOk: { code: "JNT3001", text: "Run ended ok" },
  runEndedNotOk: { code: "JNT3002", text: "Run ended not ok: {jobs}" },
  runStateChanged: { code: "JNT3003", text: "Run is {state}" },
  symbolSet: { code: "EOR1864", text: "Symbol {symbol} set to {value}" },
  symbolRefused: { code: "EOR1231", text: "Symbol {symbol}: {reason}" },

  // Jobs
  jobWaits: { code: "JNT4001", text: "Waits for {what}" },
  jobSubmitted: { code: "EOR2200", text: "Started (attempt {attempt})" },
  submissionDelayed: { code: "JNT4002", text: "Cannot be started yet and will be tried again: {reason}" },
  jobResumed: { code: "JNT4003", text: "Attempt {attempt} picked up after a restart" },
  jobExited: { code: "EOR0321", text: "{how} after {elapsed}, CPU time {cpu}" },
  jobEndedOk: { code: "JNT4010", text: "Ended ok" },
  jobEndedNotOk: { code: "JNT4011", text: "Ended not ok: {reason}" },
  jobLost: { code: "JNT4012", text: "Ended not ok: lost. {reason}" },
  jclError: { code: "EOR1317", text: "Not run, JCL error: {reason}" },
  symbolNotFound: { code: "EOR4513", text: "Not run, JCL error: {reason}" },
  noSysout: { code: "EOR1302", text: "{job} has no sysout: {reason}" },
  conditionSet: { code: "JNT4020", text: "Condition {condition} set" },
  routineFailed: { code: "EOR2401", text: "Ended not ok: routine {routine} failed: {reason}" },
  routineOutput: { code: "EOR8000", text: "{routine}: {text}" },
} as const;

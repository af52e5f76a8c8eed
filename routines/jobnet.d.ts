/**
 * Types for routines. `jobnet routine show jobnet.d.ts > routines/jobnet.d.ts` puts them beside yours:
 *
 *   import type { Api, InputParameters, Result } from "./jobnet";
 *   export default async function (p: InputParameters, api: Api): Promise<Result> { … }
 */

export interface RunParameters {
  owner: string;
  network: string;
  run: number;
  /** The run's business date, `YYYY-MM-DD`. */
  date: string;
}

export interface JobParameters extends RunParameters {
  job: string;
  symbolTable?: string;
  /** In a copy of a multiplied job, its value. */
  value?: string;
}

export interface InputParameters extends JobParameters {
  callPlace: "input";
}

export interface RoutineJobParameters extends JobParameters {
  callPlace: "job";
  attempt: number;
}

export interface CheckParameters extends JobParameters {
  callPlace: "end-of-job-check";
  attempt: number;
  exitCode: number | null;
  signal: string | null;
  elapsedMs: number;
  /** The last 64 KiB of the job's output. */
  sysout: string;
}

export interface ActionParameters extends JobParameters {
  callPlace: "end-of-job-action";
  attempt: number;
  exitCode: number | null;
  ok: boolean;
  message: string;
}

export interface ResourceParameters {
  callPlace: "resource";
  owner: "SYSDBA";
  resource: string;
  quantity: number;
  used: number;
}

export interface SymbolCheckParameters {
  callPlace: "symbol-check";
  owner: string;
  network?: string;
  run?: number;
  symbolTable: string;
  symbol: string;
  value: string;
}

export interface SymbolFunctionParameters extends JobParameters {
  callPlace: "symbol-function";
  parameters: string[];
}

export interface SymbolNotFoundParameters extends JobParameters {
  callPlace: "symbol-not-found";
  symbol: string;
}

export interface ActivationParameters extends RunParameters {
  callPlace: "activation";
  origin: Origin;
  activatedBy: string;
}

export interface SubmissionParameters extends JobParameters {
  callPlace: "submission";
  attempt: number;
  jcl: string;
}

export interface MessageParameters extends Partial<JobAddress> {
  callPlace: "message";
  owner: string;
  to: string;
  message: { subject: string; text: string };
}

export interface ApplicationParameters {
  callPlace: "application";
  owner: string;
  user: string;
  input: Record<string, string | number | undefined>;
}

/** What a routine exports as `application`, to be in the menu. */
export interface Application {
  menu: string;
  form?: {
    name: string;
    label?: string;
    type?: "text" | "number" | "date";
    choices?: string[];
    default?: string | number;
    required?: boolean;
  }[];
}

type Cell = string | number | boolean | null;
export type ApplicationResult = Result<{ columns?: string[]; rows?: (Cell[] | Record<string, Cell>)[] }>;

/** `rc` 0, or nothing, means ok. */
export type Result<More = unknown> = ({ rc?: number; text?: string } & More) | undefined;
export type ResourceResult = Result<{ quantity?: number }>;
export type ValueResult = Result<{ value?: string | number | string[] }> | string | number | string[];
export type SubmissionResult = Result<{ jcl?: string }>;
export type MessageResult = Result<{ message?: { subject?: string; text?: string } }>;

export type Origin = "manual" | "schedule" | "action" | "sub-network" | "recovery" | "routine";
export type RunState = "waiting" | "held" | "running" | "ok" | "not-ok" | "deactivated";
export type RunAction = "hold" | "release" | "cancel" | "resubmit" | "rerun" | "deactivate";
export type Values = Record<string, string | string[]>;

export interface JobAddress {
  owner: string;
  network: string;
  run: number | "last";
  job: string;
}

/** What is left out of an address is the caller's own. */
export type OwnJob = Partial<JobAddress>;
export type OwnRun = Omit<OwnJob, "job">;
export type OwnNetwork = Omit<OwnRun, "run">;

export interface Done {
  code: string;
  text: string;
}

export interface Job {
  name: string;
  state: RunState | "standby";
  message: string;
  attempt: number;
  exitCode: number | null;
  startedAt: string | null;
  endedAt: string | null;
  elapsedMs: number | null;
  cpuMs: number | null;
  earliestStart: string | null;
  latestStart: string | null;
  deadline: string | null;
  late: boolean;
  subRun: string | null;
}

export interface RunSummary extends RunParameters {
  state: RunState;
  origin: Origin;
  activatedAt: string;
  endedAt: string | null;
  late: boolean;
}

export interface Run extends RunSummary {
  jobs: Job[];
}

/** Each as `06:00`, `2027-03-31 06:00`, an instant, `+2h`, `now` or `none`. */
export interface Times {
  earliestStart?: string;
  latestStart?: string;
  deadline?: string;
}

/** Without `run`, `date` or `absolute`, setting is for today, and the others mean every instance. */
export interface ConditionSelection extends OwnRun {
  name: string;
  date?: string;
  absolute?: boolean;
}

export interface Conditions {
  conditions: (RunParameters & { name: string; setAt: string })[];
}

export interface Symbols {
  symbols: {
    name: string;
    table: string | null;
    values: string[];
    hasValue: boolean;
    secret: boolean;
    format: string;
  }[];
}

export interface Resource {
  name: string;
  type: "reusable" | "consumable" | "on-off";
  quantity: number;
  used: number;
  holders: { holder: string; quantity: number; hold: string; since: string }[];
  waiters: { job: string; quantity: number }[];
}

export interface FileFacts {
  type: "file" | "folder" | "link" | "other";
  size: number;
  modifiedAt: string;
}

/** A call that is refused throws. */
export interface Api {
  /** Entire Operations' NOPUAC; it answers with a return code. */
  activation(call: {
    function: "A" | "1" | "H" | "R" | "2" | "C" | "J" | "K" | "D" | "I" | "S" | "T" | "X";
    owner?: string;
    network: string;
    job?: string;
    symbolTable?: string;
    startTime?: string;
    run?: number;
  }): Promise<{ rc: number; text: string; run: number; startTime: string | null }>;
  runs: {
    activate(
      input: OwnNetwork & {
        network: string;
        date?: string;
        symbols?: Values;
        job?: string;
        hold?: boolean;
        ask?: boolean;
        ignoreTimeFrames?: boolean;
      },
    ): Promise<Run>;
    show(input?: OwnRun): Promise<Run>;
    list(input?: OwnNetwork & { state?: RunState; date?: string; limit?: number }): Promise<{ runs: RunSummary[] }>;
    steer(input: OwnRun & { action: RunAction }): Promise<Done>;
    setTimes(input: OwnRun & Times): Promise<Done>;
  };
  jobs: {
    why(
      input?: OwnJob,
    ): Promise<{ state: Job["state"]; message: string; waits: { kind: string; name: string; text: string }[] }>;
    steer(
      input: OwnJob & { action: RunAction | "force-ok" | "skip"; only?: boolean; skipFailedActions?: boolean },
    ): Promise<Done>;
    setTimes(input: OwnJob & Times): Promise<Done>;
  };
  conditions: {
    test(input: ConditionSelection): Promise<boolean>;
    list(input?: Partial<ConditionSelection> & { limit?: number }): Promise<Conditions>;
    set(input: ConditionSelection): Promise<Conditions>;
    delete(input: ConditionSelection): Promise<Conditions>;
  };
  symbols: {
    /** As the calling job sees it: a list unless it has exactly one value, and null if there is no such symbol. */
    get(name: string): Promise<string | string[] | null>;
    list(input?: OwnJob & { name?: string }): Promise<Symbols>;
    set(input: OwnRun & { symbols: Values }): Promise<Done>;
    reset(input: OwnRun & { name: string }): Promise<Done>;
    listMaster(input: { owner?: string; table: string; name?: string }): Promise<Symbols>;
    setMaster(input: { owner?: string; table: string; symbols: Values }): Promise<Done>;
    resetMaster(input: { owner?: string; table: string; name: string }): Promise<Done>;
  };
  resources: {
    list(input?: { name?: string }): Promise<{ resources: Resource[] }>;
    /** For SYSDBA's routines. */
    set(input: { name: string; quantity: number }): Promise<Done>;
    allocate(
      input: OwnRun & { name: string; quantity: number; hold?: "run" | "until-released" },
    ): Promise<{ allocated: boolean }>;
    release(input: OwnNetwork & { name: string; run?: number }): Promise<Done>;
  };
  calendars: {
    day(input: {
      owner?: string;
      calendar: string;
      date: string;
    }): Promise<{ workday: boolean; previous: string | null; next: string | null }>;
    setDay(input: { owner?: string; calendar: string; date: string; workday: boolean }): Promise<Done>;
    /** A network's scheduled starts. */
    dates(input: OwnNetwork & { from: string; to: string }): Promise<{ starts: { at: string; date: string }[] }>;
  };
  variables: {
    get(name: string): Promise<string | null>;
    set(name: string, value: string | number): Promise<Done>;
    delete(name: string): Promise<Done>;
  };
  log: {
    /** `code` is 8000 to 8999. */
    write(text: string, code?: number): Promise<Done>;
    list(
      input?: OwnJob & { code?: string; limit?: number },
    ): Promise<{ entries: (Done & { at: string; user: string })[] }>;
  };
  messages: {
    send(input: { to: string | string[]; text: string; subject?: string }): Promise<Done>;
  };
  /** With `node`, those of that node. */
  files: {
    exists(path: string, options?: { node?: string }): Promise<boolean>;
    stat(path: string, options?: { node?: string }): Promise<FileFacts | null>;
    list(path: string, options?: { node?: string }): Promise<(FileFacts & { name: string })[]>;
    read(path: string, options?: { node?: string }): Promise<string>;
    write(path: string, text: string, options?: { append?: boolean; node?: string }): Promise<void>;
    copy(from: string, to: string, options?: { node?: string }): Promise<void>;
  };
  disk: {
    space(path: string, options?: { node?: string }): Promise<{ totalBytes: number; freeBytes: number }>;
  };
  operator: {
    /** A z/OS operator command, and the lines of its response. */
    command(request: { node: string; command: string }): Promise<{
      lineStatus: "YES" | "NO";
      lines: { line: string; lineLength: number; tokens: string[]; numberOfTokens: number; timeStamp: string }[];
    }>;
  };
  processes: {
    list(): Promise<{ pid: number; parent: number; uid: number; name: string; memoryKb: number }[]>;
  };
  http: {
    request(
      request: string | { url: string; method?: string; headers?: Record<string, string>; body?: string },
    ): Promise<{ status: number; headers: Record<string, string>; body: string }>;
  };
}

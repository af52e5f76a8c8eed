/**
 * Types for routines. Copy this file into your `routines/` folder:
 *
 *   import type { Api, InputParameters, Result } from "./jobnet";
 *   export default async function (p: InputParameters, api: Api): Promise<Result> { … }
 */

export interface JobParameters {
  owner: string;
  network: string;
  run: number;
  job: string;
  /** The run's business date, `YYYY-MM-DD`. */
  date: string;
}

export interface InputParameters extends JobParameters {
  callPlace: "input";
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

/** `rc` 0, or nothing, means ok. */
export type Result = { rc?: number; text?: string } | undefined;

export interface Api {
  variables: {
    get(name: string): Promise<string | null>;
    set(name: string, value: string | number): Promise<void>;
  };
  files: {
    exists(path: string): Promise<boolean>;
  };
}

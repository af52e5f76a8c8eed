import { nameKey } from "../../definitions/base/names.ts";

/* The events that a job can sleep on, besides those of conditions. They are stored, so their spelling is fixed. */

export const CLOCK_TOPIC = "clock";
export const MONITOR_HOLD_TOPIC = "hold of the monitor";

export const holdTopic = (runId: number): string => `hold of run ${runId}`;
export const runStartTopic = (runId: number): string => `start of run ${runId}`;
export const runEndTopic = (runId: number): string => `end of run ${runId}`;
export const recoveryTopic = (runId: number): string => `recovery in run ${runId}`;
export const resourceTopic = (runId: number): string => `resources of run ${runId}`;
export const runSymbolsTopic = (runId: number): string => `symbols of run ${runId}`;
export const runSymbolTopic = (runId: number, name: string): string => `symbol ${nameKey(name)} of run ${runId}`;
export const requestTopic = (jobId: number): string => `request of job ${jobId}`;
export const serviceTopic = (serviceId: number): string => `service ${serviceId}`;
export const serviceChangeTopic = (owner: string, name: string): string => `service of ${nameKey(`${owner}/${name}`)}`;
export const variableTopic = (name: string): string => `variable ${nameKey(name)}`;
export const masterSymbolsTopic = (owner: string, table: string): string =>
  `symbols of ${nameKey(`${owner}/${table}`)}`;

import { sameName } from "../definitions/base/names.ts";
import { parseOrRefuse } from "../definitions/base/schema-findings.ts";
import { writersIn } from "../definitions/base/writer.ts";
import { variableName } from "../definitions/kinds/inputs.ts";
import { LOCAL_NODE } from "../definitions/kinds/node.ts";
import { type Caller, routineUser } from "../monitor/core/work.ts";
import type { Monitor } from "../monitor/monitor.ts";
import type { Actor } from "../monitor/rights/actor.ts";
import { actorNamed, actorOfOwner } from "../monitor/rights/actor.ts";
import type { HostApi } from "../sandbox/sandbox.ts";
import { findVariable } from "../store/queries/variables.ts";
import { type Client, type InputOf, localClient, type OperationName, type OutputOf } from "./index.ts";
import { systemViews } from "./routines/system-views.ts";
import type { RoutineFolders } from "./system/grants.ts";

type Part = "owner" | "network" | "run" | "job";

const OWNER: Part[] = ["owner"];
const NETWORK: Part[] = [...OWNER, "network"];
const RUN: Part[] = [...NETWORK, "run"];
const JOB: Part[] = [...RUN, "job"];

/** Functions that take an operation's input as it is, with the parts of an address that default to the caller's. */
const READING: Record<string, [OperationName, Part[]]> = {
  "runs.show": ["showRun", RUN],
  "runs.list": ["listRuns", OWNER],
  "jobs.why": ["why", JOB],
  "conditions.list": ["listConditions", NETWORK],
  "symbols.list": ["listActiveSymbols", JOB],
  "symbols.listMaster": ["listMasterSymbols", OWNER],
  "resources.list": ["listResources", []],
  "calendars.day": ["calendarDay", OWNER],
  "calendars.dates": ["listDates", NETWORK],
  "log.list": ["listLog", OWNER],
};

const CHANGING: Record<string, [OperationName, Part[]]> = {
  activation: ["activation", OWNER],
  "runs.activate": ["activate", OWNER],
  "runs.steer": ["steerRun", RUN],
  "runs.setTimes": ["setRunTimeFrame", RUN],
  "jobs.steer": ["steerJob", JOB],
  "jobs.setTimes": ["setJobTimeFrame", JOB],
  "conditions.set": ["setConditions", NETWORK],
  "conditions.delete": ["deleteConditions", NETWORK],
  "symbols.set": ["setActiveSymbols", RUN],
  "symbols.reset": ["resetActiveSymbol", RUN],
  "symbols.setMaster": ["setMasterSymbols", OWNER],
  "symbols.resetMaster": ["resetMasterSymbol", OWNER],
  "resources.set": ["setResource", []],
  "resources.allocate": ["allocateResource", RUN],
  "resources.release": ["releaseResource", RUN],
  "calendars.setDay": ["setCalendarDay", OWNER],
  "messages.send": ["send", []],
};

/** The caller's address fills in only as far as the input does not lead somewhere else. */
function withDefaults(given: unknown, parts: readonly Part[], caller: Caller): Record<string, unknown> {
  if (typeof given !== "object" && given !== undefined) throw new Error("give an object of parameters");
  const input: Record<string, unknown> = { ...given };
  for (const part of parts) {
    input[part] ??= caller[part];
    if (!sameName(String(input[part]), String(caller[part]))) break;
  }
  return input;
}

function actorFor({ store }: Monitor, caller: Caller): Actor {
  if (caller.user === undefined)
    return { ...actorOfOwner(store, caller.owner), name: routineUser(caller.routine), caller };
  const user = actorNamed(store, caller.user);
  if (!user) throw new Error(`the user ${caller.user} has been deleted`);
  return { ...user, language: "en", caller };
}

/** What a routine can do besides computing: the operations, with its owner's rights, and the granted views. */
export function routineApi(monitor: Monitor, folders: RoutineFolders, caller: Caller): HostApi {
  const { owner } = caller;
  const client: Client = (name, input) => localClient({ monitor, actor: actorFor(monitor, caller) })(name, input);
  const call = <Name extends OperationName>(name: Name, given: unknown, parts: Part[] = []): Promise<OutputOf<Name>> =>
    client(name, withDefaults(given, parts, caller) as InputOf<Name>);
  const changing = (): void => {
    if (caller.isRehearsal) throw new Error("nothing can be changed while JCL or a value is only being checked");
  };
  const change: typeof call = (...parameters) => {
    changing();
    return call(...parameters);
  };
  const offer = (table: typeof READING, through: typeof call): HostApi =>
    Object.fromEntries(
      Object.entries(table).map(([key, [name, parts]]) => [key, (given: unknown) => through(name, given, parts)]),
    );

  return {
    ...offer(READING, call),
    ...offer(CHANGING, change),
    ...systemViews(monitor, folders, owner, changing),
    "conditions.test": async (given) =>
      (await call("listConditions", { ...(given as object), limit: 1 }, NETWORK)).conditions.length > 0,
    "symbols.get": async (name) => {
      const { symbols } = await call("listActiveSymbols", { name }, JOB);
      const symbol = symbols.find((one) => sameName(one.name, String(name)));
      if (symbol?.secret) throw new Error(`symbol ${name} is secret`);
      return symbol && symbol.values.length !== 1 ? symbol.values : (symbol?.values[0] ?? null);
    },
    "variables.get": (name) => {
      const row = findVariable(monitor.store, { node: LOCAL_NODE, name: parseOrRefuse(variableName, name) });
      caller.read.push(...writersIn(row?.writers ?? null));
      return row?.value ?? null;
    },
    "variables.set": (name, value) =>
      change("setJobVariable", { name, value: typeof value === "number" ? String(value) : value }),
    "variables.delete": (name) => change("deleteJobVariable", { name }),
    "log.write": (text, code) => change("writeLog", { text, code }),
  };
}

import { notFound } from "../../messages/refusal.ts";
import { plural } from "../../messages/wording.ts";
import type { Client, OperationName } from "../../operations/index.ts";
import { goOn } from "./cookies.ts";
import { ownPath, type Pages } from "./visit.ts";

/** The operations that a plain form can stand for: its fields are the input. */
export const ACTIONS = [
  "steerRun",
  "steerJob",
  "releaseNetwork",
  "regenerateJcl",
  "holdMonitor",
  "releaseMonitor",
  "pauseSchedule",
  "resumeSchedule",
  "moveActivation",
  "cancelActivation",
  "setConditions",
  "deleteConditions",
  "setResource",
  "releaseResource",
  "logonNode",
  "logoffNode",
  "settleJob",
  "confirmMail",
  "deleteMail",
  "retryOutbox",
  "discardMessage",
  "grantAccess",
  "revokeAccess",
  "deleteDefinition",
  "deleteUser",
  "setPassword",
  "setLanguage",
  "revokeToken",
] as const satisfies OperationName[];

export type ActionName = (typeof ACTIONS)[number];

export const actionPages: Pages = {
  async "POST /do/:name"({ c, client, params, form: { back, ...fields } }) {
    const name = ACTIONS.find((known) => known === params.name);
    if (!name) throw notFound(`The action ${params.name}`);
    const input = Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== ""));
    const result = await client(name, input as Parameters<Client>[1] as never);
    const done = name === "setConditions" ? "set" : "deleted";
    return goOn(
      c,
      ownPath(back),
      "text" in result ? result.text : `${plural(result.conditions.length, "condition")} ${done}`,
    );
  },
};

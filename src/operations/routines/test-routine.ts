import { z } from "zod";
import { fields, name, oneOf } from "../../definitions/base/values.ts";
import { systemIdentity } from "../../definitions/kinds/definition.ts";
import { timezoneOf } from "../../definitions/kinds/settings.ts";
import { notFound } from "../../messages/refusal.ts";
import { isAdministrator } from "../../monitor/rights/actor.ts";
import { CALL_PLACES, type CallPlace, callRoutine } from "../../monitor/routines/call-routine.ts";
import { findDefinition } from "../../store/queries/definitions.ts";
import { localDay } from "../../time/zoned-time.ts";
import { operation } from "../base/operation.ts";
import { requireOwner } from "../base/rights.ts";

/** What each call place adds to `p`, made up. */
const SAMPLES: Record<CallPlace, object> = {
  input: {},
  "end-of-job-check": { attempt: 1, exitCode: 0, signal: null, elapsedMs: 1000, sysout: "" },
  "end-of-job-action": { attempt: 1, exitCode: 0, ok: true, message: "Ended ok" },
  job: { attempt: 1 },
  application: { user: "admin", input: {} },
  resource: { resource: "SAMPLE", quantity: 1, used: 0 },
  "symbol-check": { symbol: "SAMPLE", value: "sample" },
  "symbol-function": { parameters: [] },
  "symbol-not-found": { symbol: "SAMPLE" },
  activation: { origin: "manual", activatedBy: "admin" },
  submission: { attempt: 1, jcl: "echo sample\n" },
  message: { to: "OPERATORS", message: { subject: "Sample", text: "A sample" } },
};

export const testRoutine = operation({
  summary: "Call a routine with sample parameters. Its API is the real one",
  input: fields({
    name,
    owner: name.optional().describe("With whose rights; the default is the user's own."),
    callPlace: oneOf(...CALL_PLACES).default("input"),
    parameters: z.record(z.string(), z.unknown()).optional().describe("Take the place of the sample ones in p."),
  }),
  output: z.object({
    p: z.record(z.string(), z.unknown()),
    output: z.array(z.string()),
    reply: z.looseObject({ rc: z.int(), text: z.string() }).nullable(),
    failure: z.string().nullable(),
  }),
  async run({ monitor, actor }, { name: routine, owner = actor.owner, callPlace, parameters }) {
    requireOwner(actor, owner);
    if (!findDefinition(monitor.store, systemIdentity("routine", routine))) throw notFound(`The routine ${routine}`);
    const { nowMs, settings } = monitor.view();
    const date = localDay(nowMs, timezoneOf({}, settings));
    const p = {
      network: "SAMPLE",
      run: 1,
      job: "SAMPLE",
      date,
      ...SAMPLES[callPlace],
      ...parameters,
      callPlace,
      owner,
    };
    const output: string[] = [];
    const result = await callRoutine(monitor, routine, p, {
      output,
      user: isAdministrator(actor) ? undefined : actor.name,
    });
    return {
      p,
      output,
      ...("failure" in result ? { reply: null, failure: result.failure } : { reply: { ...result }, failure: null }),
    };
  },
});

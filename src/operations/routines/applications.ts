import { z } from "zod";
import { parseOrRefuse } from "../../definitions/base/schema-findings.ts";
import { fields, name, text } from "../../definitions/base/values.ts";
import { formSchema } from "../../definitions/kinds/application.ts";
import { systemIdentity } from "../../definitions/kinds/definition.ts";
import { message } from "../../messages/message.ts";
import { notFound, Refusal } from "../../messages/refusal.ts";
import { callRoutine } from "../../monitor/routines/call-routine.ts";
import { sheetSchema } from "../../reports/sheet.ts";
import { applicationRoutines, findDefinition } from "../../store/queries/definitions.ts";
import { operation } from "../base/operation.ts";
import { requireOwner } from "../base/rights.ts";

export const listApplications = operation({
  summary: "List the routines that are in the menu, with their forms",
  input: fields({}),
  output: z.object({
    applications: z.array(
      z.object({
        name: z.string(),
        menu: z.string(),
        form: z.array(
          z.object({
            name: z.string(),
            label: z.string().optional(),
            type: z.enum(["text", "number", "date"]),
            choices: z.array(z.string()).optional(),
            default: z.string().optional(),
            required: z.boolean(),
          }),
        ),
      }),
    ),
  }),
  run: ({ monitor }) => ({ applications: applicationRoutines(monitor.store) }),
});

export const runApplication = operation({
  summary: "Call an application, with the user's own rights",
  input: fields({
    name,
    owner: name.optional().describe("p.owner; the default is the user's own."),
    input: z.record(z.string(), text).default({}).describe("The form's fields."),
  }),
  output: sheetSchema,
  async run({ monitor, actor }, { name: wanted, owner = actor.owner, input: typed }) {
    requireOwner(actor, owner);
    const routine = findDefinition(monitor.store, systemIdentity("routine", wanted));
    if (!routine?.application) throw notFound(`The application ${wanted}`);
    const input = parseOrRefuse(formSchema(routine.application), typed);
    const application = routine.name;
    monitor.transact(actor.name, (work) => work.log(message("applicationCalled", { application }), { owner }));
    const p = { callPlace: "application", owner, user: actor.name, input } as const;
    const result = await callRoutine(monitor, application, p, { user: actor.name });
    if ("failure" in result || result.rc !== 0) {
      const reason = "failure" in result ? result.failure : result.text || `rc ${result.rc}`;
      throw new Refusal("conflict", message("applicationFailed", { application, reason }));
    }
    const { text: title, rows = [], columns = Object.keys(rows[0] ?? {}) } = result;
    return {
      title: title || routine.application.menu,
      columns: columns.map((heading) => ({ name: heading, type: "text" as const })),
      rows: rows.map((row) =>
        columns.map(
          (heading, index) =>
            (Array.isArray(row) ? row[index] : Object.hasOwn(row, heading) ? row[heading] : null) ?? null,
        ),
      ),
      more: false,
    };
  },
});

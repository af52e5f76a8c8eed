import { z } from "zod";
import { isoTime } from "../calendar/zoned-time.ts";
import { fields, filledText, integer, name, text } from "../definitions/values.ts";
import { listLogRows } from "../store/log.ts";
import type { Row } from "../store/tables.ts";
import { listLimit, runNumber } from "./find.ts";
import { done, doneSchema, operation } from "./operation.ts";
import { listedOwner } from "./rights.ts";
import { instant } from "./run-views.ts";

/** What an entry is about. */
export const subjectFields = {
  owner: z.string().nullable(),
  network: z.string().nullable(),
  run: z.int().nullable(),
  job: z.string().nullable(),
};

export const logEntrySchema = z.object({
  id: z.int(),
  at: instant,
  user: z.string(),
  code: z.string(),
  ...subjectFields,
  text: z.string(),
});

export type LogEntry = z.output<typeof logEntrySchema>;

export function logEntry(row: Row<"log">): LogEntry {
  return { ...row, at: isoTime(row.at) };
}

export const listLog = operation({
  summary: "List the newest entries of the log, in the order of writing",
  input: fields({
    owner: name.optional(),
    network: name.optional(),
    run: runNumber.optional(),
    job: name.optional(),
    code: name.optional(),
    user: text.optional(),
    after: integer(0, Number.MAX_SAFE_INTEGER).optional().describe("List the entries that follow this id instead."),
    limit: listLimit,
  }),
  output: z.object({ entries: z.array(logEntrySchema) }),
  run: ({ monitor, actor }, filter) => ({
    entries: listLogRows(monitor.store, { ...filter, owner: listedOwner(actor, filter.owner) }).map(logEntry),
  }),
});

export const writeLog = operation({
  summary: "Write an entry of your own into the log",
  input: fields({
    text: filledText.max(4000),
    code: integer(8000, 8999).default(8000).describe("Becomes EOR8000 to EOR8999."),
  }),
  output: doneSchema,
  run: ({ monitor, actor }, { code, text }) =>
    monitor.transact(actor.name, (work) =>
      done(work, { code: `EOR${code}`, text }, actor.caller ?? { owner: actor.owner }),
    ),
});

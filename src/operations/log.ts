import { z } from "zod";
import { isoTime } from "../calendar/zoned-time.ts";
import { fields, filledText, integer, namePattern, text } from "../definitions/values.ts";
import { listLogRows } from "../store/log.ts";
import type { Row } from "../store/tables.ts";
import { dayRange, entryId, instantsOf, listLimit, networkFilter, runNumber } from "./find.ts";
import { done, doneSchema, operation } from "./operation.ts";
import { narrowed } from "./rights.ts";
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
    ...networkFilter,
    run: runNumber.optional(),
    job: namePattern.optional(),
    code: namePattern.optional(),
    search: text.max(200).optional().describe("A part of the text."),
    ...dayRange,
    before: entryId.optional().describe("List the entries that come before this id."),
    user: text.optional(),
    after: integer(0, Number.MAX_SAFE_INTEGER).optional().describe("List the entries that follow this id instead."),
    limit: listLimit,
  }),
  output: z.object({ entries: z.array(logEntrySchema) }),
  run: ({ monitor, actor }, filter) => ({
    entries: listLogRows(monitor.store, { ...narrowed(actor, filter), ...instantsOf(monitor.view(), filter) }).map(
      logEntry,
    ),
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

import { z } from "zod";
import { fields, filledText, integer, namePattern, text } from "../../definitions/base/values.ts";
import { reachesAll } from "../../monitor/rights/actor.ts";
import { concealerFor } from "../../monitor/rights/conceal.ts";
import type { Row } from "../../store/engine/tables.ts";
import { listLogRows } from "../../store/queries/log.ts";
import { isoTime } from "../../time/zoned-time.ts";
import { dayRange, entryId, instantsOf, listLimit, networkFilter, runNumber } from "../base/find.ts";
import { done, doneSchema, operation } from "../base/operation.ts";
import { narrowed } from "../base/rights.ts";
import { instant } from "../base/run-views.ts";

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
  run({ monitor, actor }, filter) {
    const rows = listLogRows(monitor.store, { ...narrowed(actor, filter), ...instantsOf(monitor.view(), filter) });
    const search = reachesAll(actor) ? undefined : filter.search?.toLowerCase();
    // What is concealed cannot be searched for.
    const conceal = concealerFor(monitor.store, [actor]);
    return {
      entries: rows.filter(({ text }) => !search || conceal(text).toLowerCase().includes(search)).map(logEntry),
    };
  },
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

import { isPattern } from "../../definitions/base/names.ts";
import { fields, integer, namePattern, oneOf, text } from "../../definitions/base/values.ts";
import { inLanguage } from "../../messages/language.ts";
import { invalid } from "../../messages/refusal.ts";
import { endOfJobOf, inputsOf } from "../../reports/describe-parts.ts";
import { REPORT_NAMES, REPORTS } from "../../reports/index.ts";
import { SHORT_COLUMNS } from "../../reports/plans.ts";
import { JOB_COLUMNS, type PlacedJob, type Report, selectedJobs } from "../../reports/selection.ts";
import { type Columns, sheetOf, sheetSchema } from "../../reports/sheet.ts";
import { dayRange, instantsOf, listLimit, networkFilter } from "../base/find.ts";
import { type Operation, operation } from "../base/operation.ts";
import { narrowed, requireRight } from "../base/rights.ts";

export const report = operation({
  summary: "A report or cross-reference, as a table",
  input: fields({
    report: oneOf(...REPORT_NAMES),
    ...networkFilter,
    job: namePattern.optional(),
    ...dayRange,
    search: text.max(200).optional(),
    limit: integer(1, 100_000).default(10_000),
  }),
  output: sheetSchema,
  run({ monitor, actor }, input) {
    const { title, takes, make }: Report = REPORTS[input.report];
    const idle = (["job", "search", "from", "to"] as const).find(
      (key) => input[key] !== undefined && !takes.includes(key),
    );
    if (idle) throw invalid(`the report ${input.report} takes no ${idle}`);
    if ([input.owner, input.network, input.job].some((one) => one && isPattern(one)))
      requireRight(actor, "reportPatterns");
    const work = monitor.view();
    const sheet = make(work, { ...narrowed(actor, input), ...instantsOf(work, input) }, title);
    const [code = -1, message = -1] = ["Code", "Message"].map((name) =>
      sheet.columns.findIndex((column) => column.name === name),
    );
    if (message >= 0)
      for (const row of sheet.rows) row[message] = inLanguage(String(row[message]), actor.language, String(row[code]));
    return sheet;
  },
});

const jobSelection = fields({ ...networkFilter, job: namePattern.optional(), limit: listLimit });

function jobListing<Part extends object>(
  title: string,
  partsOf: (placed: PlacedJob) => Part[],
  columns: Columns<PlacedJob & Part>,
): Operation<typeof jobSelection, typeof sheetSchema> {
  return operation({
    summary: `${title}, as a table`,
    input: jobSelection,
    output: sheetSchema,
    run({ monitor, actor }, input) {
      const jobs = selectedJobs(monitor.view(), narrowed(actor, input));
      return sheetOf(
        title,
        jobs.flatMap((placed) => partsOf(placed).map((part) => ({ ...placed, ...part }))),
        columns,
        input.limit,
      );
    },
  });
}

export const listJobDefinitions = jobListing("Master jobs", () => [{}], SHORT_COLUMNS);

export const listInputs = jobListing(
  "Prerequisites of master jobs",
  ({ job }) => inputsOf(job).map((input) => ({ input })),
  {
    ...JOB_COLUMNS,
    Prerequisite: ({ input }) => input,
  },
);

export const listEndOfJob = jobListing("End-of-job checks and actions of master jobs", ({ job }) => endOfJobOf(job), {
  ...JOB_COLUMNS,
  Event: ({ event }) => event,
  Action: ({ action }) => action,
});

import * as xref from "./cross-references.ts";
import * as history from "./history.ts";
import * as plans from "./plans.ts";
import type { Report } from "./selection.ts";

const DAYS = ["from", "to"] as const;
const JOBS_ON_DAYS = ["job", ...DAYS] as const;

const crossReference = (title: string, make: Report["make"], ...takes: Report["takes"]): Report => ({
  title,
  rights: ["crossReferences"],
  takes,
  make,
});

export const REPORTS = {
  "ended-ok": { title: "Jobs that ended ok", rights: ["reportCompleted"], takes: JOBS_ON_DAYS, make: history.endedOk },
  "ended-not-ok": {
    title: "Jobs that ended not ok",
    rights: ["reportFailed"],
    takes: JOBS_ON_DAYS,
    make: history.endedNotOk,
  },
  "not-started": {
    title: "Jobs that were not started",
    rights: ["reportFailed"],
    takes: JOBS_ON_DAYS,
    make: history.notStarted,
  },
  "not-activated": {
    title: "Networks that were not activated",
    rights: ["reportActivations"],
    takes: DAYS,
    make: history.notActivated,
  },
  accounting: { title: "Accounting", rights: ["reportAccounting"], takes: JOBS_ON_DAYS, make: history.accounting },
  description: {
    title: "Network description",
    rights: ["reportDescription"],
    takes: ["job"],
    make: plans.descriptionReport,
  },
  details: { title: "Network description with JCL", rights: ["reportDetails"], takes: ["job"], make: plans.details },
  "job-flow": { title: "Job flow", rights: ["reportFlow"], takes: [], make: plans.jobFlow },
  schedule: { title: "Schedule overview", rights: ["reportSchedule"], takes: DAYS, make: plans.schedule },
  "xref-routines": crossReference("Uses of routines", xref.usesOfKind("routine"), "search"),
  "xref-tables": crossReference("Uses of symbol tables", xref.usesOfKind("symbols"), "search"),
  "xref-symbols": {
    ...crossReference("Symbol search", xref.symbolSearch, "search"),
    rights: ["crossReferences", "symbols:read"],
  },
  "xref-jcl": { ...crossReference("Uses of JCL", xref.jcl, "job", "search"), rights: ["crossReferences", "jcl:read"] },
  "xref-nodes": crossReference("Uses of nodes", xref.nodesReport, "job"),
  "xref-resources": crossReference("Uses of resources", xref.usesOfKind("resource"), "search"),
  "xref-undefined": crossReference("Undefined objects", xref.undefinedObjects),
} satisfies Record<string, Report>;

export type ReportName = keyof typeof REPORTS;
export const REPORT_NAMES = Object.keys(REPORTS) as [ReportName, ...ReportName[]];

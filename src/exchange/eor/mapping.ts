import type { Kind } from "../../definitions/kinds/definition.ts";

/*
 * How the object types and keywords of an export file stand for definitions. A keyword that is not named here is made
 * of its key's path: `endOfJob.maxExitCode` would be END-OF-JOB-MAX-EXIT-CODE. docs/exchange.md says which names are confirmed.
 */

export interface ObjectType {
  readonly kind: Kind;
  /** What one object is: the definition (a network without its jobs), or a part of a network. */
  readonly holds: "definition" | "job" | "check" | "jcl";
  /** For a key's path, its keyword; those below it begin with that. */
  readonly names: Record<string, string>;
  /** Other spellings that are read. */
  readonly aliases?: Record<string, string>;
}

const JOB_KEYS = { owner: "OWNER", ofNetwork: "NETWORK", ofVersion: "NETWORK-VERSION", ofJob: "JOB" };
const FRAME = { earliestStart: "EST", latestStart: "LST" };

export const OBJECT_TYPES = {
  "NETWORK-MASTER": {
    kind: "network",
    holds: "definition",
    names: {
      ...FRAME,
      name: "NETWORK",
      version: "NETWORK-VERSION",
      node: "DEF-EX-NODE",
      jclNode: "DEF-JCL-NODE",
      submitUser: "DEF-SUBMIT-USERID",
      submitGroup: "DEF-SUMBIT-GROUP",
      symbolTable: "DEF-SYMBOL-TABLE",
      escapes: "DEF-ESC",
      resources: "RESOURCE",
    },
    aliases: { "DEF-SUBMIT-GROUP": "DEF-SUMBIT-GROUP" },
  },
  "JOB-MASTER": {
    kind: "network",
    holds: "job",
    names: {
      ...JOB_KEYS,
      ...FRAME,
      script: "JCL",
      network: "SUB-NETWORK",
      node: "EXECUTION-NODE",
      submitUser: "SUBMIT-USERID",
      escapes: "ESC",
      inputs: "IN",
      "inputs.": "IN-CONDITION-ENTRY",
      outputs: "OUT",
      "outputs.": "OUT-CONDITION-ENTRY",
      resources: "RESOURCE",
      endOfJob: "EOJ",
      "endOfJob.checks": "EOJ-CHECK",
    },
    aliases: { "EX-NODE": "EXECUTION-NODE" },
  },
  "EOJ-CHECK-MASTER": { kind: "network", holds: "check", names: { ...JOB_KEYS, actions: "ACTION" } },
  /** With JOB, that job's JCL; else a member. */
  "JCL-MASTER": { kind: "member", holds: "jcl", names: { ...JOB_KEYS, name: "MEMBER", text: "JCL" } },
  "SYMBOL-MASTER": {
    kind: "symbols",
    holds: "definition",
    names: { name: "SYMBOL-TABLE", version: "SYMTAB-VERSION", symbols: "SYMBOL" },
  },
  CALENDAR: {
    kind: "calendar",
    holds: "definition",
    names: { name: "CALENDAR", holidays: "HOLIDAY", extraWorkdays: "EXTRA-WORKDAY" },
  },
  SCHEDULE: { kind: "schedule", holds: "definition", names: { name: "SCHEDULE", dates: "EX-DATE" } },
  "RESOURCE-DEFINITION": { kind: "resource", holds: "definition", names: { name: "RESOURCE" } },
  "NODE-DEFINITION": {
    kind: "node",
    holds: "definition",
    names: { name: "NODE", number: "NODE-NUMBER", type: "NODE-TYPE", members: "MEMBER" },
  },
  "USER-ROUTINE": { kind: "routine", holds: "definition", names: { name: "ROUTINE" } },
  DEFAULTS: { kind: "settings", holds: "definition", names: { defaults: "DEF" } },
} satisfies Record<string, ObjectType>;

export type TypeName = keyof typeof OBJECT_TYPES;

export const TYPE_ALIASES: Record<string, TypeName> = { JOB: "JOB-MASTER" };

/** Keys whose text is written as one occurrence of the keyword for each line. */
export const LINE_KEYS = new Set(["script", "macro", "text", "source", "description", "data.text", "data.macro"]);

/** A description that fits is written as this. */
export const SHORT_DESCRIPTION = { keyword: "SHDESC", maxLength: 70 };

/** Keywords that are no key of a definition. `state` is accepted and not kept; `foreign` has no equivalent, and is a loss. */
export const OTHER_KEYWORDS: Record<string, "state" | "foreign" | "last-run" | "grant" | "job-type"> = {
  "MOD-USER": "state",
  "MOD-TIME": "state",
  "LAST-SUBMIT-RUN": "state",
  "LAST-ACT": "state",
  "LAST-SCH-XT": "state",
  "EXTRACTED-UNTIL": "state",
  "LAST-RUN": "last-run",
  GRANT: "grant",
  "JOB-TYPE": "job-type",
  ...Object.fromEntries(
    [
      "FILE",
      "VOLSER",
      "FILE-PSWD",
      "JCL-LOCATION",
      "SUBMIT-PSWD",
      "BS2000-USERID",
      "SUBMIT-JOB-CLASS",
      "SYSOUT-CATID",
      "SYSOUT-USERID",
      "ACCOUNT-NO",
      "SYMTAB-VERSION",
      "JCL-USERID",
      "JCL-GROUP",
    ].map((word) => [`DEF-${word}`, "foreign"]),
  ),
};

export const JOB_TYPE_CODES = ["JOB", "MAC", "DUM", "NET", "NAT", "DAT", "SRV", "STC"];

import { z } from "zod";
import {
  duration,
  fields,
  filledText,
  flag,
  integer,
  listOf,
  matching,
  name,
  oneOf,
  timezone,
} from "../base/values.ts";
import { searchText } from "./actions.ts";
import { accountName, systemDefaultsSchema } from "./defaults.ts";
import { oidcSchema } from "./login.ts";

const absolutePath = matching(/^\/[^\0]*$/, "is not an absolute path");

export const settingsSchema = fields({
  kind: z.literal("settings"),
  timezone: timezone.optional().describe("For networks that name none; the default is the machine's."),
  maxRunningJobs: integer(1, 100_000).default(64).describe("How many jobs may run at once on the daemon's machine."),
  pollInterval: duration("100ms").default("2s").describe("How often a file or routine input is looked at."),
  extractAhead: duration("1m").default("1d").describe("How far ahead starts are planned."),
  activationLead: duration().default("0s").describe("How long before its start a scheduled run is activated."),
  maxClockJump: duration("2d").default("31d").describe("A clock that is further ahead is not believed."),
  maxRunNumber: integer(1, 1_000_000_000).default(9_999_999).describe("After it, run numbers begin again at 1."),
  retention: fields({
    runs: duration().default("14d").describe("After the end of a run that is ok."),
    failedRuns: duration().default("90d").describe("After the end of a run that is not ok."),
    sysout: duration().optional().describe("After the end of a run that is ok; the default is as long as the run."),
    conditions: duration().default("100d").describe("After a condition was set."),
    log: duration().default("180d"),
  }).prefault({}),
  defaults: systemDefaultsSchema.optional().describe("For what neither a job nor its network sets."),
  messageCodes: listOf(fields({ code: searchText, severity: integer(0, 4095) }), 1000)
    .optional()
    .describe("Searched in every sysout; the highest severity found counts like an exit code."),
  smtp: fields({
    host: filledText,
    port: integer(1, 65_535).optional().describe("The default is 25, or 465 with tls: implicit."),
    from: filledText,
    tls: oneOf("starttls", "implicit", "none").optional().describe("The default is starttls, and none for loopback."),
    user: filledText.optional(),
    passwordFile: filledText.optional().describe("Read at each delivery; relative to systemd's credentials folder."),
  })
    .refine(({ user, passwordFile }) => !user === !passwordFile, '"user" and "passwordFile" go together')
    .optional(),
  consoleUrl: matching(/^https?:\/\/[\w.:[\]-]+(\/[\w.~%-]+)*\/?$/i, "is not like https://HOST:PORT")
    .optional()
    .describe("Where people reach the console. With it, e-mail and webhooks link to their job."),
  exits: fields({
    activation: name.optional(),
    submission: name.optional(),
    message: name.optional(),
    symbolNotFound: name.optional(),
  })
    .optional()
    .describe("Routines that are called for every run, job or message."),
  grants: listOf(
    fields({
      owner: name,
      read: listOf(absolutePath).optional().describe("Files and folders that its routines may read."),
      write: listOf(absolutePath).optional().describe("Those that they may also write."),
      hosts: listOf(
        matching(/^(\*\.)?([\w.-]+|\[[\da-f:]+\])(:\d{1,5})?$/i, "is not HOST, HOST:PORT or *.DOMAIN"),
      ).optional(),
      processes: flag.optional().describe("They may list the machine's processes."),
      nodes: listOf(name).optional().describe("Nodes and groups that its routines, and its jobs if confined, may use."),
      consoles: listOf(name).optional().describe("z/OS nodes on which its routines may issue operator commands."),
      submitUsers: listOf(accountName).optional().describe("Its jobs run only as these; the first is the default."),
      submitGroups: listOf(accountName).optional(),
    }),
  ).optional(),
  login: fields({ oidc: oidcSchema.optional().describe("Single sign-on with OpenID Connect.") }).optional(),
  routines: fields({
    timeout: duration("100ms").default("5s").describe("The time cap of one call of a routine or macro."),
    memoryMb: integer(16, 1024).default(64).describe("The memory cap of one call."),
  }).prefault({}),
});

export type Settings = z.output<typeof settingsSchema>;

export function timezoneOf(network: { readonly timezone?: string | undefined }, settings: Settings): string {
  return network.timezone ?? settings.timezone ?? Temporal.Now.timeZoneId();
}

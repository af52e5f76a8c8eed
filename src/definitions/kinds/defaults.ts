import { z } from "zod";
import { SIZE_PATTERN } from "../base/size.ts";
import { duration, fields, filledText, matching, name, oneOf, text } from "../base/values.ts";
import type { NamedEncoding } from "../parse/decode-text.ts";
import { ENCODINGS, encodingNamed } from "../parse/decode-text.ts";
import { maxExitCode } from "./end-of-job.ts";
import { slurmSchema } from "./node.ts";

const escapeCharacter = matching(
  /^[^\p{L}\p{N}\s_.,<>{}!?*'"\\-]$/u,
  "cannot be an escape; use one sign such as §, @, ^ or %",
);

const environmentName = matching(
  /^(?!JOBNET_|jobnet_)[A-Za-z_]\w*$/,
  'cannot be set; a variable has letters, digits and "_", and names that start with JOBNET_ are reserved',
);

const size = matching(SIZE_PATTERN, "is not a size; write it like 500KB, 100MB or 2GB");

const encoding = z.preprocess((given) => encodingNamed(String(given)) ?? given, oneOf(...ENCODINGS)) as z.ZodType<
  NamedEncoding,
  string
>;

export const accountName = matching(/^\w[\w.@-]{0,63}$/, "is not the name of a user or group");

/** What a job may set for itself, and else takes from its network, its operating system's defaults or the system's. */
export const inheritedFields = {
  env: z.record(environmentName, text).optional().describe("Environment variables; values may hold symbols."),
  cwd: filledText.optional().describe("The working folder; it may hold symbols."),
  escapes: fields({
    activation: escapeCharacter.optional(),
    submission: escapeCharacter.optional().describe("There is none by default."),
  }).optional(),
  node: name.optional().describe("Where it runs: the name or number of a node or group. The default is local."),
  jclNode: name.optional().describe("Where its scriptFile is; the default is its node."),
  slurm: slurmSchema.optional().describe("What it asks of a Slurm node."),
  submitUser: accountName.optional().describe("The account that it runs as."),
  submitGroup: accountName.optional().describe("Its primary group; the default is the account's own."),
  killAfter: duration().optional().describe("Between SIGTERM and SIGKILL when it is stopped; the default is 10s."),
  maxSysout: size.optional().describe("A local job that writes more is stopped, and ends not ok."),
  maxMemory: size.optional().describe("A local job whose processes hold more is stopped, and ends not ok."),
  encoding: encoding.optional().describe("Of its output; by default UTF-8, UTF-16 or Windows-1252, as it shows."),
};

const defaultsSchema = fields({ ...inheritedFields, maxExitCode });

export const systemDefaultsSchema = fields({
  ...defaultsSchema.shape,
  unix: defaultsSchema.optional().describe("For jobs on UNIX nodes; it comes before the rest."),
  zos: fields({ escapes: inheritedFields.escapes, killAfter: inheritedFields.killAfter, maxExitCode })
    .optional()
    .describe("For jobs on z/OS nodes, likewise."),
});

export type Defaults = z.output<typeof defaultsSchema>;

/** Later levels win; `env`, `escapes` and `slurm` are merged key by key. */
export function mergeDefaults(...levels: (Defaults | undefined)[]): Defaults {
  const last = <Key extends keyof Defaults>(key: Key): Defaults[Key] =>
    levels.findLast((level) => level?.[key] !== undefined)?.[key];
  const merged = <Key extends "env" | "escapes" | "slurm">(key: Key): Defaults[Key] =>
    last(key) && Object.assign({}, ...levels.map((level) => level?.[key]));
  return {
    env: merged("env"),
    escapes: merged("escapes"),
    cwd: last("cwd"),
    node: last("node"),
    jclNode: last("jclNode"),
    slurm: merged("slurm"),
    submitUser: last("submitUser"),
    submitGroup: last("submitGroup"),
    killAfter: last("killAfter"),
    maxSysout: last("maxSysout"),
    maxMemory: last("maxMemory"),
    encoding: last("encoding"),
    maxExitCode: last("maxExitCode"),
  };
}

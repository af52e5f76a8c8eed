import { z } from "zod";
import { CODE_PAGES, codePageNamed } from "../base/code-pages.ts";
import { sameName } from "../base/names.ts";
import {
  description,
  duration,
  fields,
  filledText,
  flag,
  integer,
  listOf,
  matching,
  name,
  oneOf,
  text,
  textWithout,
} from "../base/values.ts";

export const LOCAL_NODE = "local";
export const NODE_TYPES = ["local", "ssh", "slurm", "zosmf", "command", "group"] as const;

/** OpenSSH and Slurm give quotes, backslashes and `${` in their own options a meaning. */
const optionPath = (start: string, problem: string): z.ZodString =>
  matching(new RegExp(`^${start}(?!.*\\$\\{)[^"\\\\\\p{Cc}]+$`, "u"), `${problem}, or holds a ", a \\ or \${`);
const daemonFile = optionPath("/", "is not an absolute path");
const slurmName = matching(/^\w[\w.,-]{0,127}$/, "is not a name of Slurm's");
const program = z.array(text).min(1, "name the program");

export const loginName = matching(/^[\w$#@][\w$#@.\\-]{0,63}$/, "is not the name of a user");

export const slurmSchema = fields({
  partition: slurmName.optional(),
  account: slurmName.optional(),
  cpus: integer(1, 100_000).optional(),
  memory: matching(/^[1-9]\d{0,8}[MGT]$/i, "is not an amount of memory; write it like 500M or 4G").optional(),
  time: duration("1s").optional().describe("Slurm's time limit; it is rounded up to minutes."),
});

export const nodeSchema = fields({
  kind: z.literal("node"),
  name,
  number: integer(1, 99_999).optional().describe("It can stand for the name."),
  description,
  type: oneOf(...NODE_TYPES),
  maxJobs: integer(1, 100_000).optional().describe("How many jobs may run on it at once; the default is 64."),
  every: duration("100ms").optional().describe("How often its running jobs are looked at; the default is 2s."),
  host: matching(/^[\w:][\w.:-]{0,252}$/, "is not a host name or address").optional(),
  port: integer(1, 65_535).optional(),
  user: loginName.optional(),
  passwordFile: filledText.optional().describe("For the user or the key; relative to systemd's credentials folder."),
  identityFile: daemonFile.optional(),
  knownHostsFile: daemonFile.optional(),
  configFile: daemonFile.optional().describe("Read instead of ~/.ssh/config."),
  spool: optionPath("", "is not a path")
    .optional()
    .describe("Its folder for jobs' files; the default is .jobnet/spool."),
  loginShell: flag.optional().describe("Its jobs get what the account's profile exports."),
  via: name.optional().describe("The ssh node that has Slurm's commands; the default is the daemon's machine."),
  slurm: slurmSchema.optional().describe("For what a job does not set."),
  url: matching(
    /^https?:\/\/([\w.-]+|\[[\da-f:]+\])(:\d{1,5})?(\/[\w~%-][\w.~%-]*)*\/?$/i,
    "is not like https://HOST:PORT or https://HOST:PORT/PATH",
  ).optional(),
  caFile: daemonFile.optional().describe("The certificates that the server's is checked against."),
  console: matching(/^[A-Z#$@][A-Z\d#$@]{1,7}$/i, "is not a console name").optional(),
  codePage: textWithout((page) =>
    codePageNamed(page) ? undefined : `is not a code page like IBM-1047; known are ${CODE_PAGES.join(", ")}`,
  )
    .optional()
    .describe("Of its JCL, spool and files; the default is IBM-1047."),
  programs: fields({ submit: program, status: program, cancel: program, output: program }).optional(),
  submitsOnce: flag.optional().describe("The submit program starts nothing for a key that it has had before."),
  members: listOf(name, 1000).optional(),
  choose: oneOf("first-available", "least-busy").optional().describe("The default is first-available."),
});

export type NodeDefinition = z.output<typeof nodeSchema>;
export type NodeType = NodeDefinition["type"];
export type SlurmOptions = z.output<typeof slurmSchema>;

/** A file on some node. */
export const placeSchema = fields({
  node: name.optional().describe("The default is the job's."),
  file: filledText.describe("A path, or on z/OS a data set; it may hold symbols."),
});

export type Place = z.output<typeof placeSchema>;

export const LOCAL: NodeDefinition = { kind: "node", name: LOCAL_NODE, type: "local" };

export function isLocal(name: string | null | undefined): boolean {
  return !name || sameName(name, LOCAL_NODE);
}

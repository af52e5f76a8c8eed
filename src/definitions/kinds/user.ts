import type { z } from "zod";
import { LANGUAGES } from "../../messages/language.ts";
import { DEFAULT_OWNER } from "../base/names.ts";
import { fields, listOf, matching, name, oneOf } from "../base/values.ts";

export const USER_TYPES = ["administrator", "operator", "general"] as const;
export type UserType = (typeof USER_TYPES)[number];

/** Each includes those before it. */
export const LEVELS = ["none", "read", "write", "delete"] as const;
type Level = (typeof LEVELS)[number];
type Permission = "no" | "yes";

/** Each right with its default for an operator and for a general user. An administrator has them all. */
const GRADED = {
  users: ["none", "none"],
  resources: ["delete", "none"],
  nodes: ["delete", "none"],
  defaults: ["none", "none"],
  mailboxes: ["delete", "none"],
  networks: ["none", "delete"],
  jobs: ["none", "delete"],
  prerequisites: ["none", "delete"],
  endOfJob: ["none", "delete"],
  jcl: ["none", "delete"],
  descriptions: ["none", "delete"],
  symbols: ["none", "delete"],
  calendars: ["none", "delete"],
  activeJobs: ["delete", "delete"],
  activePrerequisites: ["delete", "delete"],
  activeEndOfJob: ["delete", "delete"],
  activeJcl: ["delete", "delete"],
  conditions: ["delete", "delete"],
} as const satisfies Record<string, [Level, Level]>;

const SIMPLE = {
  monitor: ["yes", "no"],
  routines: ["no", "no"],
  special: ["no", "no"],
  importExport: ["no", "no"],
  reportPatterns: ["yes", "no"],
  reportFailed: ["no", "yes"],
  reportCompleted: ["no", "yes"],
  reportActivations: ["no", "yes"],
  reportDescription: ["no", "yes"],
  reportDetails: ["no", "yes"],
  reportSchedule: ["no", "yes"],
  reportFlow: ["no", "yes"],
  reportAccounting: ["no", "yes"],
  crossReferences: ["no", "yes"],
  mail: ["yes", "yes"],
  activate: ["yes", "yes"],
  resubmit: ["yes", "yes"],
  holdRelease: ["yes", "yes"],
  regenerateJcl: ["yes", "yes"],
  sysout: ["yes", "yes"],
  cancel: ["yes", "yes"],
  log: ["yes", "yes"],
} as const satisfies Record<string, [Permission, Permission]>;

export type GradedRight = keyof typeof GRADED;
type SimpleRight = keyof typeof SIMPLE;
export type Rights = Record<GradedRight, Level> & Record<SimpleRight, Permission>;
export type Right = SimpleRight | `${GradedRight}:${Exclude<Level, "none">}`;

function each<Value>(graded: (defaults: readonly string[]) => Value, simple = graded): Record<string, Value> {
  return Object.fromEntries([
    ...Object.entries(GRADED).map(([right, defaults]) => [right, graded(defaults)]),
    ...Object.entries(SIMPLE).map(([right, defaults]) => [right, simple(defaults)]),
  ]);
}

const DEFAULT_RIGHTS = {
  administrator: each(
    () => "delete",
    () => "yes",
  ),
  operator: each(([operator]) => operator),
  general: each(([, general]) => general),
} as Record<UserType, Rights>;

export function hasRight(rights: Rights, right: Right): boolean {
  const [key, level] = right.split(":") as [keyof Rights, Level | undefined];
  return level ? LEVELS.indexOf(rights[key] as Level) >= LEVELS.indexOf(level) : rights[key] === "yes";
}

/** The highest of each right that is held. */
export function heldRights(rights: Rights): Right[] {
  return Object.entries(rights).flatMap(([key, value]) =>
    value === "no" || value === "none" ? [] : ((value === "yes" ? key : `${key}:${value}`) as Right),
  );
}

const rightsSchema = fields(
  each<z.ZodType>(
    () => oneOf(...LEVELS).optional(),
    () => oneOf("yes", "no").optional(),
  ),
) as unknown as z.ZodType<Partial<Rights>, Record<string, string>>;

export const language = oneOf(...LANGUAGES, "1", "2").transform((word) =>
  word === "1" ? "en" : word === "2" ? "de" : word,
);

/** Of a user who exists. One of single sign-on may be named like an e-mail address. */
export const userName = matching(/^(?!.*\.\.)[\p{L}\p{N}_.@+-]{1,128}$/u, "is not the name of a user");

export const userSchema = fields({
  name,
  type: oneOf(...USER_TYPES).default("general"),
  owner: name.default(DEFAULT_OWNER).describe("The owner at logon."),
  owners: listOf(name, 1000).default([]).describe("Other owners that the user is linked to; SYSDBA reaches all."),
  mailboxes: listOf(name, 100).default([]),
  language: language.default("en"),
  rights: rightsSchema.default({}).describe("Those that differ from the defaults of the type."),
});

export type User = z.output<typeof userSchema>;

export function rightsOf({ type, rights }: Pick<User, "type" | "rights">): Rights {
  return { ...DEFAULT_RIGHTS[type], ...(type !== "administrator" && rights) };
}

/** What a grant on one network can allow. Any of them lets the grantee read. */
export const ACCESSES = ["read", "write", "delete", "operate"] as const;
export type Access = (typeof ACCESSES)[number];

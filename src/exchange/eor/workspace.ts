import type { z } from "zod";
import type { Finding } from "../../definitions/base/finding.ts";
import { DEFAULT_OWNER, nameKey } from "../../definitions/base/names.ts";
import { validate } from "../../definitions/base/schema-findings.ts";
import { versionedName } from "../../definitions/base/versions.ts";
import {
  type Catalog,
  type Definition,
  describeIdentity,
  documentSchemas,
  type Identity,
  identityAt,
  identityKey,
} from "../../definitions/kinds/definition.ts";
import { checkSchema } from "../../definitions/kinds/end-of-job.ts";
import { type Job, jobSchema, typesOf } from "../../definitions/kinds/job.ts";
import { networkSchema } from "../../definitions/kinds/network.ts";
import { listSome } from "../../messages/wording.ts";
import { OBJECT_TYPES } from "./mapping.ts";
import { merged } from "./merge.ts";
import type { ReadObject, Values } from "./read-object.ts";

const PLACEHOLDER = "Stands in for a job that was lost on import";
const headSchema = networkSchema.omit({ jobs: true });

/** One definition as the objects so far have left it. */
export interface Draft {
  readonly identity: Identity;
  /** Nothing once it is deleted. A network's is without its jobs. */
  head: Values | undefined;
  readonly jobs: Map<string, { job: Job; by?: ReadObject }>;
  readonly objects: ReadObject[];
  readonly losses: Set<string>;
}

const text = (value: unknown): string | undefined => (typeof value === "string" ? value : undefined);

/** The definition that an object is, or is a part of. */
export function targetOf({ known, values }: ReadObject): Identity | undefined {
  const type = known && OBJECT_TYPES[known];
  const isPart = type?.holds !== "definition" && (type?.holds !== "jcl" || values.ofJob !== undefined);
  const [name, version] = isPart ? [values.ofNetwork, values.ofVersion] : [values.name, values.version];
  const kind = isPart || !type ? "network" : type.kind;
  if (kind !== "settings" && !text(name)) return undefined;
  return identityAt({
    kind,
    owner: text(values.owner) ?? DEFAULT_OWNER,
    name: versionedName({ name: String(name), version: text(version) }),
  });
}

/** It never starts by itself, so neither do its successors. */
function placeholder(name: string): Job {
  return { name, description: PLACEHOLDER, dummy: true, inputs: [{ condition: "+LOST-ON-IMPORT", ref: "ABS" }] };
}

/** Applies objects, in their order, to copies of the stored definitions. */
export class Workspace {
  readonly drafts = new Map<string, Draft>();

  constructor(private readonly stored: Catalog) {}

  draftOf(identity: Identity): Draft {
    return this.drafts.getOrInsertComputed(identityKey(identity), () => {
      const stored = this.stored.find(identity);
      const { jobs = [], ...head }: Values & { jobs?: Job[] } = { ...stored };
      const real = jobs.filter((job) => job.description !== PLACEHOLDER);
      const losses = new Set<string>();
      return {
        identity,
        head: stored && head,
        jobs: new Map(real.map((job) => [nameKey(job.name), { job }])),
        objects: [],
        losses,
      };
    });
  }

  /** Returns what speaks against the object; if any of that is an error, nothing has changed. */
  take(object: ReadObject): Finding[] {
    const target = targetOf(object);
    if (!target) return [{ path: [], text: "its name is missing" }];
    const draft = this.draftOf(target);
    const isWhole = object.known === "NETWORK-MASTER" || target.kind !== "network";
    const findings = isWhole ? takeDefinition(draft, object) : takePart(draft, object);
    if (findings.some(({ warning }) => !warning)) return findings;
    draft.objects.push(object);
    for (const keyword of object.lost) draft.losses.add(keyword);
    return findings;
  }
}

function existence(what: string, exists: boolean, { mode }: ReadObject): Finding[] {
  if (mode === "add" && exists) return [{ path: [], text: `${what} exists already; use the mode UPDATE` }];
  return (mode === "update" || mode === "delete") && !exists ? [{ path: [], text: `${what} does not exist` }] : [];
}

function takeDefinition(draft: Draft, object: ReadObject): Finding[] {
  const { kind, owner } = draft.identity;
  const { jobType: _, ofNetwork: _network, ...values } = object.values;
  const wrong = existence(describeIdentity(draft.identity), draft.head !== undefined, object);
  if (wrong.length > 0 && (kind !== "settings" || object.mode === "add")) return wrong;
  if (kind === "network" && nameKey(owner) === "SYSTEM")
    return [{ path: ["owner"], text: "the owner SYSTEM is reserved" }];
  if (object.mode === "delete") {
    if (kind === "settings") return [{ path: [], text: "the settings cannot be deleted" }];
    draft.head = undefined;
    draft.jobs.clear();
    return [];
  }
  const read = validate(
    kind === "network" ? headSchema : (documentSchemas[kind] as z.ZodType),
    merged(draft.head, { ...values, kind }),
  );
  if ("findings" in read) return read.findings;
  draft.head = read.value as Values;
  return [];
}

function takePart(draft: Draft, object: ReadObject): Finding[] {
  const { owner: _owner, ofNetwork: _network, ofVersion: _version, ofJob: name, jobType, ...values } = object.values;
  const { mode, known } = object;
  // A network's parts have gone with it.
  if (!draft.head)
    return mode === "delete" && draft.objects.length > 0
      ? []
      : [{ path: [], text: `${describeIdentity(draft.identity)} does not exist` }];
  const key = nameKey(String(name));
  const present = draft.jobs.get(key)?.job;
  const wrong = existence(
    `job ${name}`,
    present !== undefined,
    known === "JOB-MASTER" ? object : { ...object, mode: "update" },
  );
  if (wrong.length > 0) return wrong;

  let changed: unknown;
  if (known === "JOB-MASTER" && mode === "delete") {
    draft.jobs.delete(key);
    return [];
  }
  if (known === "JOB-MASTER") {
    const { script, ...others } = values;
    const typed =
      jobType === "MAC" && script !== undefined
        ? { macro: script }
        : { script, ...(jobType === "DUM" && { dummy: "true" }) };
    changed = merged(present, { name, ...others, ...typed });
  } else if (known === "JCL-MASTER") {
    if (mode === "delete") return [{ path: [], text: "a job's JCL cannot be deleted; delete the job" }];
    if (mode === "add" && present && typesOf(present).length > 0)
      return existence(`the JCL of job ${name}`, true, object);
    changed = { ...present, script: values.text, macro: values.macro };
  } else {
    const check = validate(checkSchema, values);
    if ("findings" in check) return check.findings;
    const checks = present?.endOfJob?.checks ?? [];
    const others = checks.filter((one) => !Bun.deepEquals(one, check.value));
    const isThere = others.length < checks.length;
    if (mode === "delete" && !isThere) return existence("this check", false, object);
    if (mode !== "delete" && isThere) return [{ path: [], text: "the job has this check already", warning: true }];
    changed = {
      ...present,
      endOfJob: { ...present?.endOfJob, checks: mode === "delete" ? others : [...checks, check.value] },
    };
  }
  const read = validate(jobSchema, changed);
  if ("findings" in read) return read.findings;
  draft.jobs.set(key, { job: read.value, by: object });
  return [];
}

/** The draft as a definition. `lostJobs` are those that were to come and did not. */
export function definitionOfDraft(
  { head, jobs, identity, losses }: Draft,
  lostJobs: ReadonlySet<string>,
  wasPlaceholder: (name: string) => boolean,
): Definition | undefined {
  if (!head || identity.kind !== "network") return head as Definition | undefined;
  const real = [...jobs.values()].map(({ job }) => job);
  const missed = new Map(
    real
      .flatMap((job) => job.after ?? [])
      .filter((name) => !jobs.has(nameKey(name)) && (lostJobs.has(nameKey(name)) || wasPlaceholder(name)))
      .map((name) => [nameKey(name), name]),
  );
  const all = [...real, ...(real.length === 0 ? ["NO-JOBS"] : [...missed.values()]).map(placeholder)];
  const lost = [...losses, ...(real.length === 0 ? ["all its jobs"] : [])];
  return {
    ...head,
    ...(lost.length > 0 && { hold: `The import lost ${listSome(lost, 20)}` }),
    jobs: all,
  } as Definition;
}

export function isPlaceholder(definition: Definition | undefined, name: string): boolean {
  return (
    definition?.kind === "network" &&
    definition.jobs.some((job) => job.description === PLACEHOLDER && nameKey(job.name) === nameKey(name))
  );
}

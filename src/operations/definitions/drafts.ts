import { z } from "zod";
import { SYSTEM_OWNER, sameName } from "../../definitions/base/names.ts";
import { validate } from "../../definitions/base/schema-findings.ts";
import { fields, flag, name, namePattern, oneOf } from "../../definitions/base/values.ts";
import { objectName } from "../../definitions/base/versions.ts";
import {
  type Definition,
  describeIdentity,
  identityAt,
  identityKey,
  identityOf,
  KINDS,
} from "../../definitions/kinds/definition.ts";
import { type User, userSchema } from "../../definitions/kinds/user.ts";
import { parseYaml } from "../../definitions/parse/parse-yaml.ts";
import { asYaml, excerptOf, PARTS, templateOf, textOfDefinition } from "../../exchange/draft-text.ts";
import { message } from "../../messages/message.ts";
import { type Fault, invalid, notFound, Refusal } from "../../messages/refusal.ts";
import type { Work } from "../../monitor/core/work.ts";
import type { Actor } from "../../monitor/rights/actor.ts";
import { findDefinition, listDefinitionRows } from "../../store/queries/definitions.ts";
import { findUser } from "../../store/queries/users.ts";
import { isoTime } from "../../time/zoned-time.ts";
import { requireReading, rightFor } from "../base/definition-rights.ts";
import { listLimit } from "../base/find.ts";
import { type Context, operation } from "../base/operation.ts";
import { narrowed, requireRight } from "../base/rights.ts";
import { instant } from "../base/run-views.ts";
import { requireManaged, saveWholeUser } from "../users/users.ts";
import { appliedSchema, applyParsed, refuseErrors } from "./apply-definitions.ts";
import { readFiles } from "./check-apart.ts";

export const listDefinitions = operation({
  summary: "List the definitions of one kind",
  input: fields({
    kind: oneOf(...KINDS),
    owner: namePattern.optional(),
    name: namePattern.optional(),
    limit: listLimit,
  }),
  output: z.object({
    definitions: z.array(
      z.object({
        owner: z.string(),
        name: z.string(),
        description: z.string().nullable(),
        updatedAt: instant,
        updatedBy: z.string(),
      }),
    ),
  }),
  run({ monitor, actor }, input) {
    requireRight(actor, rightFor(input.kind, "read"));
    const isOwned = input.kind === "network" || input.kind === "symbols";
    const granted = input.kind === "network" ? actor.granted : [];
    const { reach } = narrowed(
      { ...actor, granted },
      { owner: !isOwned && sameName(input.owner ?? "", SYSTEM_OWNER) ? undefined : input.owner },
    );
    const widened = isOwned || reach === "all" ? reach : { ...reach, owners: [...reach.owners, SYSTEM_OWNER] };
    return {
      definitions: listDefinitionRows(monitor.store, input, widened).map((row) => ({
        ...row,
        updatedAt: isoTime(row.updatedAt),
      })),
    };
  },
});

const draftAddress = fields({
  kind: oneOf("user", ...KINDS),
  owner: name,
  name: objectName,
  job: name.optional(),
  part: oneOf(...PARTS)
    .optional()
    .describe("Of a network or, with job, of that job."),
  add: flag.optional().describe("It is new: the text is a template."),
});

type DraftAddress = z.output<typeof draftAddress>;

/** What the draft starts from; nothing for a new object. */
function original(work: Work, actor: Actor, address: DraftAddress): Definition | User | undefined {
  const { kind, part, add } = address;
  if (part && kind !== "network") throw invalid("only a network has parts");
  if (kind === "user") requireRight(actor, "users:read");
  else requireReading(actor, identityAt({ ...address, kind }));
  if (add && !part) return undefined;
  if (kind === "user") return requireManaged(work, actor, address.name, "users:read");
  const found = findDefinition(work.store, identityAt({ ...address, kind }));
  if (found || kind === "settings") return found;
  throw notFound(`The ${describeIdentity(identityAt({ ...address, kind }))}`);
}

function versionOf(stored: object | undefined): string {
  return stored ? Bun.hash(JSON.stringify(stored)).toString(16) : "new";
}

function draftOf(stored: Definition | User | undefined, address: DraftAddress): { text: string; file: string } {
  const { kind, owner, name, job, part } = address;
  const definition = stored && "kind" in stored ? stored : undefined;
  if (definition?.kind === "network" && part) {
    const { text, extension } = excerptOf(definition, address);
    return { text, file: `${job ?? name}.${extension}` };
  }
  const text = definition ? textOfDefinition(definition) : stored ? asYaml(stored) : templateOf(kind, owner, name);
  const extension = kind !== "routine" ? "yaml" : definition?.kind === "routine" ? definition.language : "ts";
  return { text, file: `${name}.${extension}` };
}

export const openDraft = operation({
  summary: "A definition or user, or a part of a network, as text to edit",
  input: draftAddress,
  output: z.object({ text: z.string(), file: z.string(), version: z.string() }),
  run({ monitor, actor }, address) {
    const stored = original(monitor.view(), actor, address);
    return { ...draftOf(stored, address), version: versionOf(stored) };
  },
});

const saveInput = draftAddress.extend({
  text: z.string(),
  version: z.string().max(100).describe("As it was opened; if the object has changed since, this is refused."),
  check: flag.optional().describe("Only find the faults."),
});

/** Refuses a draft that would overwrite what its writer has not seen. */
function requireUnchanged(
  work: Work,
  actor: Actor,
  input: z.output<typeof saveInput>,
  what: string,
  exists: boolean,
): void {
  if (input.add && !input.part) {
    if (exists) throw new Refusal("conflict", message("alreadyDefined", { what: `a ${what}` }));
  } else if (versionOf(original(work, actor, input)) !== input.version)
    throw new Refusal("conflict", message("changedMeanwhile", { what }));
}

const MAX_USER_LENGTH = 100_000;

function saveUserDraft(
  { monitor, actor }: Context,
  input: z.output<typeof saveInput>,
  file: string,
): z.output<typeof appliedSchema> {
  if (input.text.length > MAX_USER_LENGTH) throw invalid(`a user's text has at most ${MAX_USER_LENGTH} characters`);
  const {
    documents: [document],
    faults,
  } = parseYaml({ path: file, text: input.text });
  refuseErrors(faults);
  const read = validate(userSchema, document?.value ?? {});
  if ("findings" in read)
    refuseErrors(
      read.findings.map(({ path, text }) => ({ file, line: document?.lineOf(path) ?? 1, text, severity: "error" })),
    );
  const user = (read as { value: User }).value;
  if (!input.add && !sameName(user.name, input.name)) throw invalid("a user's name cannot be changed");
  monitor[input.check ? "rehearse" : "transact"](actor.name, (work) => {
    requireUnchanged(work, actor, input, `user ${user.name}`, findUser(work.store, user.name) !== undefined);
    saveWholeUser(work, actor, user);
  });
  return {
    definitions: [{ kind: "user", owner: user.owner, name: user.name, result: input.add ? "added" : "changed" }],
    warnings: [],
  };
}

export const saveDraft = operation({
  summary: "Check and store an edited text. Faults name its lines",
  input: saveInput,
  output: appliedSchema,
  async run(context, input) {
    const { monitor, actor } = context;
    const { kind } = input;
    const stored = original(monitor.view(), actor, input);
    const { file } = draftOf(stored, input);
    if (kind === "user") return saveUserDraft(context, input, file);

    const network = stored && "kind" in stored && stored.kind === "network" && input.part ? stored : undefined;
    const { whole, linesBefore } = network
      ? excerptOf(network, input).embed(input.text)
      : { whole: input.text, linesBefore: 0 };
    const lineCount = input.text.split("\n").length;
    const inDraft = (fault: Fault): Fault => {
      const line = fault.line - linesBefore;
      return { ...fault, file, line: line >= 1 && line <= lineCount ? line : 1 };
    };
    try {
      const parsed = await readFiles(monitor, [
        { path: kind === "routine" ? file : `${input.name}.yaml`, text: whole },
      ]);
      const [first, second] = parsed.located.map(({ definition }) => identityOf(definition));
      const isNew = input.add && !input.part;
      const isMeant =
        first?.kind === kind && (isNew || identityKey(first) === identityKey(identityAt({ ...input, kind })));
      if (parsed.faults.length === 0 && (second || !isMeant))
        throw invalid(
          `the text must hold one definition of kind ${kind}${isNew ? "" : ", with its owner and name as they were"}`,
        );
      const applied = await applyParsed(context, parsed, {
        isRehearsal: input.check,
        revise(work, definition) {
          const present = findDefinition(work.store, identityOf(definition));
          requireUnchanged(work, actor, input, describeIdentity(identityOf(definition)), present !== undefined);
          return definition;
        },
      });
      return { ...applied, warnings: applied.warnings.map(inDraft) };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      throw new Refusal(error.kind, { code: error.code, text: error.message }, error.faults.map(inDraft));
    }
  },
});

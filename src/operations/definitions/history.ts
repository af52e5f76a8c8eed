import { z } from "zod";
import { fields, flag, name, oneOf } from "../../definitions/base/values.ts";
import { objectName, splitVersion } from "../../definitions/base/versions.ts";
import {
  type Definition,
  describeIdentity,
  type Identity,
  identityAt,
  identityOf,
  KINDS,
} from "../../definitions/kinds/definition.ts";
import type { Parsed } from "../../definitions/parse/parse-definitions.ts";
import { differenceOf } from "../../exchange/difference.ts";
import { textOfDefinition, withoutSecrets } from "../../exchange/draft-text.ts";
import { message } from "../../messages/message.ts";
import { invalid, notFound, Refusal, wrongState } from "../../messages/refusal.ts";
import { findDefinition, namedVersions } from "../../store/queries/definitions.ts";
import { revisionOf, revisionsOf, revisionsUpTo } from "../../store/queries/revisions.ts";
import { isoTime } from "../../time/zoned-time.ts";
import { requireReach, requireReading } from "../base/definition-rights.ts";
import { entryId, listLimit, networkAddress, requireNetwork } from "../base/find.ts";
import { type Context, done, doneSchema, operation } from "../base/operation.ts";
import { instant } from "../base/run-views.ts";
import { appliedSchema, applyParsed, save } from "./apply-definitions.ts";

const address = { kind: oneOf(...KINDS), owner: name, name: objectName };

function readable({ actor }: Context, input: Identity): Identity {
  const identity = identityAt(input);
  requireReading(actor, identity);
  return identity;
}

const definitionIn = (row: { body: string | null } | undefined): Definition | undefined =>
  JSON.parse(row?.body ?? "null") ?? undefined;
const textOf = (definition: Definition | undefined): string => (definition ? textOfDefinition(definition) : "");

/** Checks and stores a definition that comes from the store, and so has its secrets sealed already. */
function applyStored(
  context: Context,
  definition: Definition,
  admit?: () => void,
): Promise<z.output<typeof appliedSchema>> {
  const file = describeIdentity(identityOf(definition));
  const parsed: Parsed = {
    located: [
      {
        definition: withoutSecrets(definition),
        fault: ({ text, warning }) => ({ file, line: 1, text, severity: warning ? "warning" : "error" }),
      },
    ],
    faults: [],
    unreadable: new Set(),
  };
  return applyParsed(context, parsed, {
    revise() {
      admit?.();
      return definition;
    },
  });
}

export const listRevisions = operation({
  summary: "Each change of a definition, the newest first",
  input: fields({ ...address, limit: listLimit }),
  output: z.object({
    revisions: z.array(z.object({ id: z.int(), at: instant, user: z.string(), deleted: z.boolean() })),
  }),
  run: (context, input) => ({
    revisions: revisionsOf(context.monitor.store, { ...readable(context, input), limit: input.limit }).map((row) => ({
      ...row,
      at: isoTime(row.at),
      deleted: row.deleted === 1,
    })),
  }),
});

export const showRevision = operation({
  summary: "A definition as it was, and what that change did",
  input: fields({ ...address, id: entryId }),
  output: z.object({ text: z.string(), difference: z.string() }),
  run(context, input) {
    const identity = readable(context, input);
    const [row, earlier] = revisionsUpTo(context.monitor.store, { ...identity, id: input.id });
    if (row?.id !== input.id) throw notFound(`Revision ${input.id} of ${describeIdentity(identity)}`);
    const text = textOf(definitionIn(row));
    return { text, difference: differenceOf(textOf(definitionIn(earlier)), text, 3) };
  },
});

export const restoreRevision = operation({
  summary: "Store a definition again as it once was, if that still passes the checks",
  input: fields({ ...address, id: entryId }),
  output: appliedSchema,
  run(context, input) {
    const identity = readable(context, input);
    const row = revisionOf(context.monitor.store, { ...identity, id: input.id });
    if (!row) throw notFound(`Revision ${input.id} of ${describeIdentity(identity)}`);
    const definition = definitionIn(row);
    if (!definition) throw wrongState("restore", `revision ${row.id}`, "it is a deletion; choose the one before");
    return applyStored(context, definition);
  },
});

export const copyDefinition = operation({
  summary: "Copy a definition. The copy of a scheduled network is held, so that its work is not done twice",
  input: fields({ ...address, toOwner: name.optional(), toName: objectName, overwrite: flag.optional() }),
  output: appliedSchema,
  run(context, input) {
    const { store } = context.monitor;
    const identity = readable(context, input);
    const source = findDefinition(store, identity);
    if (!source) throw notFound(`The ${describeIdentity(identity)}`);
    const target = splitVersion(input.toName);
    if (source.kind === "settings") throw invalid("there is only one settings document");
    const hasVersions = source.kind === "network" || source.kind === "symbols";
    if (target.version && !hasVersions) throw invalid("only networks and symbol tables have versions");
    const copy = {
      ...source,
      name: target.name,
      ...("owner" in source && { owner: input.toOwner ?? source.owner }),
      ...(source.kind === "node" && { number: undefined }),
      ...(hasVersions && { version: target.version, validFrom: undefined, validTo: undefined }),
      ...(source.kind === "network" &&
        target.version && { schedule: undefined, catchUp: undefined, timezone: undefined }),
      ...(source.kind === "network" &&
        !target.version &&
        source.schedule && { hold: `It is a copy of ${source.owner}/${source.name}` }),
    } as Definition;
    return applyStored(context, copy, () => {
      if (!input.overwrite && findDefinition(store, identityOf(copy)))
        throw new Refusal("conflict", message("symbolExists", { what: `The ${describeIdentity(identityOf(copy))}` }));
    });
  },
});

export const releaseNetwork = operation({
  summary: "Take the hold off a network and its versions. Runs that are held already stay so",
  input: fields(networkAddress),
  output: doneSchema,
  run: ({ monitor, actor }, input) =>
    monitor.transact(actor.name, (work) => {
      const master = requireNetwork(work, actor, input);
      requireReach(actor, master, "write");
      const held = [master, ...namedVersions(work.store, master)].filter((one) => one.hold);
      if (held.length === 0) throw wrongState("release", describeIdentity(master), "it is not held");
      for (const one of held) save(work, actor, { ...one, hold: undefined });
      return done(work, message("operatorAction", { action: "release", what: describeIdentity(master) }), input);
    }),
});

import { z } from "zod";
import { usesOf } from "../../check/references.ts";
import { matchesPattern } from "../../definitions/base/names.ts";
import { fields, name, namePattern, oneOf, text } from "../../definitions/base/values.ts";
import {
  catalogOf,
  type Definition,
  findShared,
  identityOf,
  KINDS,
  type Kind,
} from "../../definitions/kinds/definition.ts";
import { parseValues } from "../../definitions/parse/parse-definitions.ts";
import { withoutSecrets } from "../../exchange/draft-text.ts";
import { message } from "../../messages/message.ts";
import { invalid, Refusal } from "../../messages/refusal.ts";
import type { Actor } from "../../monitor/rights/actor.ts";
import { reaches } from "../../monitor/rights/actor.ts";
import { storedCatalog } from "../../store/queries/definitions.ts";
import { requireReading } from "../base/definition-rights.ts";
import { operation } from "../base/operation.ts";
import { appliedSchema, applyParsed, sourceFiles } from "./apply-definitions.ts";
import { readFiles } from "./check-apart.ts";

/** What others use comes first. */
const ORDER: Kind[] = [
  "routine",
  "node",
  "settings",
  "resource",
  "calendar",
  "schedule",
  "member",
  "symbols",
  "network",
];

function mayRead(actor: Actor, definition: Definition): boolean {
  try {
    requireReading(actor, identityOf(definition));
    return true;
  } catch (error) {
    if (error instanceof Refusal) return false;
    throw error;
  }
}

export const exportDefinitions = operation({
  summary:
    "The definitions that match, with all that they use, as far as the user may read them; secrets have no value",
  input: fields({ kind: oneOf(...KINDS).optional(), owner: namePattern.default("*"), name: namePattern.default("*") }),
  output: z.object({ definitions: z.array(z.custom<Definition>().meta({ type: "object" })) }),
  run({ monitor, actor }, input) {
    const all = ORDER.flatMap((kind) => storedCatalog(monitor.store).all(kind)).filter((one) => mayRead(actor, one));
    const catalog = catalogOf(all);
    const chosen = new Set(
      all.filter((one) => {
        const identity = identityOf(one);
        const own = "name" in one ? one.name : identity.name;
        return (
          identity.kind === (input.kind ?? identity.kind) &&
          matchesPattern(identity.owner, input.owner) &&
          matchesPattern(own, input.name)
        );
      }),
    );
    // A Set's iterator also visits what is added on the way.
    if (chosen.size < all.length)
      for (const one of chosen) for (const used of usesOf(one)) chosen.add(findShared(catalog, used) ?? one);
    return { definitions: all.filter((one) => chosen.has(one)).map(withoutSecrets) };
  },
});

export const importDefinitions = operation({
  summary:
    "Store a part of an import, all or nothing, and log what became of its objects. A secret without a value keeps its own",
  input: fields({
    files: sourceFiles.default([]),
    definitions: z.array(z.looseObject({})).optional().describe("Instead of files: as an export gives them."),
    objects: z
      .array(fields({ owner: name.optional(), network: name.optional(), what: text.max(300), result: text.max(300) }))
      .max(10_000)
      .default([]),
  }),
  output: appliedSchema,
  async run(context, { files, definitions, objects }) {
    const { monitor, actor } = context;
    if (definitions && files.length > 0) throw invalid("give files or definitions, not both");
    const applied = await applyParsed(
      context,
      definitions ? parseValues(definitions) : await readFiles(monitor, files),
      {
        savedBy: "IMPORT",
      },
    );
    monitor.transact(actor.name, (work) => {
      for (const { owner = actor.owner, network, ...values } of objects)
        work.log(
          message("objectImported", values),
          reaches(actor, owner, network) ? { owner, network } : { owner: actor.owner },
        );
    });
    return applied;
  },
});

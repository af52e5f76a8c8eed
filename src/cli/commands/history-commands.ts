import type { Command } from "commander";
import { KINDS } from "../../definitions/kinds/definition.ts";
import { choose } from "../../direct/words.ts";
import type { Client } from "../../operations/index.ts";
import type { Applied } from "../../operations/scratch-home.ts";
import { parseAddress } from "../support/addresses.ts";
import { command } from "../support/options.ts";
import { formatFault, localTime, present, printError, table, visible } from "../support/output.ts";
import { remoteClient } from "../support/remote-client.ts";
import { listCommand, presentList } from "./list-commands.ts";

const lines = (text: string): string => text.trimEnd().split("\n").map(visible).join("\n");

export function presentApplied(self: Command, applied: Applied): void {
  for (const warning of applied.warnings) printError(formatFault(warning));
  present(self, applied, ({ definitions }) =>
    [
      ...definitions.flatMap(({ kind, owner, name, difference }) =>
        difference ? `--- ${kind} ${owner}/${name}\n${lines(difference)}\n` : [],
      ),
      table(
        ["KIND", "NAME", "RESULT"],
        definitions.map(({ kind, owner, name, result }) => [kind, `${owner}/${name}`, result]),
      ),
    ].join("\n"),
  );
}

async function addressOf(
  client: Client,
  kind: string,
  text = "SYSTEM",
): Promise<Record<"kind" | "owner" | "name", string>> {
  const { owner, network: name } = await parseAddress(client, text, "network");
  return { kind: choose(kind, KINDS), owner, name };
}

export function addHistoryCommands(program: Command): void {
  listCommand(
    program,
    "history <kind> [owner/name] [revision]",
    "list a definition's changes, or show one",
    "jobnet history network SALES/NIGHTLY",
    "jobnet history network SALES/NIGHTLY 12",
  )
    .option("--whole", "the definition as it was then, instead of the difference")
    .action(
      async (
        kind: string,
        name: string | undefined,
        id: string | undefined,
        { limit, whole }: { limit: string; whole?: boolean },
        self: Command,
      ) => {
        const client = remoteClient(self);
        const address = await addressOf(client, kind, name);
        if (id)
          return present(self, await client("showRevision", { ...address, id }), (shown) =>
            lines(whole ? shown.text : shown.difference),
          );
        presentList(self, await client("listRevisions", { ...address, limit }), {
          REVISION: (one) => one.id,
          TIME: (one) => localTime(one.at),
          USER: (one) => one.user,
          NOTE: (one) => (one.deleted ? "deleted" : ""),
        });
      },
    );

  command(
    program,
    "revert <kind> <owner/name> <revision>",
    "store a definition again as it once was",
    "jobnet revert network SALES/NIGHTLY 12",
  ).action(async (kind: string, name: string, id: string, _: object, self: Command) => {
    const client = remoteClient(self);
    presentApplied(self, await client("restoreRevision", { ...(await addressOf(client, kind, name)), id }));
  });

  command(
    program,
    "copy <kind> <owner/name> <owner/name>",
    "copy a definition, also into a version",
    "jobnet copy network SALES/NIGHTLY SALES/NIGHTLY@2028",
  )
    .option("--overwrite", "replace the target, if there is one")
    .action(async (kind: string, from: string, to: string, options: object, self: Command) => {
      const client = remoteClient(self);
      const { owner: toOwner, name: toName } = await addressOf(client, kind, to);
      presentApplied(
        self,
        await client("copyDefinition", { ...(await addressOf(client, kind, from)), toOwner, toName, ...options }),
      );
    });
}

import type { Command } from "commander";
import { formatCondition, isGlobal } from "../../conditions/condition-name.ts";
import { ABSOLUTE_RUN, NO_RUN } from "../../definitions/base/condition-reference.ts";
import { invalid } from "../../messages/refusal.ts";
import { cite } from "../../messages/wording.ts";
import type { Client, OutputOf } from "../../operations/index.ts";
import { isDefined, withOwner } from "../support/addresses.ts";
import { command } from "../support/options.ts";
import { localTime, printError } from "../support/output.ts";
import { remoteClient } from "../support/remote-client.ts";
import { listCommand, presentList } from "./list-commands.ts";

const FORMS = "OWNER/NETWORK/NAME, OWNER/NETWORK/RUN/NAME or +NAME";

export function addConditionCommands(program: Command): void {
  const withInstance = (target: Command): Command =>
    target.option("--date <day>", "the instance of this business date").option("--absolute", "the absolute instance");

  withInstance(
    listCommand(
      program,
      "conditions [pattern]",
      "list the conditions that are set",
      "jobnet conditions 'FINANCE/DAILY/*-CLOSED'",
      "jobnet conditions '+*'",
    ),
  ).action(async (address: string | undefined, options: object, self: Command) => {
    const client = remoteClient(self);
    const words = address?.split("/") ?? [];
    const isWhole = address && (isGlobal(address) || words.length > 2);
    const selection = isWhole ? await parse(client, address) : { owner: words[0], network: words[1] };
    presentConditions(self, await client("listConditions", { ...selection, ...options }));
  });

  const condition = program.command("condition").description(`set or delete conditions: ${FORMS}, with * and ?`);
  withInstance(
    command(
      condition,
      "set <condition>",
      "set it for a run, for a business date (by default today), or as absolute",
      "jobnet condition set FINANCE/DAILY/DAY-CLOSED --date 2027-03-30",
      "jobnet condition set FINANCE/MONTH-END/7/APPROVED",
      "jobnet condition set +MAINTENANCE --absolute",
    ),
  ).action(async (address: string, options: object, self: Command) => {
    const client = remoteClient(self);
    const selection = await parse(client, address);
    presentConditions(self, await client("setConditions", { ...selection, ...options }));
    const { owner, network, run } = selection;
    if (owner && network && !run && (await isDefined(client, owner, network)) === false)
      printError(`Warning: the condition is set, but there is no network ${owner}/${network}.`);
  });
  withInstance(
    command(
      condition,
      "delete <condition>",
      "delete every instance that matches",
      "jobnet condition delete 'FINANCE/*/DAY-*' --date 2027-03-30",
    ),
  ).action(async (address: string, options: object, self: Command) => {
    const client = remoteClient(self);
    presentConditions(self, await client("deleteConditions", { ...(await parse(client, address)), ...options }));
  });
}

async function parse(
  client: Client,
  address: string,
): Promise<{ owner?: string; network?: string; run?: string; name: string }> {
  const words = (address.split("/").length === 3 ? await withOwner(client, address) : address).split("/");
  const [name = "", [owner, network, run]] = [words.pop(), words];
  if (isGlobal(name) ? words.length === 0 : words.length === 2 || words.length === 3)
    return { owner, network, run, name };
  throw invalid(`${cite(address)} is not of the form ${FORMS}`);
}

function presentConditions(self: Command, data: OutputOf<"listConditions">): void {
  presentList(self, data, {
    CONDITION: formatCondition,
    RUN: ({ run }) => (run === ABSOLUTE_RUN ? "absolute" : run === NO_RUN ? null : run),
    DATE: ({ date }) => date,
    SET: ({ setAt }) => localTime(setAt),
  });
}

import { type Command, Option } from "commander";
import { invalid } from "../../messages/refusal.ts";
import type { Client } from "../../operations/index.ts";
import { parseAddress } from "../support/addresses.ts";
import { command } from "../support/options.ts";
import { presentDone } from "../support/output.ts";
import { secrets } from "../support/prompting.ts";
import { remoteClient } from "../support/remote-client.ts";
import { presentList } from "./list-commands.ts";

/** A password is never an argument. */
export async function logOn(self: Command, client: Client, node: string, user: string | undefined): Promise<void> {
  const [password] = user ? await secrets(`Password of ${user} on ${node}`) : [];
  presentDone(self, await client("logonNode", { node, user, password: password || undefined }));
}

export function addNodeCommands(program: Command): void {
  command(program, "nodes [pattern]", "list the nodes, and ask each whether it is active", "jobnet nodes 'db*'")
    .option("--no-probe", "as last known, without asking")
    .action(async (name: string | undefined, options: object, self: Command) =>
      presentList(self, await remoteClient(self)("listNodes", { name, ...options }), {
        NODE: (one) => one.name,
        NUMBER: (one) => one.number,
        TYPE: (one) => one.type,
        STATE: (one) => one.state,
        FREE: (one) => `${one.freeSlots} of ${one.slots}`,
        NOTE: (one) => one.problem ?? one.lacks ?? one.members.join(", "),
      }),
    );

  const node = program.command("node").description("log on to a node, or off");
  command(
    node,
    "logon <node> [user]",
    "let jobs start on it; with a user, read and store the password",
    "jobnet node logon zos1 BATCH01",
  ).action((name: string, user: string | undefined, _: object, self: Command) =>
    logOn(self, remoteClient(self), name, user),
  );
  command(node, "logoff <node>", "start no more jobs on it, and forget its password", "jobnet node logoff db1").action(
    async (name: string, _: object, self: Command) =>
      presentDone(self, await remoteClient(self)("logoffNode", { node: name })),
  );

  command(
    program,
    "settle <owner/network/run/job>",
    "say what became of a running job about which its node cannot tell",
    "jobnet settle PAY/MONTHLY/7/POST --arrived PAYPOST/JOB04711",
  )
    .addOption(new Option("--not-arrived", "its submission did not arrive; submit it").conflicts(["arrived", "lost"]))
    .addOption(new Option("--arrived <id>", "it did, and has this id").conflicts("lost"))
    .option("--lost", "give it up: it ends not ok, without a retry or recovery")
    .action(
      async (address: string, options: { notArrived?: boolean; arrived?: string; lost?: boolean }, self: Command) => {
        const client = remoteClient(self);
        const as = options.lost ? "lost" : options.notArrived ? "not-arrived" : options.arrived && "arrived";
        if (!as) throw invalid("give one of --not-arrived, --arrived ID and --lost");
        presentDone(
          self,
          await client("settleJob", {
            ...(await parseAddress(client, address, "network", "run", "job")),
            as,
            id: options.arrived,
          }),
        );
      },
    );
}

import type { Command } from "commander";
import { parseRunFilter } from "../support/addresses.ts";
import { command, globalOptions } from "../support/options.ts";
import { localTime, presentDone, print, table } from "../support/output.ts";
import { remoteClient } from "../support/remote-client.ts";
import { listCommand, presentList } from "./list-commands.ts";

export function addResourceCommands(program: Command): void {
  listCommand(
    program,
    "resources [pattern]",
    "list the resources, who holds them and who waits",
    "jobnet resources 'DB-*'",
  ).action(async (name: string | undefined, options: object, self: Command) => {
    const data = await remoteClient(self)("listResources", { name, ...options });
    presentList(self, data, {
      RESOURCE: (one) => one.name,
      TYPE: (one) => one.type,
      QUANTITY: (one) => (one.type !== "on-off" ? one.quantity : one.quantity ? "on" : "off"),
      USED: (one) => (one.type === "reusable" ? one.used : null),
      NOTE: (one) => one.problem ?? "",
    });
    const usage = data.resources.flatMap(({ name: resource, holders, waiters }) => [
      ...holders.map(({ holder, quantity, hold, since }) => [
        resource,
        holder,
        quantity,
        `holds (${hold}) since ${localTime(since)}`,
      ]),
      ...waiters.map(({ job, quantity }) => [resource, job, quantity, "waits"]),
    ]);
    if (usage.length > 0 && !globalOptions(self).json)
      print(`\n${table(["RESOURCE", "WHO", "QUANTITY", "STANDING"], usage)}`);
  });

  const resource = program.command("resource").description("set or release a resource");
  command(
    resource,
    "set <name> <quantity>",
    "set its quantity, or switch it on or off",
    "jobnet resource set DB-SLOTS 4",
  ).action(async (name: string, quantity: string, _: object, self: Command) =>
    presentDone(self, await remoteClient(self)("setResource", { name, quantity })),
  );
  command(
    resource,
    "release <name> [owner/network/run]",
    "release what is held for a run or until released",
    "jobnet resource release TAPE FINANCE/ARCHIVE",
  ).action(async (name: string, holder: string | undefined, _: object, self: Command) => {
    const client = remoteClient(self);
    presentDone(self, await client("releaseResource", { name, ...(await parseRunFilter(client, holder, 3)) }));
  });

  listCommand(program, "variables [pattern]", "list the job variables", "jobnet variables 'LOAD.*'").action(
    async (name: string | undefined, options: object, self: Command) =>
      presentList(self, await remoteClient(self)("listVariables", { name, ...options }), {
        VARIABLE: (one) => one.name,
        SET: (one) => localTime(one.setAt),
        BY: (one) => one.setBy,
        VALUE: (one) => one.value,
      }),
  );

  const variable = program.command("variable").description("set or delete a job variable");
  command(variable, "set <name> <value>", "set it", "jobnet variable set LOAD.STATUS READY").action(
    async (name: string, value: string, _: object, self: Command) =>
      presentDone(self, await remoteClient(self)("setJobVariable", { name, value })),
  );
  command(variable, "delete <name>", "delete it", "jobnet variable delete LOAD.STATUS").action(
    async (name: string, _: object, self: Command) =>
      presentDone(self, await remoteClient(self)("deleteJobVariable", { name })),
  );

  command(program, "services [pattern]", "list the services that are up", "jobnet services").action(
    async (name: string | undefined, _: object, self: Command) =>
      presentList(self, await remoteClient(self)("listServices", { name }), {
        SERVICE: (one) => `${one.owner}/${one.name}`,
        STATE: (one) => (one.stopping ? "stopping" : "up"),
        SINCE: (one) => localTime(one.startedAt),
        "STARTED BY": (one) => one.job,
      }),
  );
}

import { NAME_PATTERN } from "../../definitions/base/names.ts";
import type { Client } from "../../operations/index.ts";

const MAX_NETWORKS = 1000;
const MAX_RUNS = 20;

/**
 * The addresses that take `typed` to the end of its present part, where the usage reads as `place`, such as
 * `owner/network/run[/job]`. One that needs a further part ends with a slash.
 */
export async function addressesFrom(client: Client, place: string, typed: string): Promise<string[]> {
  const before = typed.split("/");
  const begun = before.pop() ?? "";
  if (before.length >= place.split("/").length) return [];
  const needed = place.replace(/\[.*/, "").split("/").length;
  // A shell puts these into the command line as they are, whoever has answered at the address.
  const names = (await namesUnder(client, before, begun)).filter((name) => NAME_PATTERN.test(name));
  return [...new Set(names)].map((name) => [...before, name].join("/") + (before.length + 1 < needed ? "/" : ""));
}

async function namesUnder(client: Client, [owner, network, run]: readonly string[], begun: string): Promise<string[]> {
  if (!owner || !network) {
    const filter = owner ? { owner, network: `${begun}*` } : { owner: `${begun}*` };
    const { networks } = await client("listNetworks", { ...filter, limit: MAX_NETWORKS });
    return networks.map((one) => (owner ? one.network : one.owner));
  }
  if (run) return (await client("showRun", { owner, network, run })).jobs.map(({ name }) => name);
  const { runs } = await client("listRuns", { owner, network, limit: MAX_RUNS });
  return runs.length === 0 ? [] : ["last", ...runs.map((one) => String(one.run))];
}

import { sameName } from "../base/names.ts";
import { type Catalog, nodesBehind } from "./definition.ts";
import type { Job } from "./job.ts";
import type { Settings } from "./settings.ts";

/** What an owner's routines and jobs may reach outside jobnet. */
export type Grant = Omit<NonNullable<Settings["grants"]>[number], "owner">;

export function grantOf({ grants = [] }: Settings, owner: string, more: Grant = {}): Grant {
  const all = [more, ...grants.filter((grant) => sameName(grant.owner, owner))];
  const joined = (key: Exclude<keyof Grant, "processes">): string[] => all.flatMap((grant) => grant[key] ?? []);
  return {
    read: joined("read"),
    write: joined("write"),
    hosts: joined("hosts"),
    nodes: joined("nodes"),
    consoles: joined("consoles"),
    processes: all.some((grant) => grant.processes),
    submitUsers: joined("submitUsers"),
    submitGroups: joined("submitGroups"),
  };
}

/** A host without a port is granted for 80 and 443. */
export function isHostGranted({ hosts = [] }: Grant, url: URL): boolean {
  const port = url.port || (url.protocol === "https:" ? "443" : "80");
  return (
    /^https?:$/.test(url.protocol) &&
    hosts.some((entry) => {
      const [, host = "", granted] = /^(.*?)(?::(\d+))?$/.exec(entry.toLowerCase()) ?? [];
      const isHost = host.startsWith("*.") ? url.hostname.endsWith(host.slice(1)) : url.hostname === host;
      return isHost && (granted ? port === granted : port === "80" || port === "443");
    })
  );
}

/** A grant of a group is one of its members. `*` stands for all, and is given only to a person's own commands. */
export function isNodeGranted(catalog: Catalog, granted: readonly string[] = [], name: string): boolean {
  const allowed = new Set(granted.flatMap((one) => nodesBehind(catalog, one)).map((node) => node.name));
  return (
    granted.includes("*") || nodesBehind(catalog, name).every((node) => node.type === "local" || allowed.has(node.name))
  );
}

/** As whom a job of a confined owner acts on a node: on another than the daemon's machine, as that node's user. */
export function grantedIdentityOn(
  catalog: Catalog,
  grant: Grant,
  owner: string,
  job: SubmitIdentity,
  node: string | null | undefined,
): SubmitIdentity | { problem: string } {
  if (node && !isNodeGranted(catalog, grant.nodes, node))
    return {
      problem: `owner ${owner} may not use node ${node}; an administrator names its nodes under grants in the settings`,
    };
  return nodesBehind(catalog, node).some(({ type }) => type === "local") ? grantedIdentity(grant, owner, job) : {};
}

export type SubmitIdentity = Pick<Job, "submitUser" | "submitGroup">;

/** As whom a job of a confined owner runs: the account that it names, or else the first one granted. */
function grantedIdentity(
  { submitUsers = [], submitGroups = [] }: Grant,
  owner: string,
  { submitUser = submitUsers[0], submitGroup }: SubmitIdentity,
): SubmitIdentity | { problem: string } {
  const problem = (what: string, key: string): { problem: string } => ({
    problem: `owner ${owner} may not submit as ${what}; an administrator names its ${key} under grants in the settings`,
  });
  if (!submitUser || !submitUsers.includes(submitUser)) return problem(submitUser ?? "anyone", "submitUsers");
  if (submitGroup && !submitGroups.includes(submitGroup)) return problem(`group ${submitGroup}`, "submitGroups");
  return { submitUser, submitGroup };
}

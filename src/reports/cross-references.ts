import { nodeUses } from "../check/check-nodes.ts";
import { referencesOf, usesOf } from "../check/references.ts";
import { isGlobal } from "../conditions/condition-name.ts";
import { conditionInputs, conditionOutputs } from "../conditions/job-links.ts";
import { matchesPattern, nameKey, sameName } from "../definitions/base/names.ts";
import {
  catalogOf,
  type Definition,
  describeIdentity,
  findShared,
  type Identity,
  identityOf,
  type Kind,
} from "../definitions/kinds/definition.ts";
import { inherit } from "../definitions/kinds/inherit.ts";
import { inlineJcl, runsOnNode } from "../definitions/kinds/job.ts";
import type { Network } from "../definitions/kinds/network.ts";
import { isLocal, LOCAL_NODE } from "../definitions/kinds/node.ts";
import { isSecret, valueList } from "../definitions/kinds/symbol-table.ts";
import { invalid } from "../messages/refusal.ts";
import type { Work } from "../monitor/core/work.ts";
import { masterSymbols } from "../monitor/symbols/master-symbols.ts";
import { definitionsOfKind, namedVersions, storedCatalog } from "../store/queries/definitions.ts";
import { includedMembers } from "../symbols/template.ts";
import { typeOf } from "./describe-parts.ts";
import { JOB_COLUMNS, type Report, type ReportSelection, selectedJobs, selectedNetworks } from "./selection.ts";
import { sheetOf } from "./sheet.ts";

interface Use {
  readonly what: string;
  readonly user: Definition;
  readonly job?: string | undefined;
  readonly place: string;
}

/** The definitions other than networks that the selection means; a network's name narrows it to networks. */
function ownedDefinitions<K extends Kind>({ store }: Work, { owner = "*", network, reach }: ReportSelection, kind: K) {
  const isSelected = ({ owner: own }: Identity): boolean =>
    matchesPattern(own, owner) && (reach === "all" || reach.owners.some((one) => sameName(one, own)));
  return network === undefined ? definitionsOfKind(store, kind).filter((one) => isSelected(identityOf(one))) : [];
}

function* usesIn(work: Work, selection: ReportSelection): Generator<Use & { to: Identity }> {
  const kinds = ["symbols", "schedule", "member", "resource", "routine", "settings"] as const;
  for (const user of [
    ...selectedNetworks(work, selection).flatMap((network) => [network, ...namedVersions(work.store, network)]),
    ...kinds.flatMap((kind) => ownedDefinitions(work, selection, kind)),
  ]) {
    const references = referencesOf(user);
    for (const { to, path } of references) {
      const job = user.kind === "network" && path[0] === "jobs" ? user.jobs[Number(path[1])]?.name : undefined;
      const place = path.slice(job ? 2 : 0).filter((step) => typeof step === "string");
      yield { to, what: describeIdentity(to), user, job, place: place.join(".") };
    }
    for (const to of usesOf(user).slice(references.length))
      yield { to, what: describeIdentity(to), user, place: to.kind === "member" ? "include" : "import" };
  }
}

function useSheet(title: string, uses: Iterable<Use>, limit: number): ReturnType<Report["make"]> {
  return sheetOf(
    title,
    [...uses].sort((a, b) => a.what.localeCompare(b.what)),
    {
      Object: (use) => use.what,
      "Used by": (use) => describeIdentity(identityOf(use.user)),
      Job: (use) => use.job,
      Place: (use) => use.place,
    },
    limit,
  );
}

function requirePattern({ search = "*" }: ReportSelection): string {
  if (!/^[\w*?<>-]+$/.test(search)) throw invalid("search is a name or pattern for this report");
  return search;
}

export function usesOfKind(kind: Kind): Report["make"] {
  return (work, selection, title) => {
    const pattern = requirePattern(selection);
    return useSheet(
      title,
      usesIn(work, selection).filter(({ to }) => to.kind === kind && matchesPattern(to.name, pattern)),
      selection.limit,
    );
  };
}

const holds = (text: string, search: string | undefined): boolean =>
  text.toLowerCase().includes(search?.toLowerCase() ?? "");

/** By a part of the name or value. A secret is found by its name alone. */
export const symbolSearch: Report["make"] = (work, selection, title) => {
  const { search, limit } = selection;
  const used = new Set([...usesIn(work, selection)].map(({ what }) => nameKey(what)));
  const found = ownedDefinitions(work, { ...selection, network: undefined }, "symbols")
    .filter((table) => selection.network === undefined || used.has(nameKey(describeIdentity(table))))
    .flatMap((table) => {
      const { owner, name } = identityOf(table);
      return masterSymbols(work, owner, name).map((symbol) => ({ ...symbol, symbolTable: `${owner}/${name}` }));
    })
    .map(({ definition, ...symbol }) => ({
      ...symbol,
      value: isSecret(definition) ? undefined : valueList(definition.value).join(", "),
    }))
    .filter(({ name, value = "" }) => holds(name, search) || holds(value, search));
  return sheetOf(
    title,
    found,
    { Table: (one) => one.symbolTable, Symbol: (one) => one.name, Value: (one) => one.value ?? "(secret)" },
    limit,
  );
};

export const jcl: Report["make"] = (work, selection, title) =>
  sheetOf(
    title,
    selectedJobs(work, selection)
      .filter(({ job }) => runsOnNode(job))
      .map((one) => ({
        ...one,
        text: inlineJcl(one.job)?.text ?? "",
        file: one.job.scriptFile ?? one.job.command?.[0],
      }))
      .filter(({ text, file = "" }) => holds(text, selection.search) || holds(file, selection.search)),
    {
      ...JOB_COLUMNS,
      Type: ({ job }) => typeOf(job),
      File: ({ file }) => file,
      Includes: ({ text }) => includedMembers(text).join(", "),
    },
    selection.limit,
  );

export const nodesReport: Report["make"] = (work, selection, title) =>
  sheetOf(
    title,
    selectedJobs(work, selection)
      .map(({ network, job }) => ({ network, job: inherit(job, network, work.settings, storedCatalog(work.store)) }))
      .flatMap((one) => nodeUses(one.job).map((use) => ({ ...one, use }))),
    {
      Node: ({ use }) => use.node ?? LOCAL_NODE,
      ...JOB_COLUMNS,
      "Submit user": ({ job, use }) => (isLocal(use.node) ? job.submitUser : undefined),
      Use: ({ use }) => (use.forFiles ? `files (${String(use.path[0])})` : "runs"),
    },
    selection.limit,
  );

/** `apply` refuses most references to nothing; those that it lets pass are to conditions that no job sets. */
export const undefinedObjects: Report["make"] = (work, selection, title) => {
  const catalog = catalogOf([], storedCatalog(work.store));
  const key = (
    own: Network,
    one: { condition: string; owner?: string | undefined; network?: string | undefined },
  ): string =>
    isGlobal(one.condition) ? one.condition : `${one.owner ?? own.owner}/${one.network ?? own.name}/${one.condition}`;
  const set = new Set(
    catalog
      .all("network")
      .flatMap((own) => own.jobs.flatMap(conditionOutputs).flatMap((one) => (one.reset ? [] : nameKey(key(own, one))))),
  );
  const unset = selectedJobs(work, selection).flatMap(({ network, job }) =>
    conditionInputs(job)
      .filter((input) => !set.has(nameKey(key(network, input))))
      .map((input) => ({ what: `condition ${key(network, input)}`, user: network, job: job.name, place: "inputs" })),
  );
  return useSheet(
    title,
    [...usesIn(work, selection).filter(({ to }) => !findShared(catalog, to)), ...unset],
    selection.limit,
  );
};

import { destinationKind } from "../definitions/base/destination.ts";
import { type Finding, type Path, under } from "../definitions/base/finding.ts";
import { nameKey, sameName } from "../definitions/base/names.ts";
import { type Catalog, identityKey, SETTINGS, systemIdentity } from "../definitions/kinds/definition.ts";
import { allActions } from "../definitions/kinds/end-of-job.ts";
import type { Job } from "../definitions/kinds/job.ts";
import type { Network } from "../definitions/kinds/network.ts";
import { hundredths, type ResourceRequest, requestsOf } from "../definitions/kinds/resource.ts";
import { didYouMean } from "../messages/wording.ts";

/** Whether the jobs, networks and resources that a network's jobs act on are fit for it. */
export function* checkTargets(network: Network, catalog: Catalog): Generator<Finding> {
  const standby = new Set(network.jobs.flatMap((job) => (job.recoveryOnly ? nameKey(job.name) : [])));
  yield* checkRequests(requestsOf(network.resources), catalog);
  const seen = new Set<string>();
  for (const [index, job] of network.jobs.entries()) {
    const findings = [
      ...checkRequests(requestsOf(job.resources), catalog),
      ...checkSums(job, network, catalog),
      ...checkActionTargets(job, network, catalog),
    ];
    const never = job.after?.find((name) => standby.has(nameKey(name)));
    if (never) findings.push({ path: ["after"], text: `${never} is recoveryOnly and may never run; remove it here` });
    const circle = job.network && recursionOf(network, job.network, catalog, seen);
    if (circle) findings.push({ path: ["network"], text: `a network cannot call itself: ${circle.join(" -> ")}` });
    yield* under(["jobs", index], findings);
  }
}

function* checkRequests(requests: readonly ResourceRequest[], catalog: Catalog): Generator<Finding> {
  for (const [index, { resource: name, amount, hold }] of requests.entries()) {
    const resource = catalog.find(systemIdentity("resource", name));
    const path = ["resources", name];
    if (requests.slice(0, index).some((other) => sameName(other.resource, name))) {
      yield { path, text: `resource ${name} is named twice` };
    } else if (resource && resource.type !== "reusable" && hold !== "job") {
      yield { path, text: `${name} is ${resource.type}, so it is not held; remove "hold"` };
    } else if (resource?.type === "on-off" && amount !== 100) {
      yield { path, text: `${name} is on-off; write ${name}: on` };
    } else if (resource?.type === "reusable" && !resource.routine && amount > hundredths(resource.quantity)) {
      yield {
        path,
        text: `${name} has only ${resource.quantity}, so this waits until it is given more`,
        warning: true,
      };
    }
  }
}

/** A job's own request comes on top of its network's. */
function* checkSums(job: Job, network: Network, catalog: Catalog): Generator<Finding> {
  for (const { resource: name, amount } of requestsOf(job.resources)) {
    const ofRun = requestsOf(network.resources).find((one) => sameName(one.resource, name))?.amount;
    const resource = ofRun === undefined ? undefined : catalog.find(systemIdentity("resource", name));
    if (resource?.type !== "reusable" || resource.routine) continue;
    const most = hundredths(resource.quantity);
    if (amount <= most && amount + (ofRun ?? 0) > most)
      yield {
        path: ["resources", name],
        text: `the network holds ${name} too, and both together are more than its ${resource.quantity}, so this waits until it is given more`,
        warning: true,
      };
  }
}

function* checkActionTargets(job: Job, network: Network, catalog: Catalog): Generator<Finding> {
  function* checkJobOf(
    path: Path,
    target: { network?: string | undefined; owner?: string | undefined; job?: string | undefined },
  ): Generator<Finding> {
    const { owner = network.owner, network: name = network.name, job: wanted } = target;
    if (!wanted) return;
    const jobs = target.network ? findOutline(catalog, owner, name)?.jobs : undefined;
    if (target.network ? (jobs?.has(nameKey(wanted)) ?? true) : network.jobs.some((one) => sameName(one.name, wanted)))
      return;
    const names = jobs ? [...jobs.values()] : network.jobs.map((one) => one.name);
    yield { path, text: `network ${name} has no job ${wanted}${didYouMean(wanted, names)}` };
  }

  for (const { path, action } of allActions(job.endOfJob)) {
    if ("activate" in action) yield* checkJobOf(path, action.activate);
    else if ("recover" in action) {
      yield* checkJobOf(path, action.recover);
      const { job: name = "", network: other } = action.recover;
      const repairer = other ? undefined : network.jobs.find((one) => sameName(one.name, name));
      if (repairer && !repairer.recoveryOnly)
        yield { path, text: `${name} would run anyway; give it "recoveryOnly: true"` };
    } else if ("symbol" in action && (action.in ?? "active") !== "active") {
      if (!(action.table ?? job.symbolTable ?? network.symbolTable))
        yield { path, text: 'name the master "table" to write to' };
    } else if (
      "to" in action &&
      action.to.some((to) => destinationKind(to) === "email") &&
      !catalog.find(SETTINGS)?.smtp
    ) {
      yield { path, text: 'e-mail stays in the outbox until the settings have "smtp"', warning: true };
    }
  }
}

/** What the checks need of another network. Thousands of jobs may name a large one, so it is read once. */
interface Outline {
  readonly key: string;
  readonly name: string;
  readonly jobs: ReadonlyMap<string, string>;
  readonly calls: readonly { readonly owner: string; readonly name: string }[];
}

const outlines = new WeakMap<Catalog, Map<string, Outline | undefined>>();

function outlineOf(network: Network): Outline {
  const calls = network.jobs.flatMap(({ network: called }) =>
    called ? { owner: called.owner ?? network.owner, name: called.name } : [],
  );
  return {
    key: identityKey(network),
    name: network.name,
    jobs: new Map(network.jobs.map(({ name }) => [nameKey(name), name])),
    calls: [...new Map(calls.map((one) => [nameKey(`${one.owner}/${one.name}`), one])).values()],
  };
}

function findOutline(catalog: Catalog, owner: string, name: string): Outline | undefined {
  return outlines
    .getOrInsertComputed(catalog, () => new Map())
    .getOrInsertComputed(nameKey(`${owner}/${name}`), () => {
      const network = catalog.find({ kind: "network", owner, name });
      return network && outlineOf(network);
    });
}

/** The chain of sub-networks that leads from this job back to its network, if there is one. From those in `seen`, none does. */
function recursionOf(
  root: Network,
  first: NonNullable<Job["network"]>,
  catalog: Catalog,
  seen: Set<string>,
): string[] | undefined {
  const open = [{ owner: first.owner ?? root.owner, name: first.name, trail: [root.name] }];
  for (const { owner, name, trail } of open) {
    const called = findOutline(catalog, owner, name);
    if (!called || seen.has(called.key)) continue;
    if (called.key === identityKey(root)) {
      seen.clear();
      return [...trail, root.name];
    }
    seen.add(called.key);
    for (const next of called.calls) open.push({ ...next, trail: [...trail, called.name] });
  }
  return undefined;
}

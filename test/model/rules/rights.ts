/* No effect and no output crosses a line that the rights draw, and nothing that they allow is refused. */
import { actorNamed } from "../../../src/monitor/rights/actor.ts";
import { localClient } from "../../../src/operations/index.ts";
import { NETWORKS, OWNERS, ownerOf } from "../definitions.ts";
import { chainOf, treeOf } from "./tree.ts";

const RUN_ADDRESS = new RegExp(`/(${NETWORKS.join("|")})/\\d`, "g");
const LISTINGS = [
  "listRuns",
  "listJobs",
  "listLog",
  "listResources",
  "listServices",
  "listActivations",
  "listConditions",
  "overview",
];

/** The networks whose runs or rows are in an output. */
function networksIn(output) {
  const found = [];
  JSON.stringify(output, (_, value) => {
    if (typeof value === "string") found.push(...[...value.matchAll(RUN_ADDRESS)].map(([, network]) => network));
    if (value?.owner && NETWORKS.includes(value.network)) found.push(value.network);
    return value;
  });
  return found;
}

export function rightsRules(model) {
  const { rights } = model;
  const runOf = (network, run) => model.runs.find((one) => one.network === network && one.run === run);
  const reaching = (access, network) => (who) => rights.reaches(who, access, ownerOf(network), network);
  const linkedTo = (owner) => (who) => who.owners.includes(owner);
  const requireRight = (run, test, deed) =>
    model.require("rights", rights.runMay(run, test), `${run.network}/${run.run} has ${deed} without the right`);
  const requireShown = (user, operation, output) => {
    const hidden = networksIn(output).find((network) => !reaching("read", network)(user));
    model.require(
      "rights",
      !hidden,
      `${operation} shows ${hidden} to ${user.name}: ${hidden && JSON.stringify(output)}`,
    );
  };
  let [user, isInReach, steps] = [undefined, true, 0];
  return {
    asked({ as, operation, network }) {
      user = rights.users.get(as);
      const access = operation === "editJcl" || operation === "releaseNetwork" ? "write" : "operate";
      const isAboutGrants = operation.endsWith("Access");
      isInReach = !user || !network || (isAboutGrants ? linkedTo(ownerOf(network)) : reaching(access, network))(user);
    },
    steered(request) {
      if (["saveUser", "deleteUser", "grantAccess", "revokeAccess"].includes(request.operation))
        rights[request.operation](request);
      if (request.operation === "regenerateJcl") rights.takeText(model.addressedRun);
    },
    answered({ operation, network }, output) {
      model.require("rights", isInReach, `${user?.name} was allowed ${operation} on ${network}`);
      if (user) requireShown(user, operation, output);
    },
    refused({ operation, network }, { kind, message }) {
      const isBarred = kind === "forbidden" && network && operation.startsWith("steer");
      model.require(
        "rights",
        !(isBarred && isInReach),
        `${user?.name} was refused ${operation} on ${network}: ${message}`,
      );
      if (user && isInReach) requireShown(user, operation, message);
    },
    runAdded({ id }) {
      const run = model.state.runs.get(id);
      if (run) rights.addRun(id, run.definition);
    },
    jobChanged({ job, move, message }) {
      if (move === "not-ok > waiting" && message.startsWith("Resubmitted with") && !model.isPerson)
        requireRight(job.run.above, reaching("operate", job.run.network), `started ${job.address} again`);
      if (!user || !model.isPerson || !model.addressedRun) return;
      // Callers follow their sub-network, and a caller can always stop it.
      const isKin = treeOf(chainOf(model.addressedRun).at(-1)).includes(job.run);
      const isAllowed = reaching("operate", job.run.network)(user) || (isKin && move !== "ok > waiting");
      const isCallers = chainOf(job.run).some(
        (run) => run.above && rights.runMay(run.above, reaching("operate", run.network)),
      );
      const isAbove = chainOf(model.addressedRun).includes(job.run);
      model.require("rights", isAllowed || isCallers || isAbove, `${user.name} has moved ${job.address}: ${move}`);
    },
    logged({ code, network, run, text }) {
      const source = runOf(network, run);
      const [, started] = (code === "JNT6007" && /^Activated \w+\/(\w+)/.exec(text)) || [];
      if (started) requireRight(source, reaching("operate", started), `started ${started}`);
      const [, used] = (code === "JNT4021" && /^Condition \w+\/(\w+)/.exec(text)) || [];
      if (used) requireRight(source, reaching("operate", used), `used up a condition of ${used}`);
      const [, denied] = /owner \w+ may not (?:start|take a condition of) \w+\/(\w+)/.exec(text) ?? [];
      // A warning of lateness quotes a refusal that may be old.
      if (
        denied &&
        source &&
        !text.startsWith("Late: ") &&
        text.includes(`owner ${source.owner} `) &&
        !source.callees.length
      )
        model.require(
          "rights",
          !rights.runMay(source, reaching("operate", denied)),
          `${network}/${run} has the right: ${text}`,
        );
    },
    mailed({ mailbox, network, run }) {
      const source = runOf(network, run);
      if (source && OWNERS.includes(mailbox))
        requireRight(source, (who) => rights.maySend(who, mailbox), `sent to ${mailbox}`);
    },
    jclStored({ runId, jcl }) {
      const [run, [, owner]] = [model.state.runs.get(runId), /part of (\w+)/.exec(jcl)];
      if (run) requireRight(run, linkedTo(owner), `included a member of ${owner}`);
    },
    writtenBack({ owner, value }) {
      const [, network, run] = /(\w+)-(\d+)/.exec(value) ?? [];
      const source = runOf(network, Number(run));
      if (source && !(model.isPerson && (!user || linkedTo(owner)(user))))
        requireRight(source, linkedTo(owner), `written a symbol of ${owner}`);
    },
    async atRest() {
      if (++steps % 6 > 0) return;
      const { monitor, store } = model.world;
      for (const reader of rights.users.values()) {
        const client = localClient({ monitor, actor: actorNamed(store, reader.name) });
        const look = async (operation, input = {}) => requireShown(reader, operation, await client(operation, input));
        for (const operation of LISTINGS) await look(operation);
        for (const { owner, network, run, jobs, endedAt } of model.runs) {
          if (endedAt !== null || !reaching("read", network)(reader)) continue;
          await look("showRun", { owner, network, run });
          for (const { name } of jobs.filter(({ state }) => state === "waiting"))
            await look("why", { owner, network, run, job: name });
        }
      }
    },
  };
}

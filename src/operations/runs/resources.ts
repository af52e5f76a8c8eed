import { z } from "zod";
import { formatAddress, matchesPattern, sameName } from "../../definitions/base/names.ts";
import { fields, name, namePattern, oneOf } from "../../definitions/base/values.ts";
import { amount, HOLDS, hundredths, RESOURCE_TYPES } from "../../definitions/kinds/resource.ts";
import { message } from "../../messages/message.ts";
import { invalid, notFound, Refusal, wrongState } from "../../messages/refusal.ts";
import { didYouMean } from "../../messages/wording.ts";
import type { Work } from "../../monitor/core/work.ts";
import { setQuantity } from "../../monitor/resources/resource-quantities.ts";
import { waitersOf } from "../../monitor/resources/resource-queue.ts";
import { allocate, release, units } from "../../monitor/resources/resources.ts";
import { reaches } from "../../monitor/rights/actor.ts";
import {
  type Allocation,
  allocationsOfResource,
  allResources,
  findResource,
  takenOfResource,
} from "../../store/queries/resources.ts";
import { isoTime } from "../../time/zoned-time.ts";
import { listLimit, requireRun, runAddress, runNumber } from "../base/find.ts";
import { done, doneSchema, operation } from "../base/operation.ts";
import { narrowed } from "../base/rights.ts";
import { instant } from "../base/run-views.ts";

const holderOf = ({ owner, network, run, job }: Allocation): string =>
  formatAddress({ owner, network, run, job: job ?? undefined });

export const listResources = operation({
  summary: "List the resources, who holds them and who waits for them",
  input: fields({ name: namePattern.default("*"), limit: listLimit }),
  output: z.object({
    resources: z.array(
      z.object({
        name: z.string(),
        type: z.enum(RESOURCE_TYPES),
        quantity: z.number(),
        used: z.number(),
        problem: z.string().nullable().describe("Why its routine gives no quantity."),
        holders: z.array(
          z.object({
            holder: z.string(),
            quantity: z.number(),
            borrowed: z.number().describe("The part of it that a caller holds, and that is not counted twice."),
            hold: z.enum(HOLDS),
            since: instant,
          }),
        ),
        waiters: z.array(z.object({ job: z.string(), quantity: z.number() })).describe("In the order of the queue."),
      }),
    ),
  }),
  run({ monitor, actor }, input) {
    const work = monitor.view();
    const isSeen = ({ owner, network }: { owner: string; network: string }): boolean => reaches(actor, owner, network);
    const resources = allResources(work.store).filter((row) => matchesPattern(row.name, input.name));
    return {
      resources: resources.slice(0, input.limit).map((row) => ({
        name: row.name,
        type: row.type,
        quantity: units(row.quantity),
        used: units(row.used),
        problem: row.problem,
        holders: takenOfResource(work.store, { resource: row.name })
          .filter(isSeen)
          .map((one) => ({
            holder: holderOf(one),
            quantity: units(one.amount),
            borrowed: units(one.borrowed),
            hold: one.hold,
            since: isoTime(one.takenAt),
          })),
        waiters: [...waitersOf(work, row.name).filter(isSeen).take(input.limit)].map((one) => ({
          job: formatAddress(one),
          quantity: units(one.amount),
        })),
      })),
    };
  },
});

function requireResource({ store }: Work, wanted: string): NonNullable<ReturnType<typeof findResource>> {
  const resource = findResource(store, { name: wanted });
  if (!resource)
    throw notFound(
      `The resource ${wanted}`,
      didYouMean(
        wanted,
        allResources(store).map((one) => one.name),
      ),
    );
  return resource;
}

export const setResource = operation({
  summary: "Set a resource's quantity, or switch it",
  input: fields({ name, quantity: amount }),
  output: doneSchema,
  run: ({ monitor, actor }, { name: wanted, quantity }) =>
    monitor.transact(actor.name, (work) => {
      const resource = requireResource(work, wanted);
      if (resource.type === "on-off" && quantity !== 0 && quantity !== 1)
        throw invalid(`${resource.name} is on or off`);
      if (hundredths(quantity) < resource.used) {
        throw new Refusal(
          "conflict",
          message("resourceOverdrawn", { used: units(resource.used), resource: resource.name, quantity }),
        );
      }
      return setQuantity(work, resource, hundredths(quantity));
    }),
});

export const releaseResource = operation({
  summary: "Release what is held of a resource for a run or until released; what a running job holds stays",
  input: fields({ name, owner: name.optional(), network: name.optional(), run: runNumber.optional() }),
  output: doneSchema,
  run: ({ monitor, actor }, input) =>
    monitor.transact(actor.name, (work) => {
      const { name: resource } = requireResource(work, input.name);
      const { owner } = narrowed(actor, input);
      const held = allocationsOfResource(work.store, { resource }).filter(
        (one) =>
          one.taken &&
          one.hold !== "job" &&
          reaches(actor, one.owner, one.network) &&
          sameName(one.owner, owner ?? one.owner) &&
          sameName(one.network, input.network ?? one.network) &&
          one.run === (input.run ?? one.run),
      );
      if (held.length === 0)
        throw wrongState("release", `resource ${resource}`, "none of it is held for a run or until released");
      for (const allocation of held) release(work, allocation);
      return done(
        work,
        message("operatorAction", { action: `release ${resource}`, what: held.map(holderOf).join(", ") }),
      );
    }),
});

export const allocateResource = operation({
  summary: "Take some of a reusable resource for a run, if it is free and nobody queues for it",
  input: fields({ ...runAddress, name, quantity: amount, hold: oneOf("run", "until-released").default("run") }),
  output: z.object({ allocated: z.boolean() }),
  run: ({ monitor, actor }, input) =>
    monitor.transact(actor.name, (work) => {
      const run = requireRun(work, actor, input);
      const { name: resource, type, quantity, used } = requireResource(work, input.name);
      const wanted = hundredths(input.quantity);
      const unfit =
        type !== "reusable"
          ? `it is ${type}`
          : wanted === 0
            ? "the quantity is 0"
            : run.endedAt === null
              ? undefined
              : "the run has ended";
      if (unfit) throw wrongState("allocate", `resource ${resource}`, unfit);
      if (quantity - used < wanted || !waitersOf(work, resource).next().done) return { allocated: false };
      allocate(work, { run, job: null, resource, amount: wanted, hold: input.hold, shortTerm: false });
      return { allocated: true };
    }),
});

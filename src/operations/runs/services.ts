import { z } from "zod";
import { formatAddress, matchesPattern } from "../../definitions/base/names.ts";
import { fields, namePattern } from "../../definitions/base/values.ts";
import { reaches } from "../../monitor/rights/actor.ts";
import { jobById } from "../../store/queries/jobs.ts";
import { allServices } from "../../store/queries/services.ts";
import { isoTime } from "../../time/zoned-time.ts";
import { operation } from "../base/operation.ts";
import { instant } from "../base/run-views.ts";

export const listServices = operation({
  summary: "List the services that are up",
  input: fields({ name: namePattern.default("*") }),
  output: z.object({
    services: z.array(
      z.object({ owner: z.string(), name: z.string(), job: z.string(), startedAt: instant, stopping: z.boolean() }),
    ),
  }),
  run({ monitor, actor }, input) {
    const work = monitor.view();
    const rows = allServices(work.store).filter(
      ({ owner, name, runId }) => matchesPattern(name, input.name) && reaches(actor, owner, work.run(runId).network),
    );
    return {
      services: rows.map(({ owner, name, runId, jobId, startedAt, stopGraceMs }) => ({
        owner,
        name,
        job: formatAddress({ ...work.run(runId), job: jobById(work.store, { id: jobId })?.name }),
        startedAt: isoTime(startedAt),
        stopping: stopGraceMs !== null,
      })),
    };
  },
});

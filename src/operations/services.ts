import { z } from "zod";
import { isoTime } from "../calendar/zoned-time.ts";
import { formatAddress, matchesPattern } from "../definitions/names.ts";
import { fields, namePattern } from "../definitions/values.ts";
import { jobById } from "../store/jobs.ts";
import { allServices } from "../store/services.ts";
import { operation } from "./operation.ts";
import { reaches } from "./rights.ts";
import { instant } from "./run-views.ts";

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

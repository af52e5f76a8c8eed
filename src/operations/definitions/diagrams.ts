import { z } from "zod";
import { formatAddress } from "../../definitions/base/names.ts";
import { fields } from "../../definitions/base/values.ts";
import { typeOf } from "../../reports/describe-parts.ts";
import { edgesOf } from "../../reports/job-graph.ts";
import { JOB_STATES } from "../../store/engine/state-names.ts";
import { definitionOf, jobsOfRun } from "../../store/queries/jobs.ts";
import { networkAddress, requireNetwork, requireRun, runAddress } from "../base/find.ts";
import { operation } from "../base/operation.ts";

const graphSchema = z.object({
  title: z.string(),
  jobs: z.array(
    z.object({ name: z.string(), type: z.string(), state: z.enum(JOB_STATES).nullable(), late: z.boolean() }),
  ),
  edges: z
    .array(z.object({ from: z.int(), to: z.int(), condition: z.string().nullable(), isRecovery: z.boolean() }))
    .describe("Between places in jobs."),
});

export const networkDiagram = operation({
  summary: "A network's jobs and the links between them",
  input: fields(networkAddress),
  output: graphSchema,
  run({ monitor, actor }, address) {
    const { owner, name: network, jobs } = requireNetwork(monitor.view(), actor, address);
    return {
      title: formatAddress({ owner, network }),
      jobs: jobs.map((job) => ({ name: job.name, type: typeOf(job), state: null, late: false })),
      edges: edgesOf(jobs, { owner, network }),
    };
  },
});

export const runDiagram = operation({
  summary: "A run's jobs, their states and the links between them",
  input: fields(runAddress),
  output: graphSchema,
  run({ monitor, actor }, address) {
    const run = requireRun(monitor.view(), actor, address);
    const jobs = jobsOfRun(monitor.store, { runId: run.id }).map((row) => ({ row, definition: definitionOf(row) }));
    return {
      title: formatAddress(run),
      jobs: jobs.map(({ row, definition }) => ({
        name: row.name,
        type: typeOf(definition),
        state: row.state,
        late: row.late === 1,
      })),
      edges: edgesOf(
        jobs.map(({ definition }) => definition),
        run,
      ),
    };
  },
});

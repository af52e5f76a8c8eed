import type { Launch } from "../nodes/node.ts";
import { jobById } from "../store/jobs.ts";
import { Expander } from "../symbols/expand.ts";
import { within } from "../symbols/jcl-error.ts";
import { quoteForShell } from "../symbols/shell-quoting.ts";
import { uniqueSuffix } from "./activate-network.ts";
import type { ActiveJob } from "./active-job.ts";
import { scopeOf } from "./run-symbols.ts";
import type { Work } from "./work.ts";

/** What starts the job's next attempt. A fault in its symbols is thrown as a JclError. */
export function launchOf(work: Work, job: ActiveJob): Launch {
  const { run, definition } = job;
  const attempt = job.attempt + 1;
  const expander = new Expander(scopeOf(work, job));
  const expand = (what: string, template: string): string => within(what, () => expander.text(template));
  const env = Object.entries(definition.env ?? {}).map(([name, value]) => [name, expand(`env ${name}`, value)]);
  const jcl = job.jcl ?? "";
  const failed = job.servesJobId === null ? undefined : jobById(work.store, { id: job.servesJobId })?.name;
  const failedJob = run.origin === "recovery" ? (run.callerJob ?? undefined) : failed;
  return {
    folder: run.folder,
    key: `${job.name}.${attempt}.${uniqueSuffix()}`,
    epoch: work.engine.node.epoch,
    ...(definition.data
      ? { script: writing(jcl, expand("data file", definition.data.file)), data: jcl }
      : { script: jcl }),
    cwd: definition.cwd && expand("cwd", definition.cwd),
    submitUser: definition.submitUser,
    env: {
      ...Object.fromEntries(env),
      JOBNET_OWNER: run.owner,
      JOBNET_NETWORK: run.network,
      JOBNET_RUN: String(run.run),
      JOBNET_JOB: job.name,
      JOBNET_DATE: run.date,
      JOBNET_ATTEMPT: String(attempt),
      ...(failedJob && { JOBNET_FAILED_JOB: failedJob }),
    },
  };
}

/** A data job is a script like any other, so it has the node's claim and the submit user's rights. No reader sees half a file. */
function writing(text: string, path: string): string {
  return `set -e
file=${quoteForShell(path)}
if [ -d "$file" ]; then echo "$file is a folder"; exit 1; fi
trap 'rm -f -- "$file.$$.new"' EXIT
printf %s ${quoteForShell(text)} >"$file.$$.new"
mv -f -- "$file.$$.new" "$file"
echo "wrote $file"
`;
}

import { sizeBytes } from "../../definitions/base/size.ts";
import { nodesBehind } from "../../definitions/kinds/definition.ts";
import type { Job } from "../../definitions/kinds/job.ts";
import { runsOnNode } from "../../definitions/kinds/job.ts";
import type { Place } from "../../definitions/kinds/node.ts";
import type { Launch } from "../../nodes/node.ts";
import { storedCatalog } from "../../store/queries/definitions.ts";
import { jobById } from "../../store/queries/jobs.ts";
import { assembleJcl, commandLineWords, everyLine } from "../../symbols/assemble-jcl.ts";
import { Expander } from "../../symbols/expand.ts";
import type { TextField } from "../../symbols/fields.ts";
import { fieldPieces, fieldText } from "../../symbols/fields.ts";
import { requireCards } from "../../symbols/jcl-cards.ts";
import { JclError, within } from "../../symbols/jcl-error.ts";
import { canHideAll, MAX_HIDDEN_LINES } from "../../symbols/mask.ts";
import { parseLines } from "../../symbols/parse-jcl.ts";
import { joinPieces } from "../../symbols/piece.ts";
import type { Scope } from "../../symbols/scope.ts";
import { quoteForShell } from "../../symbols/shell-quoting.ts";
import { uniqueSuffix } from "../activation/activate-network.ts";
import type { ActiveJob } from "../core/job.ts";
import { tooLateToStartMs } from "../core/job-alarm.ts";
import type { Engine } from "../core/work.ts";
import { identityOfJob } from "../nodes/confinement.ts";
import type { Generated } from "./job-jcl.ts";

/** The job's active JCL with the symbols of the submission escape replaced. */
export function submissionJcl({ jcl, definition }: ActiveJob, scope: Scope): Generated {
  const expander = new Expander(scope, "submission");
  const { submissionSign } = scope;
  if (!jcl || !submissionSign) return { jcl: jcl ?? "", replaced: expander.replaced };
  const text = within("at submission", () => {
    scope.budget.spendOn(jcl);
    const lines = parseLines(jcl, submissionSign);
    return assembleJcl(lines, everyLine(lines), expander, definition.data !== undefined);
  });
  return { jcl: text, replaced: expander.replaced };
}

/** What starts the job's next attempt with this JCL. A fault in its symbols is thrown as a JclError. */
export function launchOf(engine: Engine, job: ActiveJob, scope: Scope, jcl: string): Launch {
  const { run, definition } = job;
  const attempt = job.attempt + 1;
  const expander = new Expander(scope, "submission");
  const expand = (field: TextField, template: string): string =>
    within(field, () => fieldText(expander, field, template));
  const served = job.servesJobId === null ? undefined : jobById(engine.store, { id: job.servesJobId })?.name;
  const failedJob = run.origin === "recovery" ? (run.callerJob ?? undefined) : served;
  const commandLine = `CMDLINE-${definition.copy?.of ?? job.name}`;
  const given = scope.find(commandLine);
  const { env, ...sealed } = environmentOf(engine, definition.env ?? {}, scope);
  const { transfer } = definition;
  const tooLateAtMs = tooLateToStartMs(job);
  const target = runsOnNode(definition)
    ? nodesBehind(storedCatalog(engine.store), job.node ?? definition.node)[0]
    : undefined;
  const node = target?.type === "local" ? undefined : target?.name;
  if (target?.type === "zosmf") requireCards(jcl, target.codePage);
  const place = (end: Place): Place => ({ node: end.node ?? definition.node, file: expand("transfer", end.file) });
  return {
    node,
    slurm: target?.type === "slurm" ? definition.slurm : undefined,
    transfer: transfer && { from: place(transfer.from), to: place(transfer.to) },
    folder: run.folder,
    key: `${job.name}.${attempt}.${uniqueSuffix()}`,
    epoch: engine.node.epoch,
    ...(tooLateAtMs < Infinity && { tooLateAtMs }),
    ...(definition.data
      ? { script: writing(jcl, expand("data file", definition.data.file)), data: jcl }
      : { script: jcl }),
    arguments:
      given &&
      within(commandLine, () =>
        commandLineWords(
          commandLine,
          expander,
          definition.command !== undefined && !given.isDeclared,
          definition.command && jcl,
        ),
      ),
    cwd: definition.cwd && expand("cwd", definition.cwd),
    ...(runsOnNode(definition) && identityOfJob(engine.store, job, node)),
    ...(runsOnNode(definition) && outputAndLimitsOf(definition, target?.type ?? "local")),
    ...sealed,
    env: {
      ...env,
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

/** z/OSMF converts the output itself. */
function outputAndLimitsOf({ maxSysout, maxMemory, encoding }: Job, nodeType: string): Partial<Launch> {
  return {
    ...(nodeType !== "zosmf" && { encoding }),
    ...(nodeType === "local" && maxSysout && { maxSysoutBytes: sizeBytes(maxSysout) }),
    ...(nodeType === "local" && maxMemory && { maxMemoryBytes: sizeBytes(maxMemory) }),
  };
}

/** The launch is stored, so a variable that holds a secret is sealed, and so is each secret itself, for masking. */
function environmentOf(
  { vault }: Engine,
  templates: Record<string, string>,
  scope: Scope,
): Pick<Launch, "env" | "sealedEnv" | "sealedSecrets"> {
  const expander = new Expander(scope, "environment");
  const [env, sealedEnv]: [Record<string, string>, Record<string, string>] = [{}, {}];
  const plainSecrets: string[] = [];
  for (const [name, template] of Object.entries(templates)) {
    const pieces = within(`env ${name}`, () => fieldPieces(expander, "env", template, name));
    const secrets = pieces.filter((piece) => piece.secret);
    if (secrets.length === 0) env[name] = joinPieces(pieces);
    else sealedEnv[name] = vault.seal(joinPieces(pieces));
    plainSecrets.push(...secrets.map((piece) => piece.text));
  }
  if (!canHideAll(plainSecrets))
    throw new JclError(
      `env: its secrets have more than ${MAX_HIDDEN_LINES} lines, which cannot be masked; hand over a file's path`,
    );
  const sealedSecrets = plainSecrets.map((text) => vault.seal(text));
  return sealedSecrets.length > 0 ? { env, sealedEnv, sealedSecrets } : { env };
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

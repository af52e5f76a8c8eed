import type { Command } from "commander";
import { formatSize } from "../../definitions/base/size.ts";
import { wrongState } from "../../messages/refusal.ts";
import { plural } from "../../messages/wording.ts";
import type { Client, OutputOf } from "../../operations/index.ts";
import { formatDuration } from "../../time/duration.ts";
import { parseAddress } from "../support/addresses.ts";
import { editText, textOfFile } from "../support/editor.ts";
import {
  type ActivationOptions,
  activationInput,
  command,
  EXIT_REFUSED,
  globalOptions,
  withActivationOptions,
} from "../support/options.ts";
import { localTime, present, presentDone, printError, printJson, printRaw } from "../support/output.ts";
import { remoteClient } from "../support/remote-client.ts";
import { presentList } from "./list-commands.ts";

type JobAddress = Record<"owner" | "network" | "run" | "job", string>;

/** Makes a command's action of a function that takes a job. */
function onJob<Options>(
  act: (client: Client, job: JobAddress, options: Options, self: Command) => Promise<void>,
): (address: string, options: Options, self: Command) => Promise<void> {
  return async (address, options, self) => {
    const client = remoteClient(self);
    await act(client, await parseAddress(client, address, "network", "run", "job"), options, self);
  };
}

export function addJclCommands(program: Command): void {
  command(
    program,
    "attempts <owner/network/run/job>",
    "list a job's attempts",
    "jobnet attempts SALES/NIGHTLY/7/REPORT",
  ).action(
    onJob(async (client, job, _, self) =>
      presentList(self, await client("listAttempts", job), {
        ATTEMPT: (one) => one.attempt,
        STARTED: (one) => localTime(one.startedAt),
        ENDED: (one) => localTime(one.endedAt),
        CPU: (one) => (one.cpuMs === null ? null : formatDuration(one.cpuMs)),
        MEMORY: (one) => one.peakMemoryBytes && formatSize(one.peakMemoryBytes),
        END: (one) => (one.sysoutProblem ? `${one.end}; its sysout is not whole: ${one.sysoutProblem}` : one.end),
      }),
    ),
  );

  const jcl = program.command("jcl").description("show, edit or regenerate a job's active JCL, or check a network's");
  withActivationOptions(
    command(
      jcl,
      "check <owner/network>",
      "generate all of a network's JCL, without running or keeping anything",
      "jobnet jcl check SALES/NIGHTLY",
    ),
  ).action(async (address: string, options: ActivationOptions, self: Command) => {
    const client = remoteClient(self);
    const checked = await client("checkJcl", {
      ...(await parseAddress(client, address, "network")),
      ...activationInput(options),
    });
    const faulty = reportJclFaults([checked]);
    present(
      self,
      checked,
      ({ jobs }) => `The JCL of ${plural(jobs.length, "job")} checked: ${plural(faulty, "fault")}`,
    );
    if (faulty) process.exitCode = EXIT_REFUSED;
  });

  command(jcl, "show <owner/network/run/job>", "print it", "jobnet jcl show SALES/NIGHTLY/7/REPORT --attempt 1")
    .option("--attempt <n>", "what that attempt ran")
    .action(
      onJob<{ attempt?: string }>(async (client, job, options, self) => {
        const shown = await client("showJcl", { ...job, ...options });
        if (globalOptions(self).json) printJson(shown);
        else if (shown.jcl === null) throw wrongState("show the JCL of", job.job, "it has not been generated");
        else printRaw(shown.jcl.endsWith("\n") ? shown.jcl : `${shown.jcl}\n`);
      }),
    );

  command(
    jcl,
    "edit <owner/network/run/job>",
    "change it in $EDITOR, for the job's next attempt",
    "jobnet jcl edit SALES/NIGHTLY/7/REPORT --file mended.sh",
  )
    .option("--file <path>", "take this file instead")
    .action(
      onJob<{ file?: string }>(async (client, job, { file }, self) => {
        if (file) return presentDone(self, await client("editJcl", { ...job, jcl: textOfFile(file) }));
        const pinned = { ...job, run: (await client("why", job)).run };
        const { jcl: replaces } = await client("showJcl", pinned);
        await editText(`${job.job}.sh`, replaces ?? "", async (jcl) =>
          presentDone(self, await client("editJcl", { ...pinned, jcl, replaces })),
        );
      }),
    );

  command(
    jcl,
    "regenerate <owner/network/run/job>",
    "generate it anew from the master",
    "jobnet jcl regenerate SALES/NIGHTLY/7/REPORT",
  ).action(onJob(async (client, job, _, self) => presentDone(self, await client("regenerateJcl", job))));
}

/** Returns how many there are. */
export function reportJclFaults(checks: readonly OutputOf<"checkJcl">[]): number {
  const faults = checks.flatMap(({ owner, network, jobs }) =>
    jobs.flatMap(({ name, fault }) => (fault ? `${owner}/${network}/${name}: ${fault}` : [])),
  );
  for (const fault of faults) printError(fault);
  return faults.length;
}

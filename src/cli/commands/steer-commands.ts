import type { Command } from "commander";
import { invalid } from "../../messages/refusal.ts";
import { type JOB_ACTIONS, RUN_ACTIONS } from "../../operations/steering/steer.ts";
import { isRunNumber, parseAddress, parseRunOrJob } from "../support/addresses.ts";
import { command } from "../support/options.ts";
import { presentDone } from "../support/output.ts";
import { remoteClient } from "../support/remote-client.ts";

const DESCRIPTIONS: Record<(typeof JOB_ACTIONS)[number], string> = {
  hold: "keep a job, or all jobs of a run, from starting",
  release: "end the hold of a job, a run or a network",
  cancel: "stop a job, or what is left of a run; it ends not ok",
  resubmit: "start a job that is not ok again, or all such jobs of a run",
  rerun: "run a job again and all that come after it, or a whole run",
  "force-ok": "declare a job that is not ok to be ok",
  skip: "have a job end ok without running, when its turn comes",
  deactivate: "take a job, or what is left of a run, out; nothing follows from it",
};

export function addSteerCommands(program: Command): void {
  for (const [action, description] of Object.entries(DESCRIPTIONS)) {
    const takesRun = RUN_ACTIONS.some((one) => one === action);
    const usage = `${action} <owner/network/run${takesRun ? "[/job]" : "/job"}>`;
    const added = command(
      program,
      usage,
      description,
      `jobnet ${action} SALES/NIGHTLY/7/VALIDATE`,
      ...(takesRun ? [`jobnet ${action} SALES/NIGHTLY/7`] : []),
    );
    if (action === "rerun") added.option("--only", "not the jobs that come after it");
    if (action === "force-ok") added.option("--skip-failed-actions", "go on without the ok actions that fail");
    added.action(async (address: string, options: { only?: boolean; skipFailedActions?: boolean }, self: Command) => {
      const client = remoteClient(self);
      const [, second, third] = address.split("/");
      if (action === "release" && third === undefined && !isRunNumber(second))
        return presentDone(self, await client("releaseNetwork", await parseAddress(client, address, "network")));
      const { job, ...run } = await parseRunOrJob(client, address);
      if (!job && !takesRun) throw invalid(`${action} takes a job: OWNER/NETWORK/RUN/JOB`);
      presentDone(
        self,
        await (job ? client("steerJob", { ...run, job, action, ...options }) : client("steerRun", { ...run, action })),
      );
    });
  }
}

import type { Command } from "commander";
import { MOMENT_FORMS } from "../../calendar/time-frame.ts";
import { parseAddress, parseRunOrJob } from "../support/addresses.ts";
import { command } from "../support/options.ts";
import { presentDone } from "../support/output.ts";
import { remoteClient } from "../support/remote-client.ts";

export function addTimeCommands(program: Command): void {
  for (const [word, operation, description] of [
    ["pause", "pauseSchedule", "stop a network's schedule from starting runs"],
    ["resume", "resumeSchedule", "let a paused schedule start runs again, from now on"],
  ] as const) {
    command(program, `${word} <owner/network>`, description, `jobnet ${word} SALES/NIGHTLY`).action(
      async (address: string, _: object, self: Command) => {
        const client = remoteClient(self);
        presentDone(self, await client(operation, await parseAddress(client, address, "network")));
      },
    );
  }

  const activation = program.command("activation").description("move or cancel a start that `activations` lists");
  command(activation, "move <id> <time>", `move it to ${MOMENT_FORMS}`, "jobnet activation move 12 04:00").action(
    async (id: string, to: string, _: object, self: Command) =>
      presentDone(self, await remoteClient(self)("moveActivation", { id, to })),
  );
  command(activation, "cancel <id>", "cancel it; it is not planned again", "jobnet activation cancel 12").action(
    async (id: string, _: object, self: Command) =>
      presentDone(self, await remoteClient(self)("cancelActivation", { id })),
  );

  command(
    program,
    "time-frame <owner/network/run[/job]>",
    "change the times of an active run or job",
    "jobnet time-frame SALES/NIGHTLY/7/REPORT --latest-start +2h",
    'jobnet time-frame SALES/NIGHTLY/7 --earliest-start now --deadline "2027-04-01 08:00"',
  )
    .option("--earliest-start <time>", `${MOMENT_FORMS}; or none`)
    .option("--latest-start <time>", "likewise")
    .option("--deadline <time>", "likewise")
    .action(async (address: string, times: { deadline?: string }, self: Command) => {
      const client = remoteClient(self);
      const { job, ...run } = await parseRunOrJob(client, address);
      presentDone(
        self,
        await (job
          ? client("setJobTimeFrame", { ...run, job, ...times })
          : client("setRunTimeFrame", { ...run, ...times })),
      );
    });
}

import { existsSync } from "node:fs";
import { basename, resolve } from "node:path";
import type { Command } from "commander";
import { sameName } from "../../definitions/base/names.ts";
import { SAMPLES, sampleFiles, TYPE_DECLARATIONS } from "../../exchange/sample-routines.ts";
import { invalid } from "../../messages/refusal.ts";
import { didYouMean, plural } from "../../messages/wording.ts";
import { CALL_PLACES } from "../../monitor/routines/call-routine.ts";
import type { Client } from "../../operations/index.ts";
import { collect, command, EXIT_REFUSED, parseAssignments } from "../support/options.ts";
import { present, printRaw, table, visible } from "../support/output.ts";
import { remoteClient } from "../support/remote-client.ts";
import { withDefinitions } from "../support/scratch.ts";

interface TestOptions {
  readonly callPlace?: string;
  readonly owner?: string;
  readonly param?: string[];
  readonly allowWrite?: string[];
  readonly allowHost?: string[];
  readonly stored?: boolean;
}

function requireSample(name: string): (typeof SAMPLES)[number] {
  const sample = SAMPLES.find((one) => sameName(one.name, name));
  if (sample) return sample;
  throw invalid(
    `${name} is no file and no sample${
      didYouMean(
        name,
        SAMPLES.map((one) => one.name),
      ) || "; see: jobnet routine samples"
    }`,
  );
}

/** A value that is JSON is taken as that, so that numbers and lists can be given. */
function parametersOf(words: readonly string[] = []): Record<string, unknown> {
  const read = (text = ""): unknown => {
    try {
      const value: unknown = JSON.parse(text);
      return typeof value === "number" && String(value) !== text ? text : value;
    } catch {
      return text;
    }
  };
  return Object.fromEntries(
    Object.entries(parseAssignments(words)).map(([name, values]) => [name, read(values.at(-1))]),
  );
}

export function addRoutineCommands(program: Command): void {
  const routine = program.command("routine").description("check and try routines, and learn from the samples");

  command(
    routine,
    "check <file>",
    "compile a routine with all that it imports",
    "jobnet routine check routines/row-count.ts",
  ).action((path: string, _: object, self: Command) =>
    withDefinitions(path, async (_home, { definitions }) => {
      const routines = definitions.filter(({ kind }) => kind === "routine").map(({ name }) => name);
      present(self, { routines }, () => `${plural(routines.length, "routine")} checked: no faults`);
    }),
  );

  command(
    routine,
    "test <file-or-sample>",
    "call a routine with sample parameters, in a temporary home",
    "jobnet routine test folder-listing --param path=/tmp",
    "jobnet routine test routines/row-count.ts --call-place end-of-job-check --param 'sysout=0 rows'",
  )
    .option("--call-place <place>", `${CALL_PLACES.join(", ")} (default: input)`)
    .option("--param <name=value>", "a field of p", collect)
    .option("--owner <owner>", "p.owner, whose rights it has")
    .option("--allow-write <folder>", "let it write there", collect)
    .option("--allow-host <host>", "let it call that host", collect)
    .option("--stored", "call the daemon's routine of that name instead, with the real API and grants")
    .action((target: string, options: TestOptions, self: Command) => {
      const call = async (client: Client, name: string): Promise<void> => {
        const result = await client("testRoutine", {
          name,
          owner: options.owner,
          callPlace: options.callPlace,
          parameters: parametersOf(options.param),
        });
        present(self, result, ({ output, reply, failure }) =>
          [...output, failure ? `Failed: ${failure}` : `Returned ${JSON.stringify(reply)}`].map(visible).join("\n"),
        );
        if (result.reply?.rc !== 0) process.exitCode = EXIT_REFUSED;
      };
      if (options.stored) return call(remoteClient(self), target);
      const isFile = /\.[jt]s$/i.test(target) && existsSync(target);
      const name = isFile ? basename(target).slice(0, -".js".length) : requireSample(target).name;
      return withDefinitions(
        isFile ? target : (client) => client("applyDefinitions", { files: sampleFiles() }),
        ({ client }) => call(client, name),
        {
          write: options.allowWrite?.map((folder) => resolve(folder)),
          hosts: options.allowHost,
        },
      );
    });

  command(
    routine,
    "samples",
    "list the sample routines, one for each view of the system",
    "jobnet routine samples",
  ).action((_: object, self: Command) => {
    const samples = SAMPLES.map(({ name, summary }) => ({ name, summary }));
    present(self, { samples }, () =>
      table(
        ["SAMPLE", "SHOWS"],
        samples.map(({ name, summary }) => [name, summary]),
      ),
    );
  });

  command(
    routine,
    "show <sample>",
    "print a sample, or jobnet.d.ts",
    "jobnet routine show jobnet.d.ts > routines/jobnet.d.ts",
  ).action((name: string) => {
    printRaw(name === "jobnet.d.ts" ? TYPE_DECLARATIONS : requireSample(name).source);
  });
}

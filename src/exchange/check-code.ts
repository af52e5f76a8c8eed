import type { Finding } from "../definitions/finding.ts";
import { inlineJcl } from "../definitions/job.ts";
import { inherit } from "../definitions/network.ts";
import type { Located } from "../definitions/parse-definitions.ts";
import type { Settings } from "../definitions/settings.ts";
import type { Fault } from "../messages/refusal.ts";
import { capsOf, moduleOf } from "../monitor/call-routine.ts";
import { moduleOfMacro } from "../monitor/job-jcl.ts";
import type { Module, Sandbox } from "../sandbox/sandbox.ts";
import { JclError, orJclError } from "../symbols/jcl-error.ts";
import { activationEscape, parseJcl } from "../symbols/parse-jcl.ts";

/** Compiles every routine and macro in the sandbox, without running any. */
export async function checkCode(located: readonly Located[], sandbox: Sandbox, stored: Settings): Promise<Fault[]> {
  const settings = located.map(({ definition }) => definition).find((one) => one.kind === "settings") ?? stored;
  const faults: Fault[] = [];
  for (const entry of located) {
    for (const { path, module } of modulesOf(entry, settings)) {
      const failure = await sandbox.check(module, capsOf(settings));
      if (!failure) continue;
      const pastTheEnd = path.length > 0 && failure.line === undefined;
      const text = pastTheEnd ? `${failure.text}; check that every { and ( of the macro is closed` : failure.text;
      faults.push(entry.fault({ path, text, textLine: failure.line }));
    }
  }
  return faults;
}

function* modulesOf({ definition }: Located, settings: Settings): Generator<{ path: Finding["path"]; module: Module }> {
  if (definition.kind === "routine") yield { path: [], module: moduleOf(definition) };
  if (definition.kind !== "network") return;
  for (const [index, job] of definition.jobs.entries()) {
    const source = inlineJcl(job);
    if (!source?.isMacro) continue;
    const lines = orJclError(() => parseJcl(source.text, activationEscape(inherit(job, definition, settings)), true));
    if (!(lines instanceof JclError)) yield { path: ["jobs", index, ...source.path], module: moduleOfMacro(lines) };
  }
}

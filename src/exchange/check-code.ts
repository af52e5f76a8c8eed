import type { Finding } from "../definitions/finding.ts";
import { inherit } from "../definitions/network.ts";
import type { Located } from "../definitions/parse-definitions.ts";
import type { Fault } from "../messages/refusal.ts";
import { moduleOf } from "../monitor/call-routine.ts";
import { moduleOfMacro, orJclError } from "../monitor/generate-jcl.ts";
import type { Caps, Module, Sandbox } from "../sandbox/sandbox.ts";
import { JclError } from "../symbols/jcl-error.ts";
import { activationEscape, parseJcl } from "../symbols/parse-jcl.ts";

/** Compiles every routine and macro in the sandbox, without running any. */
export async function checkCode(located: readonly Located[], sandbox: Sandbox, caps: Caps): Promise<Fault[]> {
  const faults: Fault[] = [];
  for (const entry of located) {
    for (const { path, module } of modulesOf(entry)) {
      const failure = await sandbox.check(module, caps);
      if (!failure) continue;
      const pastTheEnd = path.length > 0 && failure.line === undefined;
      const text = pastTheEnd ? `${failure.text}; check that every { and ( of the macro is closed` : failure.text;
      faults.push(entry.fault({ path, text, textLine: failure.line }));
    }
  }
  return faults;
}

function* modulesOf({ definition }: Located): Generator<{ path: Finding["path"]; module: Module }> {
  if (definition.kind === "routine") yield { path: [], module: moduleOf(definition) };
  if (definition.kind !== "network") return;
  for (const [index, job] of definition.jobs.entries()) {
    const { macro } = job;
    if (macro === undefined) continue;
    const lines = orJclError(() => parseJcl(macro, activationEscape(inherit(job, definition)), true));
    if (!(lines instanceof JclError)) yield { path: ["jobs", index, "macro"], module: moduleOfMacro(lines) };
  }
}

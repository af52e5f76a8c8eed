import type { Path } from "../definitions/base/finding.ts";
import {
  type Catalog,
  catalogOf,
  DEFAULT_SETTINGS,
  type Definition,
  SETTINGS,
} from "../definitions/kinds/definition.ts";
import { inherit } from "../definitions/kinds/inherit.ts";
import { inlineJcl } from "../definitions/kinds/job.ts";
import type { Settings } from "../definitions/kinds/settings.ts";
import type { Located } from "../definitions/parse/parse-definitions.ts";
import type { Fault } from "../messages/refusal.ts";
import { moduleOfMacro } from "../monitor/jcl/job-jcl.ts";
import { capsOf, moduleOf } from "../monitor/routines/call-routine.ts";
import { describeFailure, type Sandbox } from "../sandbox/sandbox.ts";
import { JclError } from "../symbols/jcl-error.ts";
import { templateToCheck } from "../symbols/members.ts";
import { activationEscape } from "../symbols/parse-jcl.ts";
import type { Template } from "../symbols/template.ts";

/** Compiles every routine and macro in the sandbox, without running any. */
export async function checkCode(located: readonly Located[], sandbox: Sandbox, stored: Catalog): Promise<Fault[]> {
  const catalog = catalogOf(
    located.map(({ definition }) => definition),
    stored,
  );
  const settings = { ...DEFAULT_SETTINGS, ...catalog.find(SETTINGS) };
  const faults: Fault[] = [];
  for (const { definition, fault } of located) {
    if (definition.kind === "routine") {
      const module = moduleOf(definition, catalog);
      const failure = await sandbox.check(module, capsOf(settings));
      const isOwn = failure?.file === module.file;
      if (failure)
        faults.push(
          fault({
            path: ["source"],
            text: isOwn ? failure.text : describeFailure(failure),
            textLine: isOwn ? failure.line : 1,
          }),
        );
    }
    for (const { path, template } of macrosOf(definition, catalog, settings)) {
      const failure = await sandbox.check(moduleOfMacro(template), capsOf(settings));
      if (!failure) continue;
      const text = failure.line ? failure.text : `${failure.text}; check that every { and ( of the macro is closed`;
      const { reason, line } = template.place(new JclError(text, failure.line));
      faults.push(fault({ path, text: reason, textLine: line }));
    }
  }
  return faults;
}

/** A member is compiled within the jobs that include it, as only they say what its escape is. */
function* macrosOf(
  definition: Definition,
  catalog: Catalog,
  settings: Settings,
): Generator<{ path: Path; template: Template }> {
  if (definition.kind !== "network") return;
  for (const [index, job] of definition.jobs.entries()) {
    const source = inlineJcl(job);
    if (!source || !(source.isMacro || source.text.includes("#"))) continue;
    const template = templateToCheck(
      source,
      activationEscape(inherit(job, definition, settings, catalog)),
      catalog,
      definition.owner,
    );
    if (template && !(template instanceof JclError) && template.isMacro)
      yield { path: ["jobs", index, ...source.path], template };
  }
}

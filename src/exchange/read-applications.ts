import { validate } from "../definitions/base/schema-findings.ts";
import { applicationSchema } from "../definitions/kinds/application.ts";
import { type Catalog, catalogOf } from "../definitions/kinds/definition.ts";
import type { Parsed } from "../definitions/parse/parse-definitions.ts";
import { moduleOf } from "../monitor/routines/call-routine.ts";
import { type Caps, describeFailure, type Sandbox } from "../sandbox/sandbox.ts";

const DECLARATION = /^[ \t]*export\s+const\s+application\b/m;

/** Gives each routine that exports `application` what it declares there. The module is loaded without any API. */
export async function withApplications(parsed: Parsed, sandbox: Sandbox, stored: Catalog, caps: Caps): Promise<Parsed> {
  const catalog = catalogOf(
    parsed.located.map(({ definition }) => definition),
    stored,
  );
  const [located, faults] = [[...parsed.located], [...parsed.faults]];
  for (const [index, { definition, fault }] of located.entries()) {
    const found = definition.kind === "routine" && DECLARATION.exec(definition.source);
    if (!found) continue;
    const { imports = [], ...routine } = moduleOf(definition, catalog);
    const source = `import { application } from "./${definition.name}"; export default () => application;`;
    const module = { file: "routines/(menu).js", source, imports: [routine, ...imports] };
    const result = await sandbox.call({ module, argument: {}, caps });
    const read =
      "failure" in result
        ? { findings: [{ text: describeFailure(result.failure) }] }
        : validate(applicationSchema, result.value);
    const textLine = definition.source.slice(0, found.index).split("\n").length;
    if ("value" in read) located[index] = { definition: { ...definition, application: read.value }, fault };
    else
      faults.push(
        ...read.findings.map(({ text }) => fault({ path: ["source"], text: `application: ${text}`, textLine })),
      );
  }
  return { ...parsed, located, faults };
}

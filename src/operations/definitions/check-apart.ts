import type { Definition } from "../../definitions/kinds/definition.ts";
import type { Located, Parsed } from "../../definitions/parse/parse-definitions.ts";
import { parseDefinitions } from "../../definitions/parse/parse-definitions.ts";
import type { SourceFile } from "../../definitions/parse/parse-yaml.ts";
import type { Fault } from "../../messages/refusal.ts";
import type { Work } from "../../monitor/core/work.ts";
import type { Monitor } from "../../monitor/monitor.ts";
import { lastRevisionId } from "../../store/queries/revisions.ts";
import { faultsAgainstStore } from "./check-against-store.ts";

/* Large files are parsed and checked on a reading thread. */

const LARGE_TEXT_LENGTH = 64 * 1024;

/** What was found in the definitions. It holds for as long as no definition has been stored since. */
export interface Checked {
  readonly revisionId: number;
  readonly faults: readonly Fault[];
}

interface CheckedFiles extends Omit<Parsed, "located" | "unreadable"> {
  readonly definitions: readonly { readonly definition: Definition; readonly head: Fault }[];
  readonly unreadable: string[];
  readonly checked: Checked;
}

export function checkFiles(work: Work, files: readonly SourceFile[]): CheckedFiles {
  const parsed = parseDefinitions(files);
  return {
    definitions: parsed.located.map(({ definition, fault }) => ({ definition, head: fault({ path: [], text: "" }) })),
    faults: parsed.faults,
    unreadable: [...parsed.unreadable],
    checked: { revisionId: lastRevisionId(work.store), faults: faultsAgainstStore(work, parsed) },
  };
}

export async function readFiles(
  { reader }: Monitor,
  files: readonly SourceFile[],
): Promise<Parsed & { checked?: Checked }> {
  if (!reader || files.reduce((sum, { text }) => sum + text.length, 0) < LARGE_TEXT_LENGTH)
    return parseDefinitions(files);
  const { definitions, faults, unreadable, checked }: CheckedFiles = JSON.parse(await reader.read({ files }));
  // Only a fault in a macro or routine, or a check that is out of date, needs a line within a definition.
  let again: Located[] | undefined;
  const located = definitions.map(
    ({ definition, head }, index): Located => ({
      definition,
      fault(finding) {
        if (finding.path.length > 0) again ??= parseDefinitions(files).located;
        return (
          again?.[index]?.fault(finding) ?? {
            ...head,
            text: finding.text,
            severity: finding.warning ? "warning" : "error",
          }
        );
      },
    }),
  );
  return { located, faults, unreadable: new Set(unreadable), checked };
}

import { SYSTEM_OWNER, sameName } from "../../definitions/base/names.ts";
import { catalogue } from "../../messages/catalogue.ts";
import { cite } from "../../messages/wording.ts";
import { insertRow, updateRow } from "../../store/engine/query.ts";
import { windowEnd } from "../../store/queries/expiry.ts";
import { deleteTextExposure, firstTextExposure, textsOfRemovedRuns } from "../../store/queries/exposures.ts";
import { hiddenTexts, maskText } from "../../symbols/mask.ts";
import { quoteForShell } from "../../symbols/shell-quoting.ts";
import type { Work } from "../core/work.ts";

/* Blanks the former values of a secret in the log and the mail, which outlast their runs. */

/** A shorter value is blanked in the log only where it stands as the symbol's. */
const MIN_TELLING_LENGTH = 4;
/** Each is searched for in each text. */
export const MAX_FORMER_VALUES = 100;
const ROWS_PER_CYCLE = 1000;
/** The entries that quote what a run was given or has made. The others say who did what, and no table may change that. */
const QUOTING_CODES = new Set<string | null>([
  null,
  ...(["symbolsReplaced", "symbolSet", "variableSet", "userLog", "routineOutput", "messageQueued"] as const).map(
    (key) => catalogue[key].code,
  ),
]);

export interface FormerValues {
  /** Also as the shell's quoting and the log's have changed them. */
  readonly hidden: readonly string[];
  /** Those of them that can be told from other words. */
  readonly telling: readonly string[];
  blank(text: string): string;
}

export function formerValues(name: string, values: readonly string[]): FormerValues {
  const hidden = hiddenTexts(
    values.flatMap((text) => [text, quoteForShell(text).slice(1, -1), cite(text).slice(1, -1)]),
  );
  const telling = hidden.filter((text) => text.length >= MIN_TELLING_LENGTH);
  const asValue = new RegExp(`(\\b${RegExp.escape(name)}>? (?:=|set to) )"(?:[^"\\\\]|\\\\.)*"`, "gi");
  return { hidden, telling, blank: (text) => maskText(text, telling).replace(asValue, "$1(secret)") };
}

/** Every owner's runs see SYSDBA's table. */
export function noteTextExposures(
  { store, engine }: Work,
  tableOwner: string,
  name: string,
  values: readonly string[],
): void {
  const owner = sameName(tableOwner, SYSTEM_OWNER) ? null : tableOwner;
  const latest = [...new Set(values)].filter(Boolean).slice(-MAX_FORMER_VALUES);
  const sealedValues = JSON.stringify(latest.map((text) => engine.vault.seal(text)));
  for (const texts of ["log", "mail"] as const)
    insertRow(store, "textExposures", { texts, owner, name, sealedValues, afterId: 0 });
}

export function clearTextsOfRemovedRuns({ store, engine }: Work): void {
  const exposure = firstTextExposure(store);
  if (!exposure) return;
  const { id, texts, owner, name, sealedValues, afterId } = exposure;
  const throughId = windowEnd[texts](store, { afterId, size: ROWS_PER_CYCLE })?.id ?? afterId;
  const { blank } = formerValues(
    name,
    (JSON.parse(sealedValues) as string[]).map((one) => engine.vault.open(one)),
  );
  for (const entry of textsOfRemovedRuns[texts](store, { owner, afterId, throughId })) {
    const text = QUOTING_CODES.has(entry.code) ? blank(entry.text) : entry.text;
    if (text !== entry.text) updateRow(store, texts, entry.id, { text });
  }
  if (throughId - afterId < ROWS_PER_CYCLE) deleteTextExposure(store, { id });
  else updateRow(store, "textExposures", id, { afterId: throughId });
}

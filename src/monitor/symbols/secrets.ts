import { isSecret, valueList } from "../../definitions/kinds/symbol-table.ts";
import { errorText } from "../../messages/wording.ts";
import type { Launch } from "../../nodes/node.ts";
import { readCredential } from "../../store/home/vault.ts";
import { type Run, runById } from "../../store/queries/runs.ts";
import type { StoredSymbol } from "../../store/queries/symbols.ts";
import { activeSymbolsOf } from "../../store/queries/symbols.ts";
import { JclError, orJclError } from "../../symbols/jcl-error.ts";
import { hiddenTexts } from "../../symbols/mask.ts";
import type { Engine } from "../core/work.ts";
import { isForeign } from "../rights/writers.ts";

export function revealSecret({ vault }: Engine, { name, definition }: StoredSymbol): string {
  const [sealed] = valueList(definition.value);
  if (!definition.file && !sealed) throw new JclError(`the secret ${name} has no value`);
  try {
    return definition.file ? readCredential(definition.file) : vault.open(sealed ?? "");
  } catch (error) {
    throw new JclError(`the secret ${name} cannot be read: ${errorText(error)}`);
  }
}

/** The launch as the node gets it. Only here are its secrets in the clear. */
export function withSecrets({ vault }: Engine, launch: Launch): Launch {
  if (!launch.sealedEnv) return launch;
  try {
    const opened = Object.entries(launch.sealedEnv).map(([name, sealed]) => [name, vault.open(sealed)]);
    return { ...launch, env: { ...launch.env, ...Object.fromEntries(opened) } };
  } catch (error) {
    return { ...launch, problem: `its secrets cannot be read: ${errorText(error)}` };
  }
}

/**
 * What to blank in all that comes out of an attempt: the secrets that it got, and those of its run and callers, which
 * another job may have left for it. A foreign caller could choose by a secret what is blanked, so its do not count.
 * It throws if the former cannot be read, so that nothing is shown unmasked.
 */
export function hiddenFor(engine: Engine, run: Run, launch: Launch): string[] {
  const own = (launch.sealedSecrets ?? []).map((sealed) => engine.vault.open(sealed));
  const secrets: string[] = [];
  for (
    let next: Run | undefined = run;
    next;
    next = next.callerRunId === null ? undefined : runById(engine.store, next.callerRunId)
  ) {
    for (const symbol of activeSymbolsOf(engine.store, next.id).filter(({ definition }) => isSecret(definition))) {
      if (next !== run && isForeign(engine.store, symbol.writers, run)) continue;
      const secret = orJclError(() => revealSecret(engine, symbol));
      if (typeof secret === "string") secrets.push(secret);
    }
  }
  return hiddenTexts(own, secrets);
}

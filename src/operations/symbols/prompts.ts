import { z } from "zod";
import type { NetworkName } from "../../conditions/condition-name.ts";
import { nameKey } from "../../definitions/base/names.ts";
import { day, fields } from "../../definitions/base/values.ts";
import { versionName } from "../../definitions/base/versions.ts";
import { timezoneOf } from "../../definitions/kinds/settings.ts";
import { isEmpty, isSecret, symbolName, symbolValues, valueList } from "../../definitions/kinds/symbol-table.ts";
import { message } from "../../messages/message.ts";
import { Refusal } from "../../messages/refusal.ts";
import { networkVersion } from "../../monitor/activation/network-version.ts";
import { promptedSymbols } from "../../monitor/activation/run-prompts.ts";
import type { Subject } from "../../monitor/core/subject.ts";
import { writersOfActor } from "../../monitor/rights/writers.ts";
import { callRoutine } from "../../monitor/routines/call-routine.ts";
import { conformAll } from "../../monitor/symbols/master-symbols.ts";
import type { SymbolValues } from "../../monitor/symbols/run-symbols.ts";
import { symbolsFor } from "../../monitor/symbols/run-symbols.ts";
import type { StoredSymbol } from "../../store/queries/symbols.ts";
import { localDay } from "../../time/zoned-time.ts";
import { networkAddress, requireNetwork } from "../base/find.ts";
import { type Context, operation } from "../base/operation.ts";

const MAX_ASSIGNMENTS = 10_000;

export const assignments = z
  .record(symbolName, symbolValues)
  .refine((values) => Object.keys(values).length <= MAX_ASSIGNMENTS, `has more than ${MAX_ASSIGNMENTS} symbols`);

export const symbolViewSchema = z.object({
  name: z.string(),
  table: z.string().nullable().describe("OWNER/TABLE; null for a value set for the run, and for a predefined symbol."),
  values: z.array(z.string()).describe("Empty for a secret."),
  hasValue: z.boolean(),
  secret: z.boolean(),
  format: z.string(),
  promptText: z.string().nullable(),
});

export function symbolView({ name, symbolTable, definition }: StoredSymbol): z.output<typeof symbolViewSchema> {
  const secret = isSecret(definition);
  return {
    name,
    table: symbolTable || null,
    values: secret ? [] : [...valueList(definition.value)],
    hasValue: !isEmpty(definition),
    secret,
    format: definition.format ?? "A",
    promptText: definition.promptText ?? null,
  };
}

/** Gives the first of each name. */
export function finderOf(symbols: readonly StoredSymbol[]): (name: string) => StoredSymbol | undefined {
  const byName = new Map(symbols.toReversed().map((symbol) => [nameKey(symbol.name), symbol]));
  return (name) => byName.get(nameKey(name));
}

/** Refuses values that do not fit their symbol's format or range, or that its check routine does not accept. */
export async function checkEntered(
  { monitor, actor }: Context,
  values: SymbolValues | undefined,
  declarationOf: (name: string) => StoredSymbol | undefined,
  subject: Subject & { readonly owner: string },
  isRehearsal = false,
): Promise<void> {
  for (const [name, entered] of Object.entries(values ?? {})) {
    const declared = declarationOf(name);
    const conformed = declared ? conformAll(name, valueList(entered), declared.definition) : [];
    const routine = declared?.definition.check;
    // A check that sets its own symbol would otherwise call itself without end.
    if (!routine || actor.caller?.callPlace === "symbol-check") continue;
    for (const value of conformed) {
      const p = {
        callPlace: "symbol-check",
        ...subject,
        symbolTable: declared.symbolTable,
        symbol: declared.name,
        value,
      } as const;
      const result = await callRoutine(monitor, routine, p, {
        isRehearsal,
        read: [...writersOfActor(monitor.store, actor, subject)],
      });
      if (!("failure" in result) && result.rc === 0) continue;
      const reason =
        "failure" in result
          ? `its check failed: ${result.failure}`
          : result.text || `routine ${routine} refuses the value`;
      throw new Refusal("invalid", message("symbolImplausible", { symbol: name, reason }));
    }
  }
}

type Intended = NetworkName & { readonly date?: string | undefined; readonly version?: string | undefined };

/** The symbols that such an activation would get. */
function symbolsAhead({ monitor, actor }: Context, intended: Intended): StoredSymbol[] {
  const work = monitor.view();
  const master = requireNetwork(work, actor, intended);
  const { date = localDay(work.nowMs, timezoneOf(master, work.settings)), version } = intended;
  return symbolsFor(work, networkVersion(work.store, master, date, version), date);
}

export async function checkEnteredForNetwork(
  context: Context,
  address: Intended,
  values: SymbolValues = {},
  isRehearsal = false,
): Promise<void> {
  if (Object.keys(values).length === 0) return;
  const work = context.monitor.view();
  const master = requireNetwork(work, context.actor, address);
  const symbols = symbolsAhead(context, address);
  const subject = { owner: master.owner, network: master.name };
  await checkEntered(context, values, finderOf(symbols), subject, isRehearsal);
}

export const listPrompts = operation({
  summary: "The symbols that an activation of the network asks for",
  input: fields({ ...networkAddress, date: day.optional(), version: versionName.optional() }),
  output: z.object({ prompts: z.array(symbolViewSchema) }),
  run: (context, input) => ({ prompts: promptedSymbols(symbolsAhead(context, input)).map(symbolView) }),
});

export const checkAnswers = operation({
  summary: "Check values as an activation would, without activating",
  input: fields({ ...networkAddress, date: day.optional(), version: versionName.optional(), symbols: assignments }),
  output: z.object({ accepted: z.literal(true) }),
  async run(context, input) {
    await checkEnteredForNetwork(context, input, input.symbols, true);
    return { accepted: true } as const;
  },
});

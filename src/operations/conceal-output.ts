import type { NetworkName } from "../conditions/condition-name.ts";
import { formatAddress, nameKey, sameName } from "../definitions/base/names.ts";
import { catalogue } from "../messages/catalogue.ts";
import { Refusal } from "../messages/refusal.ts";
import type { Actor } from "../monitor/rights/actor.ts";
import { reachesAll } from "../monitor/rights/actor.ts";
import { concealerFor } from "../monitor/rights/conceal.ts";
import type { Store } from "../store/engine/store.ts";

/** Under these keys stands the reader's own text, which must come back as it is. */
const VERBATIM_KEYS = new Set(["jcl", "content", "values", "value", "difference", "description"]);
/** These give nothing but the reader's own text. */
const VERBATIM_OPERATIONS = new Set(["openDraft", "showRevision", "exportDefinitions"]);

/** An operation's output, without the addresses of what the actor does not reach. */
export function concealedOutput(store: Store, actor: Actor, operation: string, output: unknown): unknown {
  if (reachesAll(actor) || VERBATIM_OPERATIONS.has(operation)) return output;
  const conceal = concealerFor(store, [actor]);
  const walk = (part: unknown, key: string, sender?: NetworkName): unknown => {
    if (typeof part === "string") {
      const text = conceal(part, (one) => sender !== undefined && sameName(formatAddress(one), formatAddress(sender)));
      return key === "subRun" && text !== part ? null : text;
    }
    if (Array.isArray(part)) return part.map((item) => walk(item, key, sender));
    if (typeof part !== "object" || part === null) return part;
    // Mail says who has sent it.
    const { mailbox, owner, network } = part as Record<string, string | null>;
    const from = mailbox && owner && network ? { owner, network } : sender;
    return Object.fromEntries(
      Object.entries(part).map(([name, value]) => [
        name,
        VERBATIM_KEYS.has(name) && (typeof value === "string" || Array.isArray(value))
          ? value
          : walk(value, name, from),
      ]),
    );
  };
  return walk(output, "");
}

/** What the request itself names is no news. */
export function concealedError(store: Store, actor: Actor, input: unknown, error: unknown): unknown {
  if (reachesAll(actor) || !(error instanceof Refusal)) return error;
  const conceal = concealerFor(store, [actor]);
  let words: Set<string> | undefined;
  const isAsked = (...names: string[]): boolean => {
    words ??= new Set(nameKey(JSON.stringify(input ?? {})).match(/[\w-]+/g));
    return names.every((name) => words?.has(nameKey(name)));
  };
  const { kind, code, faults } = error;
  // An object that is asked for by its id does not give its owner away.
  const text =
    code === catalogue.ownerNotAllowed.code
      ? error.message.replace(/[\w-]+$/, (owner) => (isAsked(owner) ? owner : "(not shown)"))
      : conceal(error.message, ({ owner, network }) => kind === "forbidden" && isAsked(owner, network));
  return new Refusal(
    kind,
    { code, text },
    faults.map((fault) => ({ ...fault, text: conceal(fault.text) })),
  );
}

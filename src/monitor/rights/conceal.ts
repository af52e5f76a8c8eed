import type { NetworkName } from "../../conditions/condition-name.ts";
import { nameKey, SYSTEM_OWNER, sameName } from "../../definitions/base/names.ts";
import type { Store } from "../../store/engine/store.ts";
import { findNetworkRow } from "../../store/queries/networks.ts";
import { allOwnedNames, anyRevisionNamed } from "../../store/queries/revisions.ts";
import type { Actor } from "./actor.ts";
import { reaches } from "./actor.ts";
import type { Authority } from "./authority.ts";
import { actorsBehind } from "./authority.ts";

/*
 * Messages are stored once, for all readers. So what a reader does not reach is taken out of them on the way to that
 * reader, by its address. That also holds for all that earlier releases have stored.
 */

const KINDS = "run|job|network|calendar|schedule|member|symbol table|symbols";
/** With the word that says what it is, and the failed jobs that are listed after a run. A condition is named by the reader's own job. */
const ADDRESS = new RegExp(
  String.raw`(?:\b(${KINDS}|condition) )?(?<![\w/.-])([\w-]{1,64})/([\w-]{1,64})(?:@[\w.-]+)?(/\d+(?![\w-]))?(/[\w-]+(?:\.OK)?)?(?:( is [a-z-]+) \([^()]*\))?`,
  "g",
);

/** Past this many, all names are read at once. */
const MAX_LOOK_UPS = 1000;

export type Concealer = (text: string, isKnown?: (network: NetworkName) => boolean) => string;

/** `isKnown` tells the networks that the reader has named, or that have written to them. */
export function concealerFor(store: Store, readers: readonly Actor[]): Concealer {
  const verdicts = new Map<string, boolean>();
  let known: Set<string> | undefined;
  const mayExist = (key: string): boolean => {
    if (verdicts.size < MAX_LOOK_UPS) return true;
    known ??= new Set(allOwnedNames(store).map(({ owner, name }) => nameKey(`${owner}/${name}`)));
    return known.has(key);
  };
  const isHidden = (owner: string, name: string, key = nameKey(`${owner}/${name}`)): boolean =>
    mayExist(key) &&
    verdicts.getOrInsertComputed(key, () => {
      if (readers.some((reader) => reaches(reader, owner, name))) return false;
      const isShared = sameName(owner, SYSTEM_OWNER);
      return Boolean(
        findNetworkRow(store, { owner, network: name }) ?? (!isShared && anyRevisionNamed(store, { owner, name })),
      );
    });
  return (text, isKnown) =>
    text.includes("/")
      ? text.replace(
          ADDRESS,
          (whole, kind: string | undefined, owner: string, network: string, run, job, standing = "") => {
            if (kind === "condition" || !isHidden(owner, network) || isKnown?.({ owner, network })) return whole;
            return `a ${job ? "job" : run ? "run" : (kind ?? "network")} of another owner${standing}`;
          },
        )
      : text;
}

/** For what a run sends out. */
export function concealedFromOwner(store: Store, authority: Authority, text: string): string {
  return concealerFor(store, actorsBehind(store, authority))(text);
}

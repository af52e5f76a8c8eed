import { isValidOn } from "../../definitions/base/versions.ts";
import type { Identity } from "../../definitions/kinds/definition.ts";
import type { Network } from "../../definitions/kinds/network.ts";
import type { Day } from "../../time/days.ts";
import { addDays } from "../../time/days.ts";

/** A network with all its versions, before and after a change. */
export interface NetworkChange {
  readonly identity: Identity<"network">;
  readonly before: readonly Network[];
  readonly after: readonly Network[];
}

export function versionOn(versions: readonly Network[], date: Day): Network | undefined {
  return versions.find((one) => isValidOn(one, date)) ?? versions.find((one) => !one.version);
}

/** One date of each stretch, from `today` on, in which the same versions apply. */
export function datesThatDiffer({ before, after }: NetworkChange, today: Day): Day[] {
  const edges = [...before, ...after].flatMap(({ validFrom, validTo }) => [validFrom, validTo && addDays(validTo, 1)]);
  return [...new Set([today, ...edges.flatMap((date) => (date && date > today ? date : []))])];
}

import { sameName } from "../../definitions/base/names.ts";
import { isValidOn } from "../../definitions/base/versions.ts";
import type { Network } from "../../definitions/kinds/network.ts";
import { notFound } from "../../messages/refusal.ts";
import type { Store } from "../../store/engine/store.ts";
import { namedVersions } from "../../store/queries/definitions.ts";
import type { Day } from "../../time/days.ts";

/** The version that is asked for ("-" is the unnamed one), or else that of the date. When it runs is the unnamed one's matter. */
export function networkVersion(store: Store, unnamed: Network, date: Day, wanted?: string): Network {
  const versions = wanted === "-" ? [] : namedVersions(store, unnamed);
  const chosen = versions.find((one) => (wanted ? sameName(one.version ?? "", wanted) : isValidOn(one, date)));
  if (wanted && wanted !== "-" && !chosen) throw notFound(`Version ${wanted} of ${unnamed.owner}/${unnamed.name}`);
  const { schedule, timezone, hold = chosen?.hold } = unnamed;
  return chosen ? { ...chosen, schedule, timezone, hold } : unnamed;
}

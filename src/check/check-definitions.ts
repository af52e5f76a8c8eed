import { calendarOf } from "../calendar/resolve-schedule.ts";
import { coverageWarning } from "../calendar/workdays.ts";
import type { Finding } from "../definitions/base/finding.ts";
import { nameKey } from "../definitions/base/names.ts";
import { checkVersion, splitVersion } from "../definitions/base/versions.ts";
import {
  type Catalog,
  catalogOf,
  type Definition,
  describeIdentity,
  type Identity,
  identityKey,
  identityOf,
  SETTINGS,
} from "../definitions/kinds/definition.ts";
import { ANY_DEFINITION, type Located, type Parsed } from "../definitions/parse/parse-definitions.ts";
import type { Fault } from "../messages/refusal.ts";
import { activationEscape } from "../symbols/parse-jcl.ts";
import type { Day } from "../time/days.ts";
import { localDay } from "../time/zoned-time.ts";
import { checkNetwork, checkTimes } from "./check-network.ts";
import { checkNode } from "./check-nodes.ts";
import { checkScheduleFires, checkScheduleKeys } from "./check-schedule.ts";
import { checkSecretsAgree, checkSymbolTable } from "./check-symbols.ts";
import { checkReferences } from "./references.ts";

/** The faults that show when the definitions are seen together, and with those already `stored`. */
export function checkDefinitions({ located, unreadable }: Parsed, stored: Catalog | undefined, nowMs: number): Fault[] {
  const definitions = located.map(({ definition }) => definition);
  const catalog = catalogOf(definitions, stored);
  const today = localDay(nowMs, "UTC");
  const excused = (identity: Identity): boolean =>
    unreadable.has(identityKey(identity)) || (unreadable.has(ANY_DEFINITION) && identity.kind !== "routine");
  const familyOf = families(catalog);
  const firstSeen = new Map<string, Located>();
  const faults = located.flatMap((entry) => {
    const { definition } = entry;
    const findings = [
      ...checkReferences(definition, catalog, excused),
      ...checkContent(definition, catalog, today),
      ...checkVersioned(definition, catalog, familyOf),
    ];
    const identity = identityOf(definition);
    const first = firstSeen.getOrInsert(identityKey(identity), entry);
    if (first !== entry) {
      const { file, line } = first.fault({ path: ["name"], text: "" });
      const text = `duplicate ${describeIdentity(identity)}, first defined at ${file}:${line}; rename or remove one`;
      findings.push({ path: ["name"], text });
    }
    return findings.map(entry.fault);
  });
  return stored ? [...faults, ...checkStoredNetworks(located, catalog, stored, today)] : faults;
}

/** The names of a definition's unnamed and named versions. An owner's names are read once. */
function families(catalog: Catalog): (one: Identity) => string[] {
  const ofOwner = new Map<string, Map<string, string[]>>();
  return ({ kind, owner, name }) => {
    const grouped = (): Map<string, string[]> =>
      Map.groupBy(new Set(catalog.names(kind, owner).map(nameKey)), (other) => splitVersion(other).name);
    const names = ofOwner.getOrInsertComputed(nameKey(`${kind}/${owner}`), grouped).get(nameKey(name)) ?? [];
    return names.length > 1 ? names : [];
  };
}

function* checkVersioned(
  definition: Definition,
  catalog: Catalog,
  familyOf: (one: Identity) => string[],
): Generator<Finding> {
  if (definition.kind !== "network" && definition.kind !== "symbols") return;
  const { kind, owner, version } = definition;
  const family = familyOf(definition).flatMap((name) => catalog.find({ kind, owner, name }) ?? []);
  yield* checkVersion(definition, family);
  if (definition.kind === "symbols")
    yield* checkSecretsAgree(
      definition,
      family.filter((one) => one.kind === "symbols"),
    );
  for (const key of ["schedule", "catchUp", "timezone"] as const) {
    if (kind === "network" && version && definition[key] !== undefined)
      yield { path: [key], text: `${key}: a version has that of the unnamed network; remove it here` };
  }
}

function checkContent(definition: Definition, catalog: Catalog, today: Day): Iterable<Finding> {
  switch (definition.kind) {
    case "network":
      return checkNetwork(definition, catalog, today);
    case "symbols":
      return checkSymbolTable(definition, activationEscape(catalog.find(SETTINGS)?.defaults ?? {}));
    case "schedule": {
      const clashes = [...checkScheduleKeys(definition)];
      const calendar = calendarOf(catalog, definition);
      return clashes.length > 0 ? clashes : checkScheduleFires({ schedule: definition, calendar }, today);
    }
    case "resource":
      if (definition.type === "on-off" && ![0, 1].includes(definition.quantity)) {
        return [{ path: ["quantity"], text: "quantity: an on-off resource is on or off" }];
      }
      return definition.every && !definition.routine ? [{ path: ["every"], text: '"every" needs a "routine"' }] : [];
    case "node":
      return checkNode(definition, catalog);
    case "calendar": {
      const warning = coverageWarning(definition, today);
      return warning ? [{ path: ["years"], text: warning.text, warning: true }] : [];
    }
    default:
      return [];
  }
}

/** A changed calendar or schedule must not break a network that is stored and not among the files. */
function* checkStoredNetworks(
  located: readonly Located[],
  catalog: Catalog,
  stored: Catalog,
  today: Day,
): Generator<Fault> {
  const changed = located.filter(
    ({ definition }) =>
      (definition.kind === "calendar" || definition.kind === "schedule") &&
      JSON.stringify(stored.find(identityOf(definition))) !== JSON.stringify(definition),
  );
  if (changed.length === 0) return;
  const applied = new Set<Definition>(located.map(({ definition }) => definition));
  for (const network of catalog.all("network").filter((one) => !applied.has(one))) {
    const asked = new Set<string>();
    const watched: Catalog = {
      ...catalog,
      find(identity) {
        asked.add(identityKey(identity));
        return catalog.find(identity);
      },
    };
    const error = checkTimes(network, watched, today).find((finding) => !finding.warning);
    const culprit = error && changed.find(({ definition }) => asked.has(identityKey(identityOf(definition))));
    if (culprit)
      yield culprit.fault({ path: ["name"], text: `with this, in ${describeIdentity(network)} ${error.text}` });
  }
}

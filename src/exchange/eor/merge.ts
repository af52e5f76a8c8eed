import { parseDay } from "../../time/days.ts";

type Values = Record<string, unknown>;

const isMapping = (value: unknown): value is Values =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** The keys that tell one entry of a group from another. */
const IDENTIFYING = [
  "condition",
  "network",
  "owner",
  "file",
  "routine",
  "symbol",
  "variable",
  "mailbox",
  "exitCode",
  "sysout",
  "contains",
  "date",
  "from",
  "code",
  "message",
  "release",
  "activate",
];

/** Lists that are one value, not a set of them. */
const WHOLE = new Set(["command", "value"]);

function identityOf(entry: unknown): string {
  if (!isMapping(entry)) {
    const parsed = parseDay(String(entry));
    return "day" in parsed ? parsed.day : String(entry).toUpperCase();
  }
  const keys = IDENTIFYING.filter((key) => entry[key] !== undefined);
  return keys.length === 0 ? Object.keys(entry).join() : keys.map((key) => `${key} ${identityOf(entry[key])}`).join();
}

/** An update changes the fields that it has. An entry of a list replaces the one with its identifier, or else is added. */
export function merged(present: unknown, update: unknown, key = ""): unknown {
  if (update === undefined) return present;
  if (isMapping(present) && isMapping(update))
    return {
      ...present,
      ...Object.fromEntries(
        Object.entries(update).map(([name, value]) => [
          name,
          merged(Object.hasOwn(present, name) ? present[name] : undefined, value, name),
        ]),
      ),
    };
  if (!Array.isArray(present) || !Array.isArray(update) || update.length === 0 || WHOLE.has(key)) return update;
  const places = Map.groupBy(present.keys(), (place) => identityOf(present[place]));
  const result: unknown[] = [...present];
  for (const entry of update) result[places.get(identityOf(entry))?.shift() ?? result.length] = entry;
  return result;
}

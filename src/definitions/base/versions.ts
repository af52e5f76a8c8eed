import type { Day } from "../../time/days.ts";
import type { Finding } from "./finding.ts";
import { day, matching } from "./values.ts";

/** A named version is stored beside the unnamed one, as `NAME@VERSION`. */
export const VERSION_SIGN = "@";

export const versionName = matching(
  /^[A-Za-z0-9.-]{1,10}$/,
  'is not a version; use 1 to 10 letters, digits, "." and "-"',
).meta({ type: ["string", "number"] });

export const objectName = matching(/^[\w-]{1,64}(@[A-Za-z0-9.-]{1,10})?$/, "is not a name, or NAME@VERSION");

export const versionFields = {
  version: versionName.optional().describe("Makes this a named version of the definition with the same name."),
  validFrom: day.optional().describe("The first business date that gets this version."),
  validTo: day.optional(),
};

export interface Versioned {
  readonly name: string;
  readonly version?: string | undefined;
  readonly validFrom?: Day | undefined;
  readonly validTo?: Day | undefined;
}

export function versionedName({ name, version }: Versioned): string {
  return version === undefined ? name : name + VERSION_SIGN + version;
}

export function splitVersion(objectName: string): { name: string; version: string | undefined } {
  const [name = "", version] = objectName.split(VERSION_SIGN);
  return { name, version };
}

/** A version without any date is never chosen by date. */
function rangeOf({ validFrom, validTo }: Versioned): [Day, Day] | undefined {
  return (validFrom ?? validTo) ? [validFrom ?? "0", validTo ?? "9"] : undefined;
}

export function isValidOn(version: Versioned, date: Day): boolean {
  const [from, to] = rangeOf(version) ?? ["9", "0"];
  return from <= date && date <= to;
}

export function* checkVersion(own: Versioned, others: readonly Versioned[]): Generator<Finding> {
  const range = rangeOf(own);
  if (!range) return;
  const path = [own.validFrom ? "validFrom" : "validTo"];
  if (own.version === undefined)
    yield { path, text: 'dates need a "version"; the unnamed one serves on all other days' };
  else if (range[1] < range[0]) yield { path, text: "the range ends before it begins" };
  else {
    const clash = others.find((other) => {
      const [from, to] = (other !== own && rangeOf(other)) || ["9", "0"];
      return from <= to && from <= range[1] && range[0] <= to;
    });
    if (clash) yield { path, text: `the dates overlap those of version ${clash.version}` };
  }
}

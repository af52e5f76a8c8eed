import { NAME_PATTERN } from "./names.ts";
import { listOf, textWithout } from "./values.ts";

export type DestinationKind = "mailbox" | "email" | "webhook";

/** A destination's form says what it is. */
export function destinationKind(destination: string): DestinationKind | undefined {
  if (/^https?:\/\/\S+$/i.test(destination)) return URL.canParse(destination) ? "webhook" : undefined;
  if (/^[^\s@<>,;:"()]+@[\w.-]+$/.test(destination)) return "email";
  return NAME_PATTERN.test(destination) ? "mailbox" : undefined;
}

export const DESTINATION_FORMS = "is not a mailbox name, an e-mail address or an http(s) URL";

const STARTS_WITH_SYMBOL = /^[^\p{L}\p{N}\s]|§/u;

export const destinations = listOf(
  textWithout((text) => (destinationKind(text) || STARTS_WITH_SYMBOL.test(text) ? undefined : DESTINATION_FORMS)),
  100,
).refine((list) => list.length > 0, "name at least one destination");

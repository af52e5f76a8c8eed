import { NAME_PATTERN } from "./names.ts";
import { listOf, textWithout } from "./values.ts";

export type DestinationKind = "mailbox" | "email" | "webhook";

const FORMAT = /^(slack|teams)\+/i;

export function webhookOf(destination: string): { url: URL; format: "json" | "slack" | "teams" } {
  const format = FORMAT.exec(destination)?.[1]?.toLowerCase() as "slack" | "teams" | undefined;
  return { url: new URL(destination.replace(FORMAT, "")), format: format ?? "json" };
}

/** A destination's form says what it is. */
export function destinationKind(destination: string): DestinationKind | undefined {
  if (/^((slack|teams)\+)?https?:\/\/\S+$/i.test(destination))
    return URL.canParse(destination.replace(FORMAT, "")) ? "webhook" : undefined;
  if (/^[^\s@<>,;:"()]+@[\w.-]+$/.test(destination)) return "email";
  return NAME_PATTERN.test(destination) ? "mailbox" : undefined;
}

export const DESTINATION_FORMS = "is not a mailbox name, an e-mail address or an http(s) URL";

const STARTS_WITH_SYMBOL = /^[^\p{L}\p{N}\s]|§/u;

export const destinations = listOf(
  textWithout((text) => (destinationKind(text) || STARTS_WITH_SYMBOL.test(text) ? undefined : DESTINATION_FORMS)),
  100,
).refine((list) => list.length > 0, "name at least one destination");

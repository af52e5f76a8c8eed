import { isPattern } from "../../definitions/base/names.ts";
import { invalid, Refusal } from "../../messages/refusal.ts";
import { cite } from "../../messages/wording.ts";
import type { Client } from "../../operations/index.ts";

type Part = "owner" | "network" | "run" | "job";

export const isRunNumber = (word = ""): boolean => /^(\d+|last)$/i.test(word);

/** Splits `OWNER/…` into the named parts. Without its owner, an address is in the user's own. */
export async function parseAddress<const Parts extends Part>(
  client: Client,
  text: string,
  ...parts: Parts[]
): Promise<Record<"owner" | Parts, string>> {
  const words = text.split("/");
  const lacksOwner = words.length === parts.length && (!parts.includes("run" as Parts) || isRunNumber(words[1]));
  if (lacksOwner) words.unshift((await client("status", {})).owner);
  const names = ["owner", ...parts];
  if (words.length !== names.length || words.includes("")) {
    throw invalid(`${cite(text)} is not of the form ${names.join("/").toUpperCase()}`);
  }
  return Object.fromEntries(names.map((name, index) => [name, words[index]])) as Record<"owner" | Parts, string>;
}

/** The address of a run, or of one of its jobs. */
export function parseRunOrJob(
  client: Client,
  text: string,
): Promise<Record<"owner" | "network" | "run", string> & { job?: string }> {
  const words = text.split("/");
  const isJob = words.length > 3 || (words.length === 3 && !isRunNumber(words[2]));
  return isJob ? parseAddress(client, text, "network", "run", "job") : parseAddress(client, text, "network", "run");
}

/** Undefined if the user may not ask, or if these are no names. */
export async function isDefined(client: Client, owner: string, network: string): Promise<boolean | undefined> {
  try {
    return (await client("listNetworks", { owner, network, limit: 1 })).networks.length > 0;
  } catch (error) {
    if (error instanceof Refusal && (error.kind === "forbidden" || error.kind === "invalid")) return undefined;
    throw error;
  }
}

/**
 * Where an address may be of any length, `A/7` is network 7 of the owner A. But if there is none, and the user has a
 * network A, its run 7 is meant.
 */
export async function withOwner(client: Client, text: string): Promise<string> {
  const [first = "", second = ""] = text.split("/");
  if (isPattern(first) || !isRunNumber(second) || (await isDefined(client, first, second)) !== false) return text;
  const { owner } = await client("status", {});
  return (await isDefined(client, owner, first)) ? `${owner}/${text}` : text;
}

/** Like `parseFilter`, for what may name a run. Its owner may then be left out, and the run be `last`. */
export async function parseRunFilter(
  client: Client,
  text: string | undefined,
  most: number,
): Promise<Partial<Record<Part, string>>> {
  const filter = parseFilter(text && (await withOwner(client, text)), most);
  const { owner, network, run } = filter;
  if (!owner || !network || run?.toLowerCase() !== "last") return filter;
  return { ...filter, run: String((await client("showRun", { owner, network, run })).run) };
}

/** For listings: as much of `OWNER/NETWORK/RUN/JOB` as is given, up to `most` parts. */
export function parseFilter(text: string | undefined, most: number): Partial<Record<Part, string>> {
  const names = (["owner", "network", "run", "job"] as const).slice(0, most);
  const words = text?.replace(/\/$/, "").split("/") ?? [];
  if (words.length > most) throw invalid(`${cite(text ?? "")} has more parts than ${names.join("/").toUpperCase()}`);
  return Object.fromEntries(words.map((word, index) => [names[index], word]));
}

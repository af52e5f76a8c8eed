import { z } from "zod";
import type { ZosmfClient } from "./client.ts";
import { type DataSetName, resourceOf } from "./file-names.ts";

/** The record descriptor word counts towards the LRECL of variable records. */
const DESCRIPTOR_BYTES = 4;

const entrySchema = z.object({
  dsname: z.string().trim(),
  dsorg: z.string().nullish(),
  recfm: z.string().nullish(),
  lrecl: z.union([z.string(), z.number()]).nullish(),
});
const membersSchema = z.object({ items: z.array(z.object({ member: z.string().trim() })) });

type Entry = z.output<typeof entrySchema>;

export async function dataSetExists(client: ZosmfClient, { name, member }: DataSetName): Promise<boolean> {
  const entry = await catalogEntry(client, name);
  if (!entry || !member) return entry !== undefined;
  if (entry.dsorg && !isPartitioned(entry)) throw new Error(`${name} is not partitioned, so it has no members`);
  const path = `${resourceOf({ kind: "data-set", name })}/member`;
  const { items } = await client.read({ path, query: { pattern: member } }, membersSchema);
  return items.some((item) => item.member === member);
}

/** Throws unless the data set can take the text as it is. z/OSMF would find out with the old content already gone. */
export async function checkFits(
  client: ZosmfClient,
  file: DataSetName,
  text: string,
  signal?: AbortSignal,
): Promise<void> {
  const { name, member } = file;
  const entry = await catalogEntry(client, name, signal);
  if (!entry) throw new Error(`there is no data set ${name}; allocate it first`);
  if (!entry.dsorg)
    throw new Error(`the catalog does not say how ${name} is organised; it may be migrated or an alias`);
  if (isPartitioned(entry) && !member) throw new Error(`${name} is partitioned; name a member`);
  if (!isPartitioned(entry) && member) throw new Error(`${name} is not partitioned, so it has no members`);
  if (!/^P[SO]/.test(entry.dsorg) || entry.recfm?.startsWith("U"))
    throw new Error(`${name} does not hold text records`);

  const width = Number(entry.lrecl) - (entry.recfm?.startsWith("V") ? DESCRIPTOR_BYTES : 0);
  const index = width > 0 ? text.split("\n").findIndex((line) => line.length > width) : -1;
  if (index >= 0) throw new Error(`line ${index + 1} is longer than the ${width} characters of a record of ${name}`);
}

const isPartitioned = (entry: Entry): boolean => entry.dsorg?.startsWith("PO") ?? false;

/** A level lists every name below it as well. The name itself sorts first, so a few entries are enough. */
async function catalogEntry(client: ZosmfClient, name: string, signal?: AbortSignal): Promise<Entry | undefined> {
  const headers = { "X-IBM-Attributes": "base", "X-IBM-Max-Items": "10" };
  const call = { path: "restfiles/ds", query: { dslevel: name }, headers, signal };
  const { items } = await client.read(call, z.object({ items: z.array(entrySchema) }));
  return items.find((item) => item.dsname === name);
}

import { readFile, stat } from "node:fs/promises";
import { posix } from "node:path";
import { z } from "zod";
import { lackedCharacter } from "../../definitions/base/code-pages.ts";
import type { NodeFiles } from "../driver.ts";
import type { FileFacts } from "../node.ts";
import { piecesOf, Rejection } from "./answer.ts";
import { TRANSFER_TIMEOUT_MS, type ZosmfClient, type ZosRequest } from "./client.ts";
import { checkFits, dataSetExists } from "./data-sets.ts";
import { draftName, replaceFile } from "./draft.ts";
import { type FileName, parseFileName, resourceOf } from "./file-names.ts";

const MAX_DOWNLOAD_BYTES = 2 * 2 ** 30;
/** An upload is checked as a whole, in memory, before any of it is sent. */
const MAX_UPLOAD_BYTES = 64 * 2 ** 20;
const CLEAN_UP_TIMEOUT_MS = 5000;

const listingSchema = z.object({
  items: z.array(z.object({ name: z.string(), size: z.number().optional(), mtime: z.string().optional() })),
});

/** Data sets, members and z/OS UNIX files, as text that z/OSMF converts from and to EBCDIC. */
export class ZosmfFiles implements NodeFiles {
  private readonly asText: Pick<ZosRequest, "headers" | "timeoutMs">;

  constructor(private readonly client: ZosmfClient) {
    const type = client.codePage ? `text;fileEncoding=${client.codePage}` : "text";
    this.asText = { headers: { "X-IBM-Data-Type": type }, timeoutMs: TRANSFER_TIMEOUT_MS };
  }

  facts(path: string): Promise<FileFacts | undefined> {
    return withFile(path, (file) => this.factsOf(file));
  }

  download(path: string, target: string, limits: { maxBytes?: number; signal?: AbortSignal }): Promise<boolean> {
    const { maxBytes = MAX_DOWNLOAD_BYTES, signal } = limits;
    return withFile(path, async (file) => {
      try {
        const response = await this.client.open({ ...this.asText, path: resourceOf(file), signal });
        await replaceFile(target, atMost(maxBytes, piecesOf(response), path));
        return true;
      } catch (error) {
        // The status alone does not tell a missing data set from one that cannot be opened.
        if (error instanceof Rejection && !(await this.factsOf(file))) return false;
        throw error;
      }
    });
  }

  upload(source: string, path: string, signal?: AbortSignal): Promise<void> {
    return withFile(path, async (file) => {
      const text = await readText(source, this.client.codePage);
      if (file.kind === "unix") return this.replaceUnixFile(file.path, text, signal);
      const body = text.replaceAll("\r\n", "\n");
      await checkFits(this.client, file, body, signal);
      await this.client.send({ ...this.asText, method: "PUT", path: resourceOf(file), body, signal });
    });
  }

  private async factsOf(file: FileName): Promise<FileFacts | undefined> {
    if (file.kind === "data-set") {
      return (await dataSetExists(this.client, file)) ? { sizeBytes: 0, modifiedAtMs: 0 } : undefined;
    }
    try {
      const call = { path: "restfiles/fs", query: { path: file.path }, headers: { "X-IBM-Max-Items": "10" } };
      const { items } = await this.client.read(call, listingSchema);
      // A directory lists its entries, with itself as ".".
      const item = items.find(({ name }) => name === ".") ?? (items.length === 1 ? items[0] : undefined);
      return { sizeBytes: item?.size ?? 0, modifiedAtMs: this.client.timeOf(item?.mtime) ?? 0 };
    } catch (error) {
      if (error instanceof Rejection && error.status === 404) return undefined;
      throw error;
    }
  }

  private async replaceUnixFile(path: string, body: string, signal: AbortSignal | undefined): Promise<void> {
    const from = posix.join(posix.dirname(path), draftName());
    const draft = resourceOf({ kind: "unix", path: from });
    try {
      await this.client.send({ ...this.asText, method: "PUT", path: draft, body, signal });
      const move = { request: "move", from, overwrite: true };
      await this.client.send({ method: "PUT", path: resourceOf({ kind: "unix", path }), body: move, signal });
    } catch (error) {
      const soon = AbortSignal.timeout(CLEAN_UP_TIMEOUT_MS);
      await this.client.send({ method: "DELETE", path: draft, signal: soon }).catch(() => {});
      throw error;
    }
  }
}

/** z/OSMF reports a protected or busy file with status 500 too, and that is no fault of the node. */
async function withFile<Result>(path: string, work: (file: FileName) => Promise<Result>): Promise<Result> {
  try {
    return await work(parseFileName(path));
  } catch (error) {
    throw error instanceof Rejection && error.status <= 500 ? new Error(`${path}: ${error.text}`) : error;
  }
}

async function* atMost(maxBytes: number, pieces: AsyncIterable<Uint8Array>, path: string): AsyncGenerator<Uint8Array> {
  let sizeBytes = 0;
  for await (const piece of pieces) {
    sizeBytes += piece.length;
    if (sizeBytes > maxBytes) throw new Error(`${path} has more than ${maxBytes} bytes`);
    yield piece;
  }
}

async function readText(source: string, codePage: string | undefined): Promise<string> {
  if ((await stat(source)).size > MAX_UPLOAD_BYTES) {
    throw new Error(`a file of more than ${MAX_UPLOAD_BYTES} bytes cannot be sent to z/OS`);
  }
  const text = new TextDecoder().decode(await readFile(source));
  const lacked = lackedCharacter(text, codePage);
  if (lacked) throw new Error(`only text in UTF-8 can be sent to z/OS; line ${lacked.line}: ${lacked.problem}`);
  return text;
}

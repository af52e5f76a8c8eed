import { z } from "zod";
import { errorText } from "../../messages/wording.ts";
import { piecesOf } from "./answer.ts";
import { TRANSFER_TIMEOUT_MS, type ZosmfClient } from "./client.ts";
import { replaceFile } from "./draft.ts";
import { idOf, type ZosJob, zosJobPath } from "./job-document.ts";

const MAX_SYSOUT_BYTES = 2 ** 30;
const NEWLINE = 0x0a;

const spoolFileSchema = z.object({
  id: z.number().int(),
  ddname: z.string().trim(),
  stepname: z.string().trim().nullish(),
  procstep: z.string().trim().nullish(),
});

type SpoolFile = z.output<typeof spoolFileSchema>;

/** Replaces `target` by a job's spool files, each under a heading. Says which could not be read, and why. */
export async function copySpool(client: ZosmfClient, job: ZosJob, target: string): Promise<string[]> {
  const path = `${zosJobPath(idOf(job))}/files`;
  const files = await client.read({ path }, z.array(spoolFileSchema));
  const problems: string[] = [];
  if (files.length > 0) await replaceFile(target, sysoutOf(client, path, files, problems));
  return problems;
}

async function* sysoutOf(
  client: ZosmfClient,
  path: string,
  files: SpoolFile[],
  problems: string[],
): AsyncGenerator<Uint8Array | string> {
  const signal = AbortSignal.timeout(TRANSFER_TIMEOUT_MS);
  const query = client.codePage ? { fileEncoding: client.codePage } : undefined;
  let sizeBytes = 0;
  for (const { id, stepname, procstep, ddname } of files) {
    const step = [stepname, procstep].filter(Boolean).join(".");
    const name = step ? `${step} ${ddname}` : ddname;
    yield `--- ${name} ---\n`;
    const call = { path: `${path}/${id}/records`, query, timeoutMs: TRANSFER_TIMEOUT_MS, signal };
    let [lastByte, note] = [NEWLINE, ""];
    try {
      for await (const piece of piecesOf(await client.open(call))) {
        sizeBytes += piece.length;
        if (sizeBytes > MAX_SYSOUT_BYTES) throw new Error(`the job's output has more than ${MAX_SYSOUT_BYTES} bytes`);
        lastByte = piece.at(-1) ?? lastByte;
        yield piece;
      }
    } catch (error) {
      // It throws if the fault is the node's, and not this file's.
      await client.probe();
      problems.push(`spool file ${name} cannot be read: ${errorText(error)}`);
      note = `jobnet: ${problems.at(-1)}\n`;
    }
    yield `${lastByte === NEWLINE ? "" : "\n"}${note}`;
  }
}

import { z } from "zod";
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

/** Replaces `target` by all of a job's spool files, each under a heading. */
export async function copySpool(client: ZosmfClient, job: ZosJob, target: string): Promise<void> {
  const path = `${zosJobPath(idOf(job))}/files`;
  const files = await client.read({ path }, z.array(spoolFileSchema));
  if (files.length > 0) await replaceFile(target, sysoutOf(client, path, files));
}

async function* sysoutOf(client: ZosmfClient, path: string, files: SpoolFile[]): AsyncGenerator<Uint8Array | string> {
  const signal = AbortSignal.timeout(TRANSFER_TIMEOUT_MS);
  let sizeBytes = 0;
  for (const { id, stepname, procstep, ddname } of files) {
    const step = [stepname, procstep].filter(Boolean).join(".");
    yield `--- ${step ? `${step} ` : ""}${ddname} ---\n`;
    const call = { path: `${path}/${id}/records`, timeoutMs: TRANSFER_TIMEOUT_MS, signal };
    let lastByte = NEWLINE;
    for await (const piece of piecesOf(await client.open(call))) {
      sizeBytes += piece.length;
      // Cutting it short would let a check for a message in the rest pass.
      if (sizeBytes > MAX_SYSOUT_BYTES) throw new Error(`the job's output has more than ${MAX_SYSOUT_BYTES} bytes`);
      lastByte = piece.at(-1) ?? lastByte;
      yield piece;
    }
    if (lastByte !== NEWLINE) yield "\n";
  }
}

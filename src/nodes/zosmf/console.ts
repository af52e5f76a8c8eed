import { setTimeout as pause } from "node:timers/promises";
import { z } from "zod";
import { errorText } from "../../messages/wording.ts";
import { NodeDown } from "../driver.ts";
import { Rejection } from "./answer.ts";
import type { ZosmfClient } from "./client.ts";

const POLL_MS = 250;
const MAX_WAIT_MS = 60_000;
const MAX_RESPONSE_LENGTH = 4 * 2 ** 20;

const responseSchema = z
  .object({ "cmd-response": z.string().nullish(), "cmd-response-key": z.string().nullish() })
  .refine((answer) => Object.keys(answer).length > 0);

/**
 * Issues the command once. Nothing marks the end of a response, so it is collected until some has come and a further
 * look brings no more, or time is up. Some commands have no response at all.
 */
export async function issueCommand(
  client: ZosmfClient,
  name: string,
  cmd: string,
  signal: AbortSignal,
): Promise<string[]> {
  const path = `restconsoles/consoles/${encodeURIComponent(name)}`;
  const issued = await client.read({ method: "PUT", path, body: { cmd }, signal }, responseSchema).catch((error) => {
    throw error instanceof Rejection && error.isUnsent ? new Error(`z/OSMF refused the command: ${error.text}`) : error;
  });
  const key = issued["cmd-response-key"];
  const lines = linesOf(issued["cmd-response"]);
  const waiting = AbortSignal.any([signal, AbortSignal.timeout(MAX_WAIT_MS)]);
  try {
    for (let length = 0; key; ) {
      await pause(POLL_MS, undefined, { signal: waiting });
      const call = { path: `${path}/solmsgs/${encodeURIComponent(key)}`, signal: waiting };
      const more = (await client.read(call, responseSchema))["cmd-response"];
      if (!more && lines.length > 0) break;
      length += more?.length ?? 0;
      if (length > MAX_RESPONSE_LENGTH) throw new Error("its response is too long");
      for (const line of linesOf(more)) lines.push(line);
    }
  } catch (error) {
    // Whatever went wrong, it must not look as if the command could be issued again.
    if (!waiting.aborted) throw new NodeDown(`the command was issued, but then: ${errorText(error)}`);
  }
  return lines;
}

const linesOf = (text: string | null | undefined): string[] =>
  (text ?? "")
    .split(/[\r\n]+/)
    .map((line) => line.trimEnd())
    .filter(Boolean);

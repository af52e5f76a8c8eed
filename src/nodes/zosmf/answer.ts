import { z } from "zod";
import { errorText, shorten } from "../../messages/wording.ts";
import { NodeDown } from "../driver.ts";

const MAX_DOCUMENT_BYTES = 8 * 2 ** 20;
const MAX_MESSAGE_LENGTH = 500;

const reportSchema = z
  .object({
    category: z.number().optional(),
    "return-code": z.number().optional(),
    reason: z.union([z.number(), z.string()]).optional(),
    message: z.string().nullish(),
    details: z.array(z.string()).optional().catch(undefined),
  })
  .refine((report) => report.category !== undefined || report["return-code"] !== undefined);

/** z/OSMF itself, and not something in front of it, has answered with an error report. */
export class Rejection extends NodeDown {
  constructor(
    readonly status: number,
    readonly text: string,
    readonly category?: number,
    readonly reason?: number | string,
  ) {
    super(`z/OSMF answered with status ${status}: ${text}`, wasTurnedAway(status));
  }
}

/** A 408 may come from a gateway that has passed the request on. */
const wasTurnedAway = (status: number): boolean => status >= 400 && status < 500 && status !== 408;

/** The body in UTF-8, piece by piece. */
export async function* piecesOf(response: Response): AsyncGenerator<Uint8Array> {
  const isLatin1 = /charset="?iso-?8859-1\b/i.test(response.headers.get("Content-Type") ?? "");
  try {
    for await (const piece of response.body ?? []) {
      yield isLatin1 ? Buffer.from(Buffer.from(piece).toString("latin1")) : piece;
    }
  } catch (error) {
    throw new NodeDown(`z/OSMF's answer broke off: ${describeZosFailure(error)}`);
  }
}

export async function documentOf<Document>(response: Response, schema: z.ZodType<Document>): Promise<Document> {
  const document = schema.safeParse(await jsonOf(response));
  if (!document.success) throw new NodeDown("the answer is not one of z/OSMF's");
  return document.data;
}

/** What to throw for an answer whose status is not a success. `mask` takes secrets out of the server's words. */
export async function errorOf(response: Response, mask: (text: string) => string): Promise<NodeDown> {
  const { status } = response;
  const report = reportSchema.safeParse(await jsonOf(response).catch(() => undefined));
  if (!report.success) return new NodeDown(`the server answered with status ${status}`, wasTurnedAway(status));
  const { category, reason, message, details = [] } = report.data;
  const text = mask([message ?? reason ?? "no reason given", ...details].join(" ")).replace(/[\s\p{Cc}]+/gu, " ");
  return new Rejection(status, shorten(text.trim(), MAX_MESSAGE_LENGTH), category, reason);
}

export function describeZosFailure(error: unknown): string {
  if (error instanceof Error && error.name === "TimeoutError") return "it took too long";
  return errorText(error).replace(/\.? For more information, pass .*/s, "");
}

async function jsonOf(response: Response): Promise<unknown> {
  const pieces: Uint8Array[] = [];
  let sizeBytes = 0;
  for await (const piece of piecesOf(response)) {
    sizeBytes += piece.length;
    if (sizeBytes > MAX_DOCUMENT_BYTES) throw new NodeDown("z/OSMF's answer is too large");
    pieces.push(piece);
  }
  try {
    return JSON.parse(Buffer.concat(pieces).toString());
  } catch {
    return undefined;
  }
}

import { z } from "zod";
import { message } from "../messages/message.ts";
import { Refusal, type RefusalKind } from "../messages/refusal.ts";
import { errorText } from "../messages/wording.ts";
import { faultSchema } from "../operations/definitions/apply-definitions.ts";
import { isStorageError } from "../store/engine/store.ts";

export const STATUS_OF = {
  invalid: 400,
  unauthenticated: 401,
  forbidden: 403,
  "not-found": 404,
  conflict: 409,
  "too-many": 429,
  unavailable: 503,
} as const satisfies Record<RefusalKind, number>;

export const errorBodySchema = z.object({
  error: z.object({ code: z.string(), message: z.string(), faults: z.array(faultSchema).optional() }),
});

export function errorBody({ code, message, faults }: Refusal): z.output<typeof errorBodySchema> {
  return { error: { code, message, ...(faults.length > 0 && { faults: [...faults] }) } };
}

/** Any error as what the caller is told. One that is no refusal is also reported on standard error. */
export function refusalFor(
  error: unknown,
  request: { method: string; path: string },
): { refusal: Refusal; status: (typeof STATUS_OF)[RefusalKind] | 500 } {
  if (error instanceof Refusal) return { refusal: error, status: STATUS_OF[error.kind] };
  const failure = message(isStorageError(error) ? "storeFailing" : "internalError", { error: errorText(error) });
  console.error(`${failure.code} ${request.method} ${request.path}:`, error);
  return { refusal: new Refusal("unavailable", failure), status: isStorageError(error) ? 503 : 500 };
}

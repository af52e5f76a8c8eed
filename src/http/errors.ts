import { z } from "zod";
import type { Refusal, RefusalKind } from "../messages/refusal.ts";
import { faultSchema } from "../operations/apply-definitions.ts";

export const STATUS_OF = {
  invalid: 400,
  unauthenticated: 401,
  forbidden: 403,
  "not-found": 404,
  conflict: 409,
  unavailable: 503,
} as const satisfies Record<RefusalKind, number>;

export const errorBodySchema = z.object({
  error: z.object({ code: z.string(), message: z.string(), faults: z.array(faultSchema).optional() }),
});

export function errorBody({ code, message, faults }: Refusal): z.output<typeof errorBodySchema> {
  return { error: { code, message, ...(faults.length > 0 && { faults: [...faults] }) } };
}

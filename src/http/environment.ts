import type { Actor } from "../operations/base/rights.ts";

export interface Environment {
  Bindings: { address: string };
  Variables: { actor: Actor };
}

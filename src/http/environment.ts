import type { Actor } from "../operations/rights.ts";

export interface Environment {
  Bindings: { address: string };
  Variables: { actor: Actor };
}

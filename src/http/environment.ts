import type { Actor } from "../monitor/rights/actor.ts";

export interface Environment {
  Bindings: { address: string };
  Variables: { actor: Actor };
}

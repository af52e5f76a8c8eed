/** How an attempt ended, as its node saw it. */
export type Outcome =
  | { readonly kind: "exited"; readonly exitCode: number; readonly cpuMs: number }
  | { readonly kind: "signalled"; readonly signal: string; readonly cpuMs: number }
  /** It may have run, in part or whole; no record of its end exists. */
  | { readonly kind: "lost"; readonly reason: string }
  /** It ran in the sandbox, and gave no result. */
  | { readonly kind: "failed"; readonly reason: string }
  /** It certainly did not run. */
  | { readonly kind: "not-started"; readonly reason: string };

export function describeOutcome(outcome: Outcome): string {
  if (outcome.kind === "exited") return `Exit code ${outcome.exitCode}`;
  return outcome.kind === "signalled" ? `Signal ${outcome.signal}` : outcome.reason;
}

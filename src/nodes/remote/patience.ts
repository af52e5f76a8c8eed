const LEAST_LOOKS = 3;

/** Counts looks that have brought nothing. Time alone would not do, as the daemon may have stood still. */
export class Patience {
  private looks = 0;
  private firstAtMs = 0;

  constructor(private readonly elapsedMs: () => number) {}

  /** Counts one more. */
  runsOut(limitMs: number): boolean {
    if (this.looks++ === 0) this.firstAtMs = this.elapsedMs();
    return this.looks >= LEAST_LOOKS && this.elapsedMs() - this.firstAtMs >= limitMs;
  }

  renew(): void {
    this.looks = 0;
  }
}

import { readFileSync, statfsSync, statSync } from "node:fs";
import type { Outcome } from "../../end-of-job/outcome.ts";
import { groupIsAlive, isAlive, signalProcess } from "../processes.ts";
import type { WrapperRecord } from "../wrapper-record.ts";
import { EMPTY_CLAIM_LIMIT_MS, parseRecord } from "../wrapper-record.ts";
import { readAt } from "./attempt-files.ts";

const BLOCK_BYTES = 4096;

/** "released" says that the wrapper is gone, and has certainly started nothing. */
export type WrapperStanding = "running" | "released" | { outcome: Outcome; endedAtMs: number };

/** An attempt that a release of format 9 has started, under the shell wrapper. It is only watched and stopped. */
export class WrappedAttempt {
  private killAtMs: number | undefined;
  private isKilled = false;

  constructor(
    private readonly stem: string,
    private readonly isSameBoot: boolean,
  ) {}

  look(text: string, stopGraceMs: number | undefined): WrapperStanding {
    const { isSameBoot } = this;
    const seen = parseRecord(text);
    const { wrapper, outcome, complete, unstarted } = seen;
    const isStopping = stopGraceMs !== undefined;
    if (complete && outcome && !isStopping) return this.ended(outcome, seen);
    // While the script's end is unknown, or it is being stopped, any process of its group counts.
    const isRunning = outcome && unstarted === undefined && !isStopping ? isAlive : groupIsAlive;
    if (wrapper && isSameBoot && isRunning(wrapper)) {
      if (isStopping) this.press(wrapper.pid, stopGraceMs);
      return "running";
    }
    if (!wrapper && !complete && isSameBoot && Date.now() - this.recordTimeMs() < EMPTY_CLAIM_LIMIT_MS)
      return "running";
    // The wrapper may have written its last lines between the reading and the look at the processes.
    if (readFileSync(`${this.stem}.record`, "utf8") !== text) return "running";
    if (outcome) return this.ended(outcome, seen);
    if (unstarted !== undefined && isSameBoot) return "released";
    const reason = isSameBoot ? "Its processes are gone and left no exit status" : "The machine restarted while it ran";
    return {
      outcome: this.isKilled ? { kind: "signalled", signal: "SIGKILL", cpuMs: 0 } : { kind: "lost", reason },
      endedAtMs: Date.now(),
    };
  }

  private ended(outcome: Outcome, { isCut }: WrapperRecord): WrapperStanding {
    const sysoutProblem =
      isCut || this.seemsCutShort() ? "it seems to have been cut short, as by a full disk" : undefined;
    return { outcome: { ...outcome, sysoutProblem }, endedAtMs: this.recordTimeMs() };
  }

  /** Its script wrote straight to the sysout, so nobody saw a write fail. But a file that could not grow ends with a full block. */
  private seemsCutShort(): boolean {
    const path = `${this.stem}.sysout`;
    const size = statSync(path, { throwIfNoEntry: false })?.size;
    if (size === undefined || size % BLOCK_BYTES !== 0) return false;
    const endsInMidLine = size > 0 && readAt(path, size - 1, 1).toString() !== "\n";
    const { bavail, bsize } = statfsSync(path);
    return bavail * bsize < (endsInMidLine ? 1024 ** 3 : 1024 ** 2);
  }

  private press(group: number, graceMs: number): void {
    if (this.killAtMs === undefined) {
      this.killAtMs = performance.now() + graceMs;
      for (const signal of ["SIGTERM", "SIGCONT"] as const) signalProcess(-group, signal);
    } else if (performance.now() >= this.killAtMs) {
      this.isKilled = true;
      signalProcess(-group, "SIGKILL");
    }
  }

  private recordTimeMs(): number {
    return Math.round(statSync(`${this.stem}.record`).mtimeMs);
  }
}

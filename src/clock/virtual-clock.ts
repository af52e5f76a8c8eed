import type { Cancel, Clock } from "./clock.ts";

interface Alarm {
  readonly timeMs: number;
  readonly callback: () => void;
}

/** A clock that moves only when it is told to. */
export class VirtualClock implements Clock {
  private readonly alarms = new Set<Alarm>();

  constructor(private nowMs: number) {}

  now(): number {
    return this.nowMs;
  }

  at(timeMs: number, callback: () => void): Cancel {
    const alarm = { timeMs, callback };
    this.alarms.add(alarm);
    return () => this.alarms.delete(alarm);
  }

  /** Moves from alarm to alarm. At each, `settle` lets everything happen that takes no time. */
  async advanceTo(timeMs: number, settle: () => Promise<void>): Promise<void> {
    for (;;) {
      await settle();
      const nextMs = this.alarms.values().reduce((earliest, alarm) => Math.min(earliest, alarm.timeMs), Infinity);
      if (nextMs > timeMs) break;
      this.nowMs = Math.max(this.nowMs, nextMs);
      for (const alarm of [...this.alarms]) {
        if (alarm.timeMs <= this.nowMs && this.alarms.delete(alarm)) alarm.callback();
      }
    }
    this.nowMs = Math.max(this.nowMs, timeMs);
  }

  /** Sets the clock, as an administrator or a faulty time server would. */
  jumpTo(timeMs: number): void {
    const woken = timeMs < this.nowMs ? [...this.alarms] : [];
    this.nowMs = timeMs;
    for (const alarm of woken) if (this.alarms.delete(alarm)) alarm.callback();
  }
}

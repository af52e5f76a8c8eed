export type Cancel = () => void;

export interface Clock {
  now(): number;
  /** Calls back once, when the clock shows this time or later, or when it has been set back. */
  at(timeMs: number, callback: () => void): Cancel;
}

/** Timers count elapsed time, so a change of the system's clock is noticed only by looking, this often. */
const LOOK_INTERVAL_MS = 5000;

export const systemClock: Clock = {
  now: () => Date.now(),
  at(timeMs, callback) {
    let timer: Timer;
    const arm = (): void => {
      const armedMs = Date.now();
      const look = (): void => (Date.now() >= timeMs || Date.now() < armedMs ? callback() : arm());
      timer = setTimeout(look, Math.max(0, Math.min(timeMs - armedMs, LOOK_INTERVAL_MS)));
    };
    arm();
    return () => clearTimeout(timer);
  },
};

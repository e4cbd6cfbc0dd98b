/** All time comes from here, so tests can move it by hand. */
export interface Clock {
  now(): number;
  /** Runs `callback` once after `delayMs`, and returns a function that cancels it. */
  after(delayMs: number, callback: () => void): () => void;
}

export interface Period {
  from: number;
  to: number;
}

const LONGEST_TIMER_MS = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: () => Date.now(),
  after(delayMs, callback) {
    const timer = setTimeout(callback, Math.min(delayMs, LONGEST_TIMER_MS));
    return () => clearTimeout(timer);
  },
};

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

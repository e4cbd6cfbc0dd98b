import { type Clock, MINUTE, type Period } from './clock.js';

/** Clocks may differ by this much before either counts as wrong. */
export const CLOCK_TOLERANCE_MS = 5 * MINUTE;
/**
 * The correction is dropped within this difference. It is below the tolerance, so that a borderline clock does not
 * flap.
 */
const RIGHT_AGAIN_MS = 2 * MINUTE;

/**
 * This machine's clock, corrected to AnalyticsOS's. Results are requested by time, so a wrong clock would miss them.
 */
export class CorrectedClock implements Clock {
  /** What is added to this machine's time. */
  offsetMs = 0;
  /** A time that has certainly passed. It is unknown until the two clocks have once agreed. */
  #passed = Infinity;

  constructor(readonly own: Clock) {}

  readonly now = (): number => this.own.now() + this.offsetMs;
  readonly after: Clock['after'] = (delayMs, callback) => this.own.after(delayMs, callback);

  /** False if the clock may be behind, because this machine's or the server's has gone back to a wrong time. */
  get isConfirmed(): boolean {
    return this.now() >= this.#passed;
  }

  /**
   * Updates the offset, given that the server's time was `trueTime` at some moment of `during` on this machine's clock.
   */
  compare(trueTime: number, during: Period): void {
    const errorOf = (time: number): number => time - Math.min(Math.max(time, during.from), during.to);
    if (Math.abs(errorOf(trueTime)) <= RIGHT_AGAIN_MS) this.offsetMs = 0;
    else if (Math.abs(errorOf(trueTime - this.offsetMs)) > CLOCK_TOLERANCE_MS) this.offsetMs = errorOf(trueTime);
    this.#passed = this.offsetMs === 0 ? this.now() : Math.max(this.#passed, this.now());
  }
}

import { MINUTE } from '../runtime/clock.js';

/**
 * A wait of `ms` that starts at `from`. If the clock is set back to before `from`, the wait ends instead of growing.
 */
export class Pause {
  constructor(
    private readonly from: number,
    private readonly ms: number,
  ) {}

  left(now: number): number {
    return now < this.from ? 0 : Math.max(0, this.from + this.ms - now);
  }
}

/** Counts the requests of the last minute, to keep under a limit that is stated per minute. */
export class RateLimiter {
  readonly #requestTimes: number[] = [];

  /** How long until the last minute holds fewer than `most` requests. */
  waitFor(most: number, now: number): number {
    // A request dated in the future means that the clock was set back, so start counting afresh.
    if ((this.#requestTimes.at(-1) ?? now) > now) this.#requestTimes.length = 0;
    while ((this.#requestTimes[0] ?? now) <= now - MINUTE) this.#requestTimes.shift();
    const blocking = this.#requestTimes.at(-most);
    return blocking === undefined ? 0 : blocking + MINUTE - now;
  }

  sinceLast(now: number): number {
    return now - (this.#requestTimes.at(-1) ?? Number.NEGATIVE_INFINITY);
  }

  record(now: number): void {
    this.#requestTimes.push(now);
  }
}

import { MINUTE } from '../runtime/clock.js';

/** A wait that a clock set back cuts short, rather than stretches. */
export class Pause {
  constructor(
    private readonly from: number,
    private readonly ms: number,
  ) {}

  left(now: number): number {
    return now < this.from ? 0 : Math.max(0, this.from + this.ms - now);
  }
}

/** Counts calls over the last minute, which is how Slack states its limits. */
export class Allowance {
  readonly #spentAt: number[] = [];

  /** How long until fewer than `most` calls lie in the last minute. */
  waitFor(most: number, now: number): number {
    // Calls that now lie in the future were made before the clock was set back.
    if ((this.#spentAt.at(-1) ?? now) > now) this.#spentAt.length = 0;
    while ((this.#spentAt[0] ?? now) <= now - MINUTE) this.#spentAt.shift();
    const blocking = this.#spentAt.at(-most);
    return blocking === undefined ? 0 : blocking + MINUTE - now;
  }

  sinceLast(now: number): number {
    return now - (this.#spentAt.at(-1) ?? Number.NEGATIVE_INFINITY);
  }

  spend(now: number): void {
    this.#spentAt.push(now);
  }
}

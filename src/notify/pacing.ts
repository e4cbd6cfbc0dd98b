import { MINUTE } from '../runtime/clock.js';

/** Counts calls over the last minute, which is how Slack states its limits. */
export class Allowance {
  readonly #spentAt: number[] = [];

  /** How long until fewer than `most` calls lie in the last minute. */
  waitFor(most: number, now: number): number {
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

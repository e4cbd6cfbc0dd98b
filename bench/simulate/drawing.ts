import type { Random } from '../support/random.js';
import { DAY, type Happening, HOUR, MINUTE, SECOND } from './plant.js';

/**
 * The four tempos: `step` is the time between syncs, `length` the length of the run, and `paces` the intervals at which
 * a source may evaluate. Each takes a few hundred syncs.
 */
export const TEMPOS = [
  { step: MINUTE, length: 4 * HOUR, paces: [10 * SECOND, MINUTE, MINUTE, 2 * MINUTE, 5 * MINUTE] },
  { step: 10 * MINUTE, length: 2 * DAY, paces: [5 * MINUTE, 10 * MINUTE, 10 * MINUTE, 30 * MINUTE, HOUR] },
  { step: HOUR, length: 10 * DAY, paces: [HOUR, HOUR, 2 * HOUR, 6 * HOUR, DAY] },
  { step: 6 * HOUR, length: 60 * DAY, paces: [6 * HOUR, DAY, DAY, 7 * DAY] },
];
export type Tempo = (typeof TEMPOS)[number];

/** One stream of random choices for a plant, and the happenings that have been drawn from it. */
export class Drawing {
  readonly happenings: Happening[] = [];

  constructor(
    readonly random: Random,
    readonly tempo: Tempo,
  ) {}

  pick<const T>(items: readonly T[]): T {
    return this.random.pick(items) as T;
  }

  sometimes<const T>(share: number, items: readonly T[]): T | undefined {
    return this.random.chance(share) ? this.pick(items) : undefined;
  }

  /** A sync's time, up to this share of the way through the run. */
  moment(latest: number = 0.9): number {
    const { step, length } = this.tempo;
    return step * this.random.between(2, Math.floor((latest * length) / step));
  }

  span(unit: number, least: number, most: number): { at: number; until: number } {
    const at = this.moment(0.7);
    return { at, until: at + unit * this.random.between(least, most) };
  }

  /** Adds the result of `draw` between 0 and `most` times. */
  times(most: number, draw: () => Happening | Happening[]): void {
    for (let count = this.random.between(0, most); count > 0; count--) this.happenings.push(...[draw()].flat());
  }

  /** Adds the result of `draw` with probability `share`. */
  maybe(share: number, draw: () => Happening | Happening[]): void {
    if (this.random.chance(share)) this.happenings.push(...[draw()].flat());
  }
}

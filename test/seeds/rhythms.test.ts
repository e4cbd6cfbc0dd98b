import { describe, expect, it } from 'vitest';
import { drawRhythms } from '../../bench/simulate/rhythms/draw.js';
import { playRhythms } from '../../bench/simulate/rhythms/play.js';
import { loadBuild } from '../../bench/support/release.js';

const FIRST_SEEDS = Array.from({ length: 18 }, (_, index) => index + 1);
/** Each has failed through a fault in the bot. */
const KEPT_SEEDS = [28, 43];

describe('the simulated rhythms', () => {
  it.each([...FIRST_SEEDS, ...KEPT_SEEDS])('tell the right people the right things on seed %d', async (seed) => {
    const { violations, posts } = await playRhythms(await loadBuild('checkout'), drawRhythms(seed));
    expect(violations).toEqual([]);
    expect(posts).toBeGreaterThan(0);
  });
});

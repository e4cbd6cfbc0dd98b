import { describe, expect, it } from 'vitest';
import { drawPlant } from '../../bench/simulate/draw.js';
import { play } from '../../bench/simulate/play.js';
import { loadBuild } from '../../bench/support/release.js';
import { KEPT_SEEDS } from './kept-seeds.js';

const FIRST_SEEDS = Array.from({ length: 12 }, (_, index) => index + 1);

describe('the simulated plant', () => {
  it.each([...new Set([...FIRST_SEEDS, ...KEPT_SEEDS])])('of seed %d keeps all eight promises', async (seed) => {
    const { violations, evaluations } = await play(await loadBuild('checkout'), drawPlant(seed));
    expect(violations).toEqual([]);
    expect(evaluations).toBeGreaterThan(0);
  });
});

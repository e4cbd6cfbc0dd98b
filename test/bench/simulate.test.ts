import { describe, expect, it } from 'vitest';
import { drawPlant } from '../../bench/simulate/draw.js';
import { play } from '../../bench/simulate/play.js';
import { drawRhythms } from '../../bench/simulate/rhythms/draw.js';
import { playRhythms } from '../../bench/simulate/rhythms/play.js';
import { loadBuild } from '../../bench/support/release.js';
import { POSTGRES_URL } from '../support/databases.js';

/** `npm run test:seeds` plays the slow ones. */
const QUICK_SEEDS = [29, 54];

// The simulator always runs on SQLite, so the run on PostgreSQL would only repeat it.
describe.skipIf(POSTGRES_URL)('the simulator', () => {
  it.each(QUICK_SEEDS)('passes seed %d', async (seed) => {
    const { violations, evaluations } = await play(await loadBuild('checkout'), drawPlant(seed));
    expect(violations).toEqual([]);
    expect(evaluations).toBeGreaterThan(0);
  });

  it('passes a seed of the rhythms, across a change of the clocks', async () => {
    const { violations, counts } = await playRhythms(await loadBuild('checkout'), drawRhythms(2));
    expect(violations).toEqual([]);
    expect(Object.keys(counts)).toEqual(expect.arrayContaining(['held', 'turns', 'shifts', 'retried events']));
  });

  it('replays a seed exactly', async () => {
    const build = await loadBuild('checkout');
    const [first, second] = [await play(build, drawPlant(2)), await play(build, drawPlant(2))];
    expect(first.transcript.length).toBeGreaterThan(20);
    expect(second.transcript).toEqual(first.transcript);
  });
});

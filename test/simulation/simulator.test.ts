import { describe, expect, it } from 'vitest';
import { drawPlant } from '../../bench/simulate/draw.js';
import { play } from '../../bench/simulate/play.js';
import { shrink } from '../../bench/simulate/shrink.js';
import { timelineOf } from '../../bench/simulate/timeline.js';
import { loadBuild } from '../../bench/support/release.js';
import { POSTGRES_URL } from '../support/databases.js';
import { SAMPLES } from './samples.js';

describe.skipIf(POSTGRES_URL).each(SAMPLES)('the plant of failure %d', (_number, check, plant) => {
  it(`is caught on the release as "${check}", and passes now`, async () => {
    const released = await play(await loadBuild('release'), plant, (violation) => violation.check === check);
    expect(released.violations.map((violation) => violation.check)).toContain(check);
    expect((await play(await loadBuild('checkout'), plant)).violations).toEqual([]);
  });
});

it.skipIf(POSTGRES_URL)('replays a seed exactly', async () => {
  const build = await loadBuild('checkout');
  const [first, second] = [await play(build, drawPlant(2)), await play(build, drawPlant(2))];
  expect(first.transcript.length).toBeGreaterThan(20);
  expect(second.transcript).toEqual(first.transcript);
});

it.skipIf(POSTGRES_URL)('shrinks a failing seed to a short timeline that fails in the same way', async () => {
  const [build, plant] = [await loadBuild('release'), drawPlant(4)];
  const [violation] = (await play(build, plant)).violations;
  const smallest = await shrink(build, plant, violation);
  expect(timelineOf(plant).length).toBeGreaterThan(15);
  expect(timelineOf(smallest).length).toBeLessThan(6);
  expect((await play(build, smallest)).violations.map(({ check }) => check)).toContain(violation.check);
});

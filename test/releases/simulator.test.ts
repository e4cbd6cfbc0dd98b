import { expect, it } from 'vitest';
import { drawPlant } from '../../bench/simulate/draw.js';
import { play } from '../../bench/simulate/play.js';
import { shrink } from '../../bench/simulate/shrink.js';
import { timelineOf } from '../../bench/simulate/timeline.js';
import { loadBuild } from '../../bench/support/release.js';
import { POSTGRES_URL } from '../support/databases.js';
import { SAMPLES } from '../support/sample-plants.js';

// The simulator always runs on SQLite, so the run on PostgreSQL would only repeat it.
it.skipIf(POSTGRES_URL).each(SAMPLES)('d060b2f is caught on the plant with %s', async (_what, check, plant) => {
  const { violations } = await play(await loadBuild('d060b2f'), plant, (violation) => violation.check === check);
  expect(violations.map((violation) => violation.check)).toContain(check);
});

it.skipIf(POSTGRES_URL)('shrinks a failing seed to a short timeline that fails in the same way', async () => {
  const [build, plant] = [await loadBuild('d060b2f'), drawPlant(4)];
  const [violation] = (await play(build, plant)).violations;
  const smallest = await shrink(build, plant, violation);
  expect(timelineOf(plant).length).toBeGreaterThan(15);
  expect(timelineOf(smallest).length).toBeLessThan(6);
  expect((await play(build, smallest)).violations.map(({ check }) => check)).toContain(violation.check);
});

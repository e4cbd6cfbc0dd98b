import { expect, it } from 'vitest';
import { play } from '../../bench/simulate/play.js';
import { loadBuild } from '../../bench/support/release.js';
import { SAMPLES } from '../support/sample-plants.js';

it.each(SAMPLES)('the plant with %s keeps all eight promises', async (_what, _check, plant) => {
  expect((await play(await loadBuild('checkout'), plant)).violations).toEqual([]);
});

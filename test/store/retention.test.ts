import { expect, it } from 'vitest';
import { clean, NODE } from '../support/pump-b.js';
import { alert, DAY, HOUR, manifest, prediction, START, startRig, textOf } from '../support/rig.js';

async function withOldEpisode(env) {
  const rig = await startRig({ env });
  const firing = { ...clean, alerts: [alert(NODE)], predictions: [prediction(NODE, null, { rough: START + DAY })] };
  const at = await rig.evaluate(firing);
  await rig.click(rig.cards()[0], 'Acknowledge');
  await rig.repeat(3, clean);
  await rig.pass(3 * DAY, 12 * HOUR);
  await rig.evaluate(clean);
  return { rig, old: manifest(at, firing) };
}

it('deletes nothing by default', async () => {
  const { rig } = await withOldEpisode({});
  expect(await rig.count('cdf_results')).toBe(5);
});

it('prunes raw results, and keeps episodes, the log and the averages', async () => {
  const { rig } = await withOldEpisode({ AOS_RETENTION: '2d' });
  const counts = await Promise.all(
    ['cdf_results', 'mofn_alerts', 'predictive_threshold_cdf_result', 'episodes', 'events'].map((table) =>
      rig.count(table),
    ),
  );
  expect(counts).toEqual([1, 0, 0, 1, 1]);
  expect(textOf(await rig.ask(`node ${NODE} 7d`))).toMatch(/Recent alerts.*hourly averages/s);
});

it('failure 14: a pruned alert that the API returns again is met with silence', async () => {
  const { rig, old } = await withOldEpisode({ AOS_RETENTION: '2d' });
  const said = rig.slack.calls.filter(({ method }) => method.startsWith('chat.')).length;
  rig.api.rewrite = (manifests) => [old, ...manifests];
  await rig.repeat(2, clean);
  expect(rig.slack.calls.filter(({ method }) => method.startsWith('chat.'))).toHaveLength(said);
  expect(await rig.query('select sightings from episodes')).toEqual([{ sightings: 1 }]);
  expect(await rig.count('mofn_alerts')).toBe(0);
});

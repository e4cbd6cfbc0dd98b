import { expect, it } from 'vitest';
import { told } from '../support/answers.js';
import { every, run } from '../support/passing-time.js';
import { headlines } from '../support/posted-messages.js';
import { BY_OWN_INTERVAL, clean, firing, NO_REMINDERS, NODE } from '../support/pump-and-fan.js';
import {
  alert,
  calculation,
  DAY,
  HOUR,
  manifest,
  prediction,
  prepareRig,
  START,
  startRig,
  textOf,
} from '../support/rig.js';
import { EXAMPLE_NODE, NORMAL } from '../support/worked-example.js';

async function withOldEpisode(env) {
  const rig = await startRig({ env });
  const firing = {
    ...NORMAL,
    alerts: [alert(EXAMPLE_NODE)],
    predictions: [prediction(EXAMPLE_NODE, null, { rough: START + DAY })],
  };
  const at = await rig.evaluate(firing);
  await rig.click(rig.cards()[0], 'Acknowledge');
  await rig.repeat(3, NORMAL);
  await rig.pass(3 * DAY, 12 * HOUR);
  await rig.evaluate(NORMAL);
  return { rig, old: manifest(at, firing) };
}

it('retention deletes nothing by default', async () => {
  const { rig } = await withOldEpisode({});
  expect(await rig.count('cdf_results')).toBe(5);
});

it('retention prunes raw results, and keeps episodes, the log and the averages', async () => {
  const { rig } = await withOldEpisode({ AOS_RETENTION: '2d' });
  const counts = await Promise.all(
    ['cdf_results', 'mofn_alerts', 'predictive_threshold_cdf_result', 'episodes', 'events'].map((table) =>
      rig.count(table),
    ),
  );
  expect(counts).toEqual([1, 0, 0, 1, 1]);
  expect(textOf(await rig.ask(`node ${EXAMPLE_NODE} 7d`))).toMatch(/Recent alerts.*hourly averages/s);
});

it('a pruned alert that the API returns again is not stored or posted again', async () => {
  const { rig, old } = await withOldEpisode({ AOS_RETENTION: '2d' });
  const said = rig.slack.calls.filter(({ method }) => method.startsWith('chat.')).length;
  rig.api.rewrite = (manifests) => [old, ...manifests];
  await rig.repeat(2, NORMAL);
  expect(rig.slack.calls.filter(({ method }) => method.startsWith('chat.'))).toHaveLength(said);
  expect(await rig.query('select sightings from episodes')).toEqual([{ sightings: 1 }]);
  expect(await rig.count('mofn_alerts')).toBe(0);
});

it('retention shorter than a weekly pace changes no episode, and raises no notice', async () => {
  const rig = await prepareRig({ env: { ...BY_OWN_INTERVAL, ...NO_REMINDERS, AOS_RETENTION: '7d' } });
  await rig.start();
  const weeks = async (count, content) => {
    for (let week = 0; week < count; week++) {
      await run(rig, 1, 7 * DAY, (at) => manifest(at, content));
      await rig.pass(2 * HOUR, HOUR);
    }
  };
  await weeks(2, clean());
  const notices = rig.posts().length;
  await weeks(1, firing());
  await weeks(2, clean());
  expect(headlines(rig)).toEqual(['🔴 Alert']);
  await weeks(1, clean());
  await weeks(1, firing());
  expect([headlines(rig), rig.posts().length - notices]).toEqual([['✅ Cleared alert', '🔴 Alert'], 2]);
  expect(await rig.count('cdf_results')).toBe(1);
});

it('status counts what is stored, before and after pruning', async () => {
  const rig = await prepareRig({ env: { AOS_RETENTION: '3h' } });
  rig.api.add(
    every(HOUR, START - 2 * HOUR, START, () => ({
      calculations: [calculation(NODE), calculation('Node 1')],
      alerts: [alert(NODE)],
      predictions: [prediction(NODE, START + 9 * DAY)],
    })),
  );
  await rig.start();
  expect(await told(rig, 'status')).toContain(
    '6 calculations, 3 alert records and 3 prediction records, in 3 evaluations',
  );
  await rig.pass(2 * HOUR);
  expect(await told(rig, 'status')).toContain(
    '4 calculations, 2 alert records and 2 prediction records, in 2 evaluations',
  );
});

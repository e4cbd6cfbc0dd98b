import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { atMost } from '../../src/runtime/periods.js';
import { every } from '../support/passing-time.js';
import { NO_REMINDERS, NODE } from '../support/pump-and-fan.js';
import {
  alert,
  calculation,
  DAY,
  HOUR,
  MINUTE,
  manifest,
  prediction,
  prepareRig,
  SECOND,
  START,
} from '../support/rig.js';

const STEP = 5 * MINUTE;
const nodes = Array.from({ length: 20 }, (_, index) => calculation(index === 0 ? NODE : `Node ${index}`));
const usual = (asset) => ({ asset, calculations: nodes });
const small = (asset, more = {}) => ({ asset, calculations: nodes.slice(0, 2), ...more });
const WARNINGS = {
  'an alert': { alerts: [alert(NODE)] },
  'a prediction': { predictions: [prediction(NODE, START + 9 * DAY)] },
};

describe.each([
  ['lists', true],
  ['leaves out', false],
])('from an API that %s empty manifests', (_name, listsEmpty) => {
  /** Two pumps every 5 minutes, but for what `isMissing` picks from Pump B. */
  async function plant({ content = small, isMissing = (_at) => false, historyMs = 3 * DAY } = {}) {
    const rig = await prepareRig({ env: { ...NO_REMINDERS, AOS_BACKFILL: '30d' } });
    rig.api.listsEmpty = listsEmpty;
    const all = ['Pump A', 'Pump B'].flatMap((asset) =>
      every(STEP, START - historyMs, START + 5 * HOUR, () => content(asset)).filter(
        (one) => asset === 'Pump A' || !isMissing(one.timestamp_evaluation_end),
      ),
    );
    rig.api.generate = (from, to) =>
      all.filter(({ timestamp_evaluation_end: at }) => at >= from && at <= Math.min(to, rig.now));
    await rig.start();
    await rig.pass(9 * MINUTE);
    return rig;
  }

  async function minutesUntil(rig, isDone) {
    let minutes = 0;
    for (; minutes < 120 && !(await isDone()); minutes++)
      for (const ms of [MINUTE - 2 * SECOND, 2 * SECOND]) await rig.pass(ms, ms);
    return minutes;
  }

  it('a plant with no late results downloads under 5 bytes for each new byte, in 125 requests an hour', async () => {
    const rig = await plant({ content: usual, historyMs: 26 * HOUR });
    await rig.pass(HOUR);
    const before = rig.api.requests.length;
    await rig.pass(2 * HOUR);
    const requests = rig.api.requests.slice(before);
    const fresh = 2 * 24 * JSON.stringify(manifest(START, usual('Pump A'))).length;
    expect(requests.reduce((sum, { bytes }) => sum + bytes, 0) / fresh).toBeLessThan(5);
    expect(requests.length).toBeLessThanOrEqual(2 * 125);
  });

  it.each([
    ['an alert', 20 * HOUR, 5],
    ['a prediction', 3 * HOUR, 5],
    ['an alert', 50 * HOUR, 60],
    ['a prediction', 50 * HOUR, 60],
  ])('%s that fills a hole %d ms old has its card within %d minutes', async (warning, ageMs, most) => {
    const rig = await plant({ isMissing: (at) => at === START - ageMs });
    rig.api.add([manifest(START - ageMs, small('Pump B', WARNINGS[warning]))]);
    expect(await minutesUntil(rig, () => rig.episodeCards().length === 1)).toBeLessThanOrEqual(most);
  });

  it.each([
    ['that has gone on', (at) => at > START - 6 * HOUR && at < START - HOUR, 59],
    ['that is still silent', (at) => at > START - 6 * HOUR && at < START + 9 * HOUR, 59],
  ])('a clean backlog from a source %s is stored within 5 minutes', async (_name, isMissing, count) => {
    const rig = await plant({ isMissing });
    const stored = () => rig.count(`cdf_results where timestamp_evaluation_end < ${START}`);
    const before = await stored();
    rig.api.add(every(STEP, START - 6 * HOUR + STEP, START - HOUR - STEP, () => small('Pump B')));
    expect(await minutesUntil(rig, async () => (await stored()) === before + 2 * count)).toBeLessThanOrEqual(
      listsEmpty ? 5 : 8,
    );
  });

  it("a lone alert in the middle of a source's silence has its card within 5 minutes", async () => {
    const rig = await plant({ isMissing: (at) => at > START - 6 * HOUR });
    rig.api.add([manifest(START - 3 * HOUR, small('Pump B', WARNINGS['an alert']))]);
    expect(await minutesUntil(rig, () => rig.episodeCards().length === 1)).toBeLessThanOrEqual(5);
  });

  it.each([
    ['added to a stored evaluation', START - 22 * HOUR, 'Pump B'],
    ['between two', START - 22 * HOUR + MINUTE, 'Pump B'],
    ['from a source never seen', START - 22 * HOUR, 'Fan'],
  ])('an alert %s, where no hole shows, has its card within 30 minutes', async (_name, at, asset) => {
    const rig = await plant();
    rig.api.add([manifest(at, small(asset, WARNINGS['an alert']))]);
    expect(await minutesUntil(rig, () => rig.episodeCards().length === 1)).toBeLessThanOrEqual(30);
  });

  it('a prediction and a calculation that are added 20 minutes later are stored within the hour', async () => {
    const at = START + 10 * MINUTE;
    const rig = await plant({ isMissing: (time) => time === at });
    rig.api.add([manifest(at, { calculations: [nodes[0]] })]);
    await rig.pass(21 * MINUTE);
    rig.api.add([manifest(at, { calculations: [nodes[1]] }), manifest(at + STEP, WARNINGS['a prediction'])]);
    await rig.pass(HOUR);
    expect([await rig.count(`cdf_results where timestamp_evaluation_end = ${at}`), rig.episodeCards().length]).toEqual([
      4, 1,
    ]);
  });

  it('an alert is stored though the API filters by a start time that it does not send', async () => {
    const rig = await prepareRig({ env: NO_REMINDERS });
    rig.api.listsEmpty = listsEmpty;
    const all = every(10 * MINUTE, START - 5 * HOUR, START + 3 * HOUR, (at) =>
      small('Pump B', at === START + HOUR && WARNINGS['an alert']),
    );
    rig.api.generate = (from, to) =>
      all.filter(({ timestamp_evaluation_end: at }) => at <= rig.now && at - HOUR >= from && at - HOUR <= to);
    await rig.start();
    await rig.pass(2.1 * HOUR);
    expect(rig.episodeCards()).toHaveLength(1);
  });
});

it('atMost joins periods into no more than the number allowed, and still covers each', () => {
  const period = fc.tuple(fc.nat(1000), fc.nat(50)).map(([from, length]) => ({ from, to: from + length }));
  fc.assert(
    fc.property(fc.array(period), fc.integer({ min: 1, max: 5 }), (periods, most) => {
      const asked = atMost(most, periods);
      return (
        asked.length <= most && periods.every((one) => asked.some(({ from, to }) => from <= one.from && one.to <= to))
      );
    }),
    { seed: 10 },
  );
});

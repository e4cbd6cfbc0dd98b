import { describe, expect, it } from 'vitest';
import { alert, calculation, HOUR, MINUTE, SECOND, startRig, textOf } from '../support/rig.js';
import { ARRIVALS, backfilled, series } from '../support/stored-history.js';

/** Each node is in alert at the evaluations listed for it, numbered from 0. */
function plant(count, nodes, options = {}) {
  const content = (index) => ({
    calculations: Object.keys(nodes).map((node) => calculation(node)),
    alerts: Object.keys(nodes).flatMap((node) => (nodes[node].includes(index) ? [alert(node)] : [])),
  });
  return series(count, content, options);
}

const group = (name, count, times) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`${name} ${index + 1}`, times]));
const span = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => from + index);

describe('/aos report', () => {
  // 7:20 to 9:00 is ten periods. The one from 7:40 has 11 new alerts, and the one from 8:10 has 10, which is not over 10.
  const busy = plant(101, {
    ...group('Burst', 11, [22, 23]),
    ...group('Ten', 10, [55]),
    // Live, the last two of these are returns to the third one's card.
    Flapping: [2, 12, 32, 42, 62],
    Twice: [3, 90],
  });

  it.each(ARRIVALS)('counts %s results', async (_, arrive) => {
    const text = textOf(await (await arrive(busy)).ask('report 100m'));
    for (const line of [
      // 11 + 10 + 5 + 2, over ten periods.
      '28 new alerts from Jun 10, 7:20 AM CDT to Jun 10, 9:00 AM CDT',
      'Missed · New alerts per 10 minutes: 2.8 (target about 1; 2 at most)',
      'Missed · 10-minute periods with over 10: 10 %, 1 of 10 (target under 1 %)',
      'Met · Alerts standing over 24 h: 0 (target under 5)',
      'Missed · Chattering alerts: 1 (target none)',
      // 5 / 28 and 2 / 28.
      '1. Flapping on Pump B: 5 (17.9 %)\n2. Twice on Pump B: 2 (7.14 %)',
    ])
      expect(text).toContain(line);
    expect(text.match(/^\d+\. /gm)).toHaveLength(10);
  });

  it('sees chatter that began before the period', async () => {
    const rig = await backfilled(plant(61, { Flapping: [5, 20, 45] }));
    expect(textOf(await rig.ask('report 30m'))).toMatch(/1 new alert .*Chattering alerts: 1 /s);
  });

  it('reports the same flood whenever it is asked', async () => {
    // Six alerts at 8:41 and six at 8:48.
    const rig = await backfilled(plant(121, { ...group('First', 6, [101]), ...group('Second', 6, [108]) }));
    for (let asked = 0; asked < 3; asked++) {
      expect(textOf(await rig.ask('report 1h'))).toContain('16.7 %, 1 of 6');
      await rig.pass(3 * MINUTE);
    }
  });

  it('counts as standing only what is active and over 24 h old, however short the period', async () => {
    const nodes = { ...group('Old', 5, span(5, 30)), Young: span(7, 30), Cleared: span(0, 26) };
    const rig = await backfilled(plant(31, nodes, { step: HOUR }));
    expect(textOf(await rig.ask('report 1h'))).toMatch(/0 new alerts.*Missed · Alerts standing over 24 h: 5 /s);
  });

  it('gives the median and 90th percentile of the times to acknowledge', async () => {
    const rig = await startRig();
    const announcedAt = await rig.evaluate(
      ...span(1, 6).map((number) => ({ asset: `Fan ${number}`, alerts: [alert('Sensor')] })),
    );
    for (const [index, minutes] of [1, 2, 4, 10, 30].entries()) {
      await rig.pass(announcedAt + minutes * MINUTE - rig.now, 30 * SECOND);
      await rig.click(rig.cards()[index], 'Acknowledge');
    }
    // The 90th percentile is at rank 0.9 × 4 = 3.6 from the least: 10 + 0.6 × (30 − 10).
    expect(textOf(await rig.ask('report'))).toContain('median 4 min, 90th percentile 22 min (5 of 6 announced)');
  });

  it('says that there is nothing to report for a plant with no results', async () => {
    expect(textOf(await (await startRig()).ask('report'))).toContain('nothing to report on');
  });
});

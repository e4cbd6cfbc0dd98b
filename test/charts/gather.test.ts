import { describe, expect, it } from 'vitest';
import { alert, calculation, HOUR, MINUTE, prediction, START, startRig } from '../support/rig.js';
import { backfilled, degrees, imported, pictureOf, series, WINDING } from '../support/stored-history.js';

const hot = alert(WINDING, { rule_left_value: 540, rule_right_value: 900, units: 'Degrees F' });
const panelOf = async (rig, args = WINDING) => (await pictureOf(rig, args)).panels[0];

describe('the data for a picture', () => {
  it('has the bands, the limits, the marks, the cone and the forecast history', async () => {
    const rig = await startRig();
    const likely = START + HOUR;
    const first = await rig.evaluate({
      calculations: [degrees(500)],
      predictions: [prediction(WINDING, likely + MINUTE)],
    });
    const last = await rig.evaluate({
      calculations: [degrees(545)],
      predictions: [prediction(WINDING, likely)],
      alerts: [hot],
    });
    const ackedAt = rig.now;
    await rig.ask('ack 2');
    const range = (middle) => ({ soonest: middle - 100_000, likely: middle, latest: middle + 100_000 });
    expect(await panelOf(rig)).toEqual({
      name: WINDING,
      stops: [],
      units: 'Degrees F',
      from: first,
      to: rig.now,
      samples: [
        { at: first, p10: 498, p30: 499, p50: 500, p70: 501, p90: 502 },
        { at: last, p10: 543, p30: 544, p50: 545, p70: 546, p90: 547 },
      ],
      offScale: [],
      alarmRanges: [{ low: 540, high: 900 }],
      thresholds: [{ value: 550, direction: 'upper' }],
      marks: [
        { kind: 'alert', at: last },
        { kind: 'acknowledged', at: ackedAt },
      ],
      cone: { at: last, value: 545, threshold: 550, ...range(likely) },
      forecasts: [
        { at: first, ...range(likely + MINUTE) },
        { at: last, ...range(likely) },
      ],
    });
  });

  it('breaks the line where results or their values are missing', async () => {
    const content = (index) => (index < 10 || index > 14) && { calculations: [degrees(index === 20 ? null : 500)] };
    const { samples } = await panelOf(await backfilled(series(30, content)));
    expect(samples.map(({ p50 }) => (p50 === null ? ' ' : '-')).join('')).toBe('---------- ----- ---------');
  });

  it('keeps the last known limits in a period that did not reach them', async () => {
    const content = (index, at) => ({
      calculations: [degrees(500)],
      ...(index === 0 && { alerts: [hot], predictions: [prediction(WINDING, at + HOUR)] }),
    });
    expect(await panelOf(await backfilled(series(120, content)), `${WINDING} 1h`)).toMatchObject({
      alarmRanges: [{ low: 540, high: 900 }],
      thresholds: [{ value: 550 }],
      marks: [],
      cone: null,
    });
  });

  it("follows the card's own threshold on a node that has two", async () => {
    const rig = await startRig();
    const predictions = [
      prediction(WINDING, START + HOUR),
      prediction(WINDING, START + 2 * HOUR, { threshold_value: 600 }),
    ];
    await rig.evaluate({ calculations: [degrees(500)], predictions });
    const panels = [await panelOf(rig), await panelOf(rig, 'episode:1'), await panelOf(rig, 'episode:2')];
    expect(panels.map(({ cone }) => cone.threshold)).toEqual([550, 550, 600]);
    expect(panels[2].forecasts).toMatchObject([{ likely: START + 2 * HOUR }]);
  });

  it('has no cone from beyond the threshold', async () => {
    const rig = await startRig();
    await rig.evaluate({ calculations: [degrees(560)], predictions: [prediction(WINDING, START + HOUR)] });
    expect(await panelOf(rig)).toMatchObject({ thresholds: [{ value: 550 }], cone: null });
  });

  it('draws a week of five-minute results as they are, so the median reaches its peak', async () => {
    const content = (index) => ({ calculations: [degrees(index === 1000 ? 570 : 500)] });
    const picture = await pictureOf(await imported(series(2016, content, { step: 5 * MINUTE })), `${WINDING} 7d`);
    expect(Math.max(...picture.panels[0].samples.map(({ p50 }) => p50))).toBe(570);
    expect(picture.notes).toEqual([]);
  });

  it('finds room among too many nodes for one whose alert has cleared', async () => {
    const names = Array.from({ length: 14 }, (_, index) => `Pump B Sensor ${index + 1}`);
    const content = (index) => ({
      calculations: names.map((name) => calculation(name)),
      alerts: index === 1 ? [alert(names[13])] : [],
    });
    const fan = series(10, () => ({ asset: 'Fan', calculations: [calculation('Bearing')] }));
    const picture = await pictureOf(await backfilled([...series(10, content), ...fan]), '*');
    expect(picture).toMatchObject({ title: 'Whole plant', notes: [expect.stringContaining('12 of 15 nodes')] });
    expect(picture.panels.map(({ name }) => name)).toEqual([names[13], 'Bearing · Fan', ...names.slice(0, 10)]);
  });
});

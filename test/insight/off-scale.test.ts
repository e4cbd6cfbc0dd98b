import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { describeOffScale, splitOffScale } from '../../src/insight/off-scale.js';
import { calculation, DAY, HOUR, MINUTE, prediction, START, textOf } from '../support/rig.js';
import {
  backfilled,
  chartsIn,
  degrees,
  imported,
  pictureOf,
  runCli,
  series,
  WINDING,
} from '../support/stored-history.js';

const sample = (p50, at) => ({ at, p10: p50, p30: p50, p50, p70: p50, p90: p50 });
const offIn = (values) => splitOffScale(values.map(sample)).offScale.map(({ value }) => value);
const ramp = (from, to, count) => Array.from({ length: count }, (_, n) => from + ((to - from) * n) / (count - 1));
const wobble = (level, count) => Array.from({ length: count }, (_, n) => level * (1 + (n % 3) / 100));
const rampWith = (faults) => ramp(4, 11, 40).map((value, index) => faults[index] ?? value);

/** A climb from 4 to 11, in which some evaluations have other results. */
function climb(count, step, faults, nodes = [WINDING]) {
  const content = (index) => ({
    calculations: nodes.map((node) => calculation(node, 4 + (7 * index) / (count - 1), faults[index])),
  });
  return series(count, content, { step });
}
const stuckAt = (value) => Object.fromEntries([10, 30, 50, 70, 90].map((share) => [`result_${share}`, value]));
const drawnIn = ({ samples }) => samples.flatMap(({ at: _at, ...values }) => Object.values(values));

describe('splitOffScale', () => {
  it.each([
    ['one reading', { 20: -32768 }],
    ['the first reading', { 0: 9999 }],
    ['a sensor that starts stuck', { 0: 65535, 1: 65535 }],
    ['an error code as the latest reading', { 39: -32768 }],
    ['an error code that stays on', Object.fromEntries(Array.from({ length: 12 }, (_, step) => [15 + step, -32768]))],
    ['the last but one', { 38: 65535 }],
    ['a few in a row', { 7: -9999, 8: -9999, 9: -9999 }],
    ['both sides', { 5: -32768, 6: 32767, 30: 3.4e38 }],
  ])('takes off the scale %s', (_, faults) => {
    expect(offIn(rampWith(faults))).toEqual(Object.values(faults));
  });

  it.each([
    ['a run-up to failure', [...wobble(0.06, 500), 0.2, 0.9, 6, 40]],
    ['a run-up and the stop after it', [...wobble(0.06, 500), 0.2, 0.9, 6, 40, 0, 0]],
    ['a step up', [...wobble(1, 200), 900, 901]],
    ['a step up and back', [...wobble(1, 200), ...wobble(900, 6), ...wobble(1, 200)]],
    ['a shutdown', [...wobble(1480, 100), 0, ...wobble(1480, 100)]],
    ['a shutdown as the period opens', [1480, 1479, ...wobble(0.1, 100)]],
    ['a spike of ten times the usual', [...wobble(2, 50), 20, ...wobble(2, 50)]],
    ['the latest reading', rampWith({ 39: 870 })],
    ['the blip of a constant signal', [0, 0, 0, 0, 0, 100, 0, 0, 0]],
    ['a pump that often runs briefly', Array(12).fill([0.1, 0.2, 0.1, 0.2, 900, 0.1]).flat()],
    ['one of three readings', [1, 900, 2]],
    ['nothing', []],
  ])('keeps on the scale %s', (_, values) => {
    expect(offIn(values)).toEqual([]);
  });

  it('takes off a faulty reading in the middle of a real run', () => {
    expect(offIn([...wobble(0.1, 99), ...wobble(900, 9), 65535, ...wobble(900, 9), 0.1])).toEqual([65535]);
  });

  it('takes only the percentile that is far, and names it', () => {
    const { samples, offScale } = splitOffScale(
      rampWith({})
        .map(sample)
        .with(0, { ...sample(4, 0), p10: -32768 }),
    );
    expect(samples[0]).toEqual({ ...sample(4, 0), p10: null });
    expect(describeOffScale(offScale, { value: String, time: () => 'noon' })).toBe('↓ -32768 (10th percentile, noon)');
  });

  it('tells one faulty reading from hours of running, where only the average is left', () => {
    const day = (at, p50, high) => ({ ...sample(p50, at), low: 1, high, count: 100 });
    const around = (odd) => splitOffScale(wobble(2, 30).map((p50, at) => (at === 9 ? odd : day(at, p50, 3))));
    const faulty = around(day(9, 101.97, 9999));
    expect(faulty.offScale).toMatchObject([{ value: 9999, isAveraged: true }]);
    expect(faulty.samples[9]).toMatchObject({ p50: 1, p90: null });
    expect(around(day(9, 450, 900)).offScale).toEqual([]);
  });

  it('takes off exactly the faults put into any signal', () => {
    const signal = fc.array(fc.integer({ min: 20, max: 200 }), { minLength: 20, maxLength: 200 });
    const fault = fc.tuple(fc.nat(), fc.constantFrom(-32768, -9999, 9999, 65535));
    fc.assert(
      fc.property(signal, fc.array(fault, { maxLength: 4 }), fc.constantFrom(1e-9, 1, -1e6), (real, faults, unit) => {
        const values = [21, 22, ...real];
        for (const [place, value] of faults) values.splice(1 + (place % (values.length - 1)), 0, value);
        const expected = values.filter((value) => Math.abs(value) > 200);
        expect(offIn(values.map((value) => value * unit))).toEqual(expected.map((value) => value * unit));
      }),
      { seed: 17, numRuns: 200 },
    );
  });

  it('loses no reading of any series, keeps the latest, and takes off none that lies within the scale', () => {
    const value = fc.oneof({ weight: 9, arbitrary: fc.integer({ min: -9, max: 9 }) }, fc.integer());
    fc.assert(
      fc.property(fc.array(value, { minLength: 1, maxLength: 60, size: 'max' }), (values) => {
        const { samples, offScale } = splitOffScale(values.map(sample));
        const kept = samples.map(({ p50 }) => p50);
        const all = [...samples.map(({ at, p50 }) => ({ at, value: p50 })), ...offScale];
        expect(all.sort((a, b) => a.at - b.at).map((one) => one.value)).toEqual(values);
        expect(samples.at(-1).at).toBe(values.length - 1);
        expect(offScale.length).toBeLessThanOrEqual(values.length / 4);
        expect(offScale.filter((one) => one.value >= Math.min(...kept) && one.value <= Math.max(...kept))).toEqual([]);
      }),
      { seed: 17, numRuns: 300 },
    );
  });
});

describe('a reading that is far off the scale', () => {
  it('is marked and stated, and the rest fills the sparkline and the charts', async () => {
    const rig = await backfilled(climb(15, HOUR, { 7: stuckAt(-32768) }));
    const answer = await rig.ask(`node ${WINDING}`);
    expect(textOf(answer)).toMatch(
      /▁[▂-▄]+↓[▅-█]+ 4 to 11 over 14 h · off the scale: ↓ -32768 \(Jun 10, 2:00 AM CDT\)/,
    );
    expect(textOf(answer)).toContain('Off the scale of the chart: ↓ -32768 PSI (Jun 10, 2:00 AM CDT)');
    const [{ low, high, categories }] = chartsIn(answer);
    expect([Math.min(...low), Math.max(...high)]).toEqual([2, 13]);
    expect(categories.filter((label) => label.includes('↓'))).toEqual(['01:00 ↓']);
    const [panel] = (await pictureOf(rig, WINDING)).panels;
    expect(panel.offScale).toMatchObject([{ at: START - 7 * HOUR, value: -32768, side: 'below' }]);
    expect(Math.min(...drawnIn(panel))).toBe(2);
    const { stdout } = await runCli(rig, 'query', '--json', 'node', WINDING);
    expect(stdout).toMatch(/"p50": ?-32768/);
  });

  it.each([
    ['hourly', '7d', 2 * MINUTE],
    ['daily', '1y', 30 * MINUTE],
  ])('does not pull on the %s average that holds it', async (_, period, step) => {
    const faults = { 900: stuckAt(-32768), 901: stuckAt(-32768), 2000: { result_90: 65535 }, 4498: stuckAt(9999) };
    const rig = await imported(climb(4500, step, faults));
    const picture = await pictureOf(rig, `${WINDING} ${period}`);
    expect(picture.notes).toEqual([expect.stringContaining('approximate')]);
    const [panel] = picture.panels;
    expect(panel.offScale.map(({ at, value }) => [4499 - (START - at) / step, value])).toEqual([
      [900, -32768],
      [901, -32768],
      [2000, 65535],
      [4498, 9999],
    ]);
    expect(drawnIn(panel).filter((value) => !(value >= 2 && value <= 13))).toEqual([]);
    expect(textOf(await rig.ask(`node ${WINDING} ${period}`))).toMatch(
      /▁▁▂▂▂?↓.*█↑ 4 to 11 over .* · off the scale: ↓ -32768 \(2 times\); ↑ 9999 \(/,
    );
  });

  it('is marked for each of several nodes', async () => {
    const rig = await imported(climb(289, 5 * MINUTE, { 100: stuckAt(65535) }, ['Bearing 1', 'Bearing 2']));
    expect(textOf(await rig.ask('node Bearing')).match(/▁.*↑.*█ 4 to 11 .*↑ 65535/g)).toHaveLength(2);
    const { panels } = await pictureOf(rig, 'Bearing');
    expect(panels.map(({ offScale }) => offScale.map(({ value }) => value))).toEqual([[65535], [65535]]);
  });

  it('does not flatten the history of a forecast', async () => {
    const content = (index, at) => ({
      calculations: [degrees(500)],
      predictions: [
        prediction(WINDING, at + (index === 2 ? 300 * DAY : (90 - 10 * index) * MINUTE), { spread: MINUTE }),
      ],
    });
    const answer = await (await backfilled(series(6, content))).ask(`node ${WINDING}`);
    expect(chartsIn(answer)[1]).toMatchObject({ y_label: 'Minutes', middle: [90, 80, 60, 50, 40] });
    expect(textOf(answer)).toContain('Off the scale of the chart: ↑ 300 days (likely, Jun 10, 8:57 AM CDT)');
  });
});

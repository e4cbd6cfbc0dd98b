import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { downsample } from '../../../src/slack/messages/sparkline.js';
import { buttonsOf, calculation, DAY, HOUR, MINUTE, prediction, START, textOf } from '../../support/rig.js';
import { backfilled, chartsIn, degrees, imported, series, WINDING } from '../../support/stored-history.js';

const reading = (median) => ({ calculations: [calculation(WINDING, median)] });

describe('the inline chart of /aos node', () => {
  it('shows the three percentiles of each evaluation, in plant time', async () => {
    const rig = await backfilled(series(3, (index) => reading(50 + 10 * index)));
    expect(chartsIn(await rig.ask(`node ${WINDING}`))).toEqual([
      {
        title: WINDING,
        names: ['10th percentile', 'Median (50th)', '90th percentile'],
        categories: ['08:58', '08:59', '09:00'],
        x_label: 'Time (CDT)',
        y_label: 'PSI',
        low: [48, 58, 68],
        middle: [50, 60, 70],
        high: [52, 62, 72],
      },
    ]);
  });

  it('switches period in place, and each period reaches back as far as it says', async () => {
    const ages = [400 * DAY, 300 * DAY, 20 * DAY, 5 * DAY, 12 * HOUR, 30 * MINUTE, 0];
    const rig = await imported(ages.flatMap((age, index) => series(1, () => reading(index), { end: START - age })));
    let answer = await rig.ask(`node ${WINDING}`);
    expect(buttonsOf(answer)).toHaveLength(7);
    const expected = {
      '1 h': [5, 6],
      '24 h': [4, 5, 6],
      '7 d': [3, 4, 5, 6],
      '30 d': [2, 3, 4, 5, 6],
      '1 y': [1, 2, 3, 4, 5, 6],
    };
    for (const [label, medians] of Object.entries(expected)) {
      answer = await rig.click(answer, label);
      expect(answer.replacedOriginal).toBe(true);
      expect(chartsIn(answer)[0].middle, label).toEqual(medians);
    }
  });

  it.each([
    ['raw', '24h', 1400, MINUTE, /^(?!.*approximate)/s],
    ['hourly', '7d', 2400, 4 * MINUTE, /hourly averages/],
    ['daily', '1y', 2400, 3 * HOUR, /daily \(UTC\) averages/],
  ])('keeps a spike and a dip, and puts nothing in a gap, in %s history', async (_, period, count, step, note) => {
    const inGap = (index) => index >= count * 0.4 && index < count * 0.7;
    const usual = (index) => (index < count * 0.4 ? 50 : 60);
    const content = (index) => !inGap(index) && reading({ 203: 900, 1207: -300, 2107: -300 }[index] ?? usual(index));
    const rig = await imported(series(count, content, { step }));
    const answer = await rig.ask(`node ${WINDING} ${period}`);
    const [{ middle, categories, x_label }] = chartsIn(answer);
    expect(textOf(answer)).toMatch(note);
    // All 20 points go to the data, of which four sevenths lie before the gap.
    expect([middle.length, middle.indexOf(60)]).toEqual([20, 11]);
    expect(new Set(middle)).toEqual(new Set([50, 900, 60, -300]));
    expect(categories.filter((label) => label.startsWith('⋯'))).toEqual([categories[middle.indexOf(60)]]);
    expect(x_label).toBe('CDT; ⋯ = gap');
    expect(textOf(answer)).toMatch(/█[▁-▇]+·{6,}[▁-▇]+ -300 to 900/);
  });

  it('marks one missing day in daily history as a gap', async () => {
    // START is 14:00 UTC, so these 30 hours hold one whole UTC day.
    const isOut = (at) => at > START - 101 * DAY + 8 * HOUR && at < START - 100 * DAY + 14 * HOUR;
    const rig = await imported(series(1600, (_, at) => !isOut(at) && reading(50), { step: 3 * HOUR }));
    const answer = await rig.ask(`node ${WINDING} 1y`);
    expect(textOf(answer)).toMatch(/▄·▄.*daily/s);
    expect(chartsIn(answer)[0].categories.filter((label) => label.startsWith('⋯'))).toHaveLength(1);
  });

  it('squeezes any series into real values that hold both extremes', () => {
    const medians = fc.array(fc.option(fc.integer(), { freq: 8 }), { minLength: 1, maxLength: 300, size: 'max' });
    fc.assert(
      fc.property(medians, fc.boolean(), (values, closeGaps) => {
        const real = values.filter((value) => value !== null);
        const slices = downsample(
          values.map((p50, at) => ({ at, p10: p50, p30: p50, p50, p70: p50, p90: p50 })),
          20,
          { closeGaps },
        );
        const shown = slices.flatMap(({ p10, p50, p90 }) => [p10, p50, p90]);
        expect(slices.length).toBeLessThanOrEqual(20);
        expect(shown.filter((value) => !real.includes(value))).toEqual([]);
        expect([Math.min(...shown), Math.max(...shown)]).toEqual([Math.min(...real), Math.max(...real)]);
      }),
      { seed: 2020, numRuns: 300 },
    );
  });

  it('gives the same answer with its sparkline when Slack refuses the block', async () => {
    const rig = await backfilled(series(8, (index) => reading(index)));
    const whole = await rig.ask(`node ${WINDING}`);
    rig.slack.refusedBlockTypes.add('data_visualization');
    const plain = await rig.ask(`node ${WINDING}`);
    expect(chartsIn(whole)).toHaveLength(1);
    expect(plain.blocks).toEqual(whole.blocks.filter(({ type }) => type !== 'data_visualization'));
    expect(textOf(plain)).toContain('▁▂▃▄▅▆▇█ 0 to 7');
    expect(textOf(await rig.click(plain, '1 h'))).toContain('▁▂▃▄▅▆▇█');
  });
});

describe('the inline history of a forecast', () => {
  const forecasting = (leads, spread) =>
    series(leads.length, (index, at) => ({
      calculations: [degrees(500)],
      predictions: [prediction(WINDING, leads[index] && at + leads[index], { spread, rough: at + HOUR })],
    }));

  it('gives the time left at each evaluation, and leaves out rough estimates', async () => {
    const rig = await backfilled(forecasting([null, 90 * MINUTE, 60 * MINUTE, 20 * MINUTE], 5 * MINUTE));
    expect(chartsIn(await rig.ask(`node ${WINDING}`))[1]).toMatchObject({
      names: ['Soonest', 'Likely', 'Latest'],
      categories: ['08:58', '08:59', '09:00'],
      y_label: 'Minutes',
      low: [85, 55, 15],
      middle: [90, 60, 20],
      high: [95, 65, 25],
    });
  });

  it('does not round the last minutes of a long forecast to nothing', async () => {
    const rig = await backfilled(forecasting([10 * DAY, 6 * MINUTE], MINUTE));
    // 6 minutes are 6 / 1,440 of a day.
    expect(chartsIn(await rig.ask(`node ${WINDING}`))[1]).toMatchObject({ y_label: 'Days', middle: [10, 0.004167] });
  });
});

import { describe, expect, it } from 'vitest';
import { crossingLabels, spreadApart } from '../../../src/charts/draw/crossing-labels.js';
import { limitsOf, offScaleCaption, shownExtent } from '../../../src/charts/draw/limits.js';
import { wrapText } from '../../../src/charts/draw/text.js';
import { timeLeft } from '../../../src/charts/draw/time-left.js';
import { timeTicks } from '../../../src/charts/draw/time-ticks.js';
import { valueAxis } from '../../../src/charts/draw/value-axis.js';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;

describe('value ticks', () => {
  it.each([
    [0.05, 0.35, ['0.1', '0.2', '0.3']],
    [-12, 12, ['-10', '0', '10']],
    [0.5e-9, 3.5e-9, ['1e-9', '2e-9', '3e-9']],
    [0.5e12, 3.5e12, ['1e+12', '2e+12', '3e+12']],
    [1000000.0009, 1000000.0021, ['1000000.001', '1000000.0015', '1000000.002']],
  ])('are round and distinct from %d to %d', (low, high, labels) => {
    expect(valueAxis({ low, high }, 3, 0, 0).ticks.flatMap((tick) => tick.lines)).toEqual(labels);
  });
});

describe('time ticks', () => {
  const room = { width: 600, overhang: [60, 60], measure: () => 90 };
  const labels = (from, to, zone) =>
    timeTicks(Date.parse(from), Date.parse(to), zone, room).map(({ lines }) => lines.join(' '));

  it('fall on round local times across midnight in a zone offset by 45 minutes', () => {
    expect(labels('2026-01-01T16:00Z', '2026-01-01T20:00Z', 'Asia/Kathmandu')).toEqual([
      '22:00 1 Jan',
      '23:00',
      '00:00 2 Jan',
      '01:00',
    ]);
  });

  it('tell the repeated hour apart, and skip the missing one', () => {
    expect(labels('2026-11-01T05:00Z', '2026-11-01T08:00Z', 'America/Chicago')).toEqual([
      '00:00 1 Nov',
      '01:00',
      '01:00 CST',
      '02:00',
    ]);
    expect(labels('2026-03-08T06:00Z', '2026-03-08T09:00Z', 'America/Chicago')).toEqual([
      '00:00 8 Mar',
      '01:00',
      '03:00 CDT',
      '04:00',
    ]);
  });

  it('fall on Mondays for a month, and on quarters for a year', () => {
    expect(labels('2026-03-01', '2026-03-29', 'UTC')).toEqual(['2 Mar 2026', '9 Mar', '16 Mar', '23 Mar']);
    expect(labels('2025-06-10', '2026-06-10', 'UTC')).toEqual(['Jul 2025', 'Oct', 'Jan 2026', 'Apr']);
  });
});

describe('the value scale', () => {
  const panel = (values, low, high) => ({
    samples: values.map((p50) => ({ p50 })),
    alarmRanges: [{ low, high }],
    thresholds: [],
    cone: null,
  });

  it('takes in the near edge of a range and never the far one', () => {
    expect(shownExtent(panel([0.24, 0.6], 0.3, 10))).toEqual({ low: 0.24, high: 0.6 });
    expect(shownExtent(panel([110, 127], 0, 100))).toEqual({ low: 100, high: 127 });
  });

  it('leaves out a distant range, and says where it is', () => {
    const far = panel([1, 2], 500, null);
    expect(shownExtent(far)).toEqual({ low: 1, high: 2 });
    expect(offScaleCaption(limitsOf(far)[0], shownExtent(far))).toBe('↑ Alarm range ≥ 500, far above');
  });
});

describe('the forecast panel', () => {
  const forecast = (at, soonest, likely, latest) => ({
    at,
    soonest: at + soonest,
    likely: at + likely,
    latest: at + latest,
  });

  it('dates the crossings once one passes local midnight', () => {
    const cone = forecast(Date.parse('2026-01-01T22:00Z'), 30 * MINUTE, HOUR, 3 * HOUR);
    expect(crossingLabels(cone, 'America/Chicago')[0]).toEqual(['Soonest', '16:30']);
    expect(crossingLabels(cone, 'UTC')[2]).toEqual(['Latest', '2 Jan', '01:00']);
  });

  it('spreads the labels of coinciding crossings inside the plot', () => {
    expect(spreadApart([990, 990, 990], 100, 0, 1000)).toEqual([750, 850, 950]);
  });

  it('gives the time left in a fitting unit and breaks the line between episodes', () => {
    const { unit, lines } = timeLeft([0, 1, 2, 60].map((n) => forecast(n * MINUTE, 30 * MINUTE, 45 * MINUTE, HOUR)));
    expect(unit).toBe('minutes');
    expect(lines.likely.map(({ value }) => value)).toEqual([45, 45, 45, null, 45]);
  });

  it('leaves one wild forecast off the scale', () => {
    const left = timeLeft([8, 7, 9000, 5, 4].map((hours, n) => forecast(n, hours * HOUR, hours * HOUR, hours * HOUR)));
    expect(left).toMatchObject({
      unit: 'hours',
      extent: { low: 0, high: 8 },
      offScale: [{ at: 2, value: 9000 * HOUR }],
    });
  });

  it('does not let one vague forecast flatten the rest', () => {
    const left = timeLeft([forecast(0, HOUR, 4 * HOUR, 9000 * HOUR), forecast(MINUTE, HOUR, 2 * HOUR, 3 * HOUR)]);
    expect(left).toMatchObject({ unit: 'hours', extent: { low: 0, high: 12 }, isCut: true });
  });
});

it('keeps both ends of a name that is too long', () => {
  const lines = wrapText(`North ${'plant '.repeat(99)}bearing 7`, 500, 2, { size: 30 });
  expect(lines).toHaveLength(2);
  expect(lines.join(' ')).toMatch(/^North .*….*bearing 7$/);
});

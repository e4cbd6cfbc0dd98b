import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { clip, splitText } from '../../src/text/clip.js';
import { formatDuration, parseDuration, readDuration } from '../../src/text/durations.js';
import { formatMeasured, formatNumber } from '../../src/text/numbers.js';
import { formatCrossingRange, formatTime } from '../../src/text/times.js';
import { anyText, seeded } from '../support/arbitraries.js';

describe('a range in the plant’s time', () => {
  const range = (...times) => {
    const [soonest, likely, latest] = times.map((time) => Date.parse(time));
    return formatCrossingRange({ soonest, likely, latest }, 'America/Chicago');
  };

  it('names both days across midnight', () => {
    expect(range('2027-01-01T05:50Z', '2027-01-01T06:01Z', '2027-01-01T06:10Z')).toBe(
      'Between 11:50 PM on December 31, 2026 and 12:10 AM on January 1, 2027, most likely 12:01 AM on January 1, 2027 (CST)',
    );
  });

  it('names both zones across a clock change', () => {
    expect(range('2026-11-01T06:50Z', '2026-11-01T07:00Z', '2026-11-01T07:10Z')).toBe(
      'Between 1:50 AM CDT and 1:10 AM CST on November 1, 2026, most likely 1:00 AM CST',
    );
  });

  it('is one time when it is shorter than a minute', () => {
    expect(range('2026-07-01T15:00:01Z', '2026-07-01T15:00:20Z', '2026-07-01T15:00:59Z')).toBe(
      'At about 10:00 AM on July 1, 2026 (CDT)',
    );
  });
});

it.each([
  ['America/Chicago', '2027-01-01T02:00Z', '2027-01-01T01:00Z', 'Dec 31, 7:00 PM CST'],
  ['America/Chicago', '2027-01-01T02:00Z', '2027-01-01T15:00Z', 'Jan 1, 2027, 9:00 AM CST'],
  ['Asia/Tokyo', '2026-12-31T16:00Z', '2026-12-31T15:30Z', 'Jan 1, 12:30 AM GMT+9'],
  ['Asia/Tokyo', '2026-12-31T16:00Z', '2026-12-31T14:00Z', 'Dec 31, 2026, 11:00 PM GMT+9'],
])(
  "a time has its year only if that is not the plant's current year: in %s at %s, %s is %s",
  (zone, now, at, words) => {
    expect(formatTime(Date.parse(at), { zone, now: Date.parse(now) })).toBe(words);
  },
);

describe('durations', () => {
  it.each([
    ['90s', 90_000],
    ['1h30m', 5_400_000],
    ['1.5 Hours', 5_400_000],
    ['2w', 1_209_600_000],
    ['5', null],
    ['h', null],
    ['1e3s', null],
  ])('read "%s" as %s ms', (text, ms) => {
    expect(readDuration(text)).toBe(ms);
  });

  it('any text is a duration within bounds, or a refusal that says why', () => {
    fc.assert(
      fc.property(anyText, (text) => {
        let ms;
        try {
          ms = parseDuration(text, 1e9);
        } catch (error) {
          return /not a duration|too short|too long/.test(error.message);
        }
        return Number.isInteger(ms) && ms >= 1000 && ms <= 1e9;
      }),
      seeded,
    );
  });

  it('read back from how they are shown, a little shorter at most', () => {
    fc.assert(
      fc.property(fc.integer({ min: 1000, max: 3e11 }), (ms) => {
        const back = readDuration(formatDuration(ms));
        return back <= ms && back > ms / 2;
      }),
      seeded,
    );
  });
});

it('numbers keep six significant digits at any size', () => {
  expect(
    [88.5802, 124.385, 0.000000123456789, -1234567.8, 1.5e21, 0.1 + 0.2].map((value) => formatNumber(value)),
  ).toEqual(['88.5802', '124.385', '1.23457e-7', '-1234568', '1.5e+21', '0.3']);
  fc.assert(
    fc.property(
      fc.double({ min: -1e300, max: 1e300, noNaN: true }).filter((value) => Math.abs(value) > 1e-300),
      (value) => Math.abs(Number(formatNumber(value)) / value - 1) < 1e-5,
    ),
    seeded,
  );
});

it('rounds a value by less than a fifth of its spread, and never drops a whole digit', () => {
  const size = fc.double({ min: 1e-3, max: 1e5, noNaN: true });
  const property = fc.property(
    size,
    fc.double({ min: 1e-3, max: 10, noNaN: true }),
    fc.boolean(),
    (median, share, isNegative) => {
      const [value, spread] = [isNegative ? -median : median, median * share];
      const error = Math.abs(Number(formatMeasured(value, { p10: 0, p90: spread })) - value);
      expect(error).toBeLessThanOrEqual(Math.min(0.5, spread / 5));
    },
  );
  fc.assert(property, { seed: 11, numRuns: 500 });
  expect(formatMeasured(88.5802, { p10: 88.5, p90: 88.7 })).toBe('88.58');
});

it('cutting text never splits a character or loses one', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme', maxLength: 80 }), fc.integer({ min: 2, max: 30 }), (text, most) => {
      const pieces = splitText(text, most);
      expect(pieces.join('')).toBe(text);
      return [...pieces, clip(text, most)].every((piece) => piece.length <= most && piece.isWellFormed());
    }),
    seeded,
  );
});

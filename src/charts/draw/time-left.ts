import { timeLeftSample } from '../../insight/forecast-history.js';
import { type OffScale, splitOffScale } from '../../insight/off-scale.js';
import type { Forecast } from '../picture.js';
import type { Crossing } from './crossing-labels.js';
import type { SeriesPoint } from './plot.js';
import { type Extent, extentOf, isNumber } from './value-axis.js';

interface TimeLeft {
  unit: string;
  unitMs: number;
  lines: Record<Crossing, SeriesPoint[]>;
  extent: Extent;
  /** In milliseconds. */
  offScale: OffScale[];
  /** Whether part of the line for the latest crossing lies above `extent`. */
  isCut: boolean;
}

const SECONDS: [string, number] = ['seconds', 1e3];
const LARGER_UNITS: [string, number][] = [
  ['years', 365.25 * 864e5],
  ['days', 864e5],
  ['hours', 36e5],
  ['minutes', 6e4],
];
/**
 * The scale ends at this many times the longest likely time left, unless the newest forecast needs more. An early,
 * vague forecast can put its latest crossing so far off that the rest would be flattened.
 */
const MOST_TIMES_LIKELY = 3;
/** A pause this many times the usual interval means that nothing was forecast in between. */
const PAUSE = 5;

/** The time left to the crossing at each evaluation, in the largest unit of which the scale holds at least three. */
export function timeLeft(forecasts: Forecast[]): TimeLeft {
  const { samples, offScale } = splitOffScale(forecasts.map(timeLeftSample));
  const all = extentOf([0, ...samples.flatMap(({ p10, p50, p90 }) => [p10, p50, p90]).filter(isNumber)]);
  const likely = extentOf(samples.map(({ p50 }) => p50).filter(isNumber));
  const ceiling = Math.max(likely.high * MOST_TIMES_LIKELY, samples.at(-1)?.p90 ?? 0);
  const high = ceiling > 0 ? Math.min(all.high, ceiling) : all.high;
  const [unit, length] = LARGER_UNITS.find(([, size]) => high - all.low >= 3 * size) ?? SECONDS;

  const intervals = samples.map((one, index) => one.at - (samples[index - 1] ?? one).at);
  const sorted = intervals.filter((interval) => interval > 0).sort((a, b) => a - b);
  const usual = sorted[Math.floor((sorted.length - 1) / 2)] ?? Infinity;
  const lineOf = (field: 'p10' | 'p50' | 'p90'): SeriesPoint[] =>
    samples.flatMap((one, index) => {
      const left = one[field];
      const reading = { at: one.at, value: left === null ? null : left / length };
      return (intervals[index] ?? 0) > PAUSE * usual ? [{ at: one.at - 1, value: null }, reading] : [reading];
    });
  return {
    unit,
    unitMs: length,
    lines: { soonest: lineOf('p10'), likely: lineOf('p50'), latest: lineOf('p90') },
    extent: { low: all.low / length, high: high > all.low ? high / length : 1 },
    offScale,
    isCut: high < all.high,
  };
}

import type { Forecast } from '../picture.js';
import { CROSSINGS, type Crossing } from './crossing-labels.js';
import type { Reading } from './plot.js';
import { type Extent, extentOf } from './value-axis.js';

export interface TimeLeft {
  unit: string;
  lines: Record<Crossing, Reading[]>;
  extent: Extent;
  /** Whether some of the latest line lies above `extent`. */
  isCut: boolean;
}

const SECONDS: [string, number] = ['seconds', 1e3];
const LARGER_UNITS: [string, number][] = [
  ['years', 365.25 * 864e5],
  ['days', 864e5],
  ['hours', 36e5],
  ['minutes', 6e4],
];
/** An early, vague forecast can put its latest crossing so far off that the rest would be flattened. */
const MOST_TIMES_LIKELY = 3;
/** A pause this many times the usual interval means that nothing was forecast in between. */
const PAUSE = 5;

/** How long each evaluation said was left, in the largest unit of which the scale holds at least three. */
export function timeLeft(forecasts: Forecast[]): TimeLeft {
  const all = extentOf([0, ...forecasts.flatMap((one) => CROSSINGS.map((crossing) => one[crossing] - one.at))]);
  const likely = extentOf(forecasts.map((one) => one.likely - one.at));
  const newest = forecasts.at(-1);
  const ceiling = Math.max(likely.high * MOST_TIMES_LIKELY, newest ? newest.latest - newest.at : 0);
  const high = ceiling > 0 ? Math.min(all.high, ceiling) : all.high;
  const [unit, length] = LARGER_UNITS.find(([, size]) => high - all.low >= 3 * size) ?? SECONDS;

  const intervals = forecasts.map((one, index) => one.at - (forecasts[index - 1] ?? one).at);
  const sorted = intervals.filter((interval) => interval > 0).sort((a, b) => a - b);
  const usual = sorted[Math.floor((sorted.length - 1) / 2)] ?? Infinity;
  const lineOf = (crossing: Crossing): Reading[] =>
    forecasts.flatMap((one, index) => {
      const reading = { at: one.at, value: (one[crossing] - one.at) / length };
      return (intervals[index] ?? 0) > PAUSE * usual ? [{ at: one.at - 1, value: null }, reading] : [reading];
    });
  return {
    unit,
    lines: { soonest: lineOf('soonest'), likely: lineOf('likely'), latest: lineOf('latest') },
    extent: { low: all.low / length, high: high > all.low ? high / length : 1 },
    isCut: high < all.high,
  };
}

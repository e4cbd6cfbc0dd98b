import type { Cone } from '../picture.js';
import { localTime } from './time-ticks.js';

export const CROSSINGS = ['soonest', 'likely', 'latest'] as const;
export type Crossing = (typeof CROSSINGS)[number];
export const CROSSING_NAMES: Record<Crossing, string> = { soonest: 'Soonest', likely: 'Likely', latest: 'Latest' };

const DAY = 864e5;

/** The lines of the three labels. They share one format, with no more detail than it takes to place the times. */
export function crossingLabels(cone: Cone, zone: string): string[][] {
  const start = localTime(cone.at, zone);
  const times = CROSSINGS.map((crossing) => localTime(cone[crossing], zone));
  const ahead = cone.latest - cone.at;
  const clock = ahead < 5 * 60_000 ? 'HH:mm:ss' : 'HH:mm';
  const formats = ahead > 180 * DAY ? ['d LLL', 'yyyy'] : [clock];
  if (ahead <= 180 * DAY) {
    if (times.some((time) => !time.hasSame(start, 'day'))) formats.unshift('d LLL');
    // On the day the clocks go back, the same clock time comes twice.
    else if (times.some((time) => time.offset !== start.offset)) formats.push('ZZZZ');
  }
  return CROSSINGS.map((crossing) => [
    CROSSING_NAMES[crossing],
    ...formats.map((format) => localTime(cone[crossing], zone).toFormat(format)),
  ]);
}

/**
 * Centres for three labels of equal width: in order, near `wanted`, not overlapping, and between `left` and `right`.
 */
export function spreadApart(wanted: number[], width: number, left: number, right: number): number[] {
  const pitch = Math.min(width, (right - left) / wanted.length);
  const [first = left, middle = left, last = left] = wanted;
  const clamp = (x: number, low: number, high: number): number => Math.min(Math.max(x, low), high);
  const centre = clamp(middle, left + 1.5 * pitch, right - 1.5 * pitch);
  return [clamp(first, left + pitch / 2, centre - pitch), centre, clamp(last, centre + pitch, right - pitch / 2)];
}

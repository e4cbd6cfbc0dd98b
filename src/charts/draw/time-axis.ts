import { widestOf } from './text.js';
import { type TickRoom, timeTicks } from './time-ticks.js';
import type { Extent, Tick } from './value-axis.js';

export interface TimeAxis {
  from: number;
  to: number;
  /** Where a far-off crossing makes the scale change, if it does. */
  breakAt: number | null;
  /** 0 at the start of the axis, 1 at its end. */
  placeOf(at: number): number;
}

/** The share of the axis's width that the history gets when the axis has a break. */
const HISTORY_SHARE = 0.55;
/** The axis gets a break when the forecast reaches further ahead than this many times the history's length. */
const LONGEST_UNBROKEN_FUTURE = 2;
const HALF_SPAN_OF_AN_INSTANT = 5 * 60_000;

export function timeAxis(history: Extent, lastCrossing: number | null): TimeAxis {
  const widening = history.high > history.low ? 0 : HALF_SPAN_OF_AN_INSTANT;
  const from = history.low - widening;
  const end = history.high + widening;
  // The margin keeps the last crossing's marker off the frame.
  const to = lastCrossing === null ? end : Math.max(end, lastCrossing + (lastCrossing - from) * 0.06);
  if (to - end <= (end - from) * LONGEST_UNBROKEN_FUTURE) {
    return { from, to, breakAt: null, placeOf: (at: number): number => (at - from) / (to - from) };
  }
  const placeOf = (at: number): number =>
    at <= end
      ? (HISTORY_SHARE * (at - from)) / (end - from)
      : HISTORY_SHARE + ((1 - HISTORY_SHARE) * (at - end)) / (to - end);
  return { from, to, breakAt: end, placeOf };
}

/** Each side of a break gets its own step, and its labels stay on its own side. */
export function ticksOf(axis: TimeAxis, zone: string, width: number, overhang: [number, number], size: number): Tick[] {
  const between = (from: number, to: number, spare: TickRoom['overhang']): Tick[] =>
    timeTicks(from, to, zone, {
      width: width * (axis.placeOf(to) - axis.placeOf(from)),
      overhang: spare,
      measure: (lines: string[]): number => widestOf(lines, { size }),
    }).map(({ at, lines }) => ({ place: axis.placeOf(at), lines }));
  if (axis.breakAt === null) return between(axis.from, axis.to, overhang);
  return [
    ...between(axis.from, axis.breakAt, [overhang[0], -10]),
    ...between(axis.breakAt, axis.to, [-10, overhang[1]]),
  ];
}

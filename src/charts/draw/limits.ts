import { formatNumber } from '../../text/numbers.js';
import type { AlarmRange, Panel, Threshold } from '../picture.js';
import { valuesOf } from './samples.js';
import { type Extent, extentOf, isNumber, withSpread } from './value-axis.js';

/** An alarm range or a threshold. An unbounded end is infinite, and a threshold's ends are equal. */
export interface PlotLimit extends Extent {
  kind: 'range' | 'threshold';
  label: string;
}

/** The scale is stretched to show a limit that is at most this many times the data's spread away from the data. */
const REACH = 3;

/** A limit is a setting rather than a measurement, so it is not rounded. */
function exact(value: number): string {
  return formatNumber(value, 15);
}

function rangeLimit({ low, high }: AlarmRange): PlotLimit {
  const kind = 'range';
  if (isNumber(low) && isNumber(high)) {
    return { kind, ...extentOf([low, high]), label: `Alarm range ${exact(low)} to ${exact(high)}` };
  }
  if (isNumber(low)) return { kind, low, high: Infinity, label: `Alarm range ≥ ${exact(low)}` };
  if (isNumber(high)) return { kind, low: -Infinity, high, label: `Alarm range ≤ ${exact(high)}` };
  return { kind, low: -Infinity, high: Infinity, label: 'Alarm range: any value' };
}

function thresholdLimit({ value, direction }: Threshold): PlotLimit {
  const name = { upper: 'Upper threshold', lower: 'Lower threshold', unknown: 'Threshold' }[direction];
  return { kind: 'threshold', low: value, high: value, label: `${name} ${exact(value)}` };
}

export function limitsOf({ alarmRanges, thresholds, cone }: Panel): PlotLimit[] {
  const lines = thresholds.filter(({ value }) => isNumber(value));
  if (cone && !lines.some(({ value }) => value === cone.threshold)) {
    lines.push({ value: cone.threshold, direction: 'unknown' });
  }
  const limits = [...lines.map(thresholdLimit), ...alarmRanges.map(rangeLimit)];
  return [...new Map(limits.map((limit) => [limit.label, limit])).values()];
}

/** The values that the scale must hold: the data, the cone, and each limit's near edge if it is within reach. */
export function shownExtent(panel: Panel): Extent | null {
  const values = [...panel.samples.flatMap(valuesOf), ...(panel.cone ? [panel.cone.value, panel.cone.threshold] : [])];
  if (values.length === 0) return null;
  const data = withSpread(extentOf(values));
  const distance = (edge: number): number => Math.max(data.low - edge, edge - data.high, 0);
  const nearEdges = limitsOf(panel)
    .map(({ low, high }) => (distance(low) <= distance(high) ? low : high))
    .filter((edge) => distance(edge) <= REACH * (data.high - data.low));
  return extentOf([data.low, data.high, ...nearEdges]);
}

export function isOnScale(limit: PlotLimit, scale: Extent): boolean {
  return limit.high >= scale.low && limit.low <= scale.high;
}

export function offScaleCaption(limit: PlotLimit, scale: Extent): string {
  return limit.low > scale.high ? `↑ ${limit.label}, far above` : `↓ ${limit.label}, far below`;
}

import type { Alert } from '../analyticsos/results.js';

export type Direction = 'high' | 'low';

/**
 * Whether an alarm range lies above or below a node's normal values: its last medians from evaluations without an
 * alert, before the trouble began. Null if they lie on both sides of the range, or half or more lie inside it. With no
 * normal values, only a range that is open at one end has a direction. For null, cards say "in its alarm range".
 */
export function directionOfRange({ low, high }: Pick<Alert, 'low' | 'high'>, normal: number[]): Direction | null {
  const below = normal.filter((value) => low !== null && value <= low).length;
  const above = normal.filter((value) => high !== null && value >= high).length;
  // If the range is open at one end, normal values can only lie beyond the other end.
  if (normal.length === 0 && (low === null) !== (high === null)) return low === null ? 'low' : 'high';
  if (2 * Math.max(below, above) <= normal.length || Math.min(below, above) > 0) return null;
  return below > 0 ? 'high' : 'low';
}

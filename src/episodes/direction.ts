import type { Alert } from '../analyticsos/results.js';

export type Direction = 'high' | 'low';

/**
 * Whether an alarm range lies above or below a node's normal values, which are medians from evaluations without an
 * alert. Null if they do not show it: there are none, they lie on both sides, or most lie inside it.
 */
export function directionOfRange({ low, high }: Pick<Alert, 'low' | 'high'>, normal: number[]): Direction | null {
  const below = normal.filter((value) => low !== null && value <= low).length;
  const above = normal.filter((value) => high !== null && value >= high).length;
  // A range that is open at one end leaves normal only one side to be on.
  if (normal.length === 0 && (low === null) !== (high === null)) return low === null ? 'low' : 'high';
  if (2 * Math.max(below, above) <= normal.length || Math.min(below, above) > 0) return null;
  return below > 0 ? 'high' : 'low';
}

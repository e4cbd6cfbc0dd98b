import { type CrossingRange, directionOf } from '../analyticsos/results.js';
import { MINUTE } from '../runtime/clock.js';
import { type Episode, rangeOf } from './episode.js';

/** A forecast has moved materially when its likely crossing shifts by this share of the time left. */
const MATERIAL_SHARE = 1 / 4;
/** The smallest material move. Close to the crossing, a quarter of the time left is only seconds. */
const LEAST_MATERIAL_MS = 2 * MINUTE;

/**
 * Whether a forecast's likely crossing has moved materially. `baseline` is the likely time as of the last material
 * move, not the last evaluation, so a slow slide is caught too.
 */
export function judgeForecast(baseline: number, likely: number, evaluatedAt: number): 'earlier' | 'later' | 'drift' {
  const timeLeft = Math.max(baseline, likely) - evaluatedAt;
  if (timeLeft <= 0 || Math.abs(baseline - likely) < Math.max(timeLeft * MATERIAL_SHARE, LEAST_MATERIAL_MS))
    return 'drift';
  return likely < baseline ? 'earlier' : 'later';
}

/** A test of whether a median is past a threshold. Null if the threshold's value or direction is unknown. */
export function pastThreshold(type: string | null, threshold: number | null): ((median: number) => boolean) | null {
  const direction = directionOf(type);
  if (threshold === null || direction === 'unknown') return null;
  return direction === 'upper' ? (median) => median > threshold : (median) => median < threshold;
}

/** Unknown units match any. */
export function sameUnits(a: string | null, b: string | null): boolean {
  return a === null || b === null || a.toLowerCase() === b.toLowerCase();
}

/** Crossings this close together are one event, since a median that hovers at a threshold passes it repeatedly. */
export const SAME_CROSSING_MS = 10 * MINUTE;

export function placeInRange(crossedAt: number, { soonest, latest }: CrossingRange): 'early' | 'within' | 'late' {
  if (crossedAt < soonest) return 'early';
  return crossedAt > latest ? 'late' : 'within';
}

/**
 * Until when a crossing counts for a forecast: while it is active, and after that to the end of its first range, or of
 * its newest range if it has returned.
 */
export function watchedUntil(episode: Pick<Episode, 'cleared_at' | 'first_range' | 'returns' | 'detail'>): number {
  const { cleared_at, first_range, returns } = episode;
  const ranges = [first_range, returns > 0 ? rangeOf(episode) : null];
  return Math.max(cleared_at ?? Number.POSITIVE_INFINITY, ...ranges.map((range) => range?.latest ?? 0));
}

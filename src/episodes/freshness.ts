import { DAY, HOUR, MINUTE } from '../runtime/clock.js';

const INTERVALS_BEFORE_STALE = 5;
const SOONEST_STALE_MS = 2 * MINUTE;
/** For a source that has sent one evaluation, and so has no usual interval yet. */
const UNKNOWN_INTERVAL_STALE_MS = HOUR;

/** How long a source may send nothing before its data counts as old. `configuredMs` is AOS_STALE_AFTER. */
export function staleAfter(usualIntervalMs: number | null, configuredMs: number | undefined): number {
  if (configuredMs !== undefined) return configuredMs;
  if (usualIntervalMs === null) return UNKNOWN_INTERVAL_STALE_MS;
  return Math.max(usualIntervalMs * INTERVALS_BEFORE_STALE, SOONEST_STALE_MS);
}

const SHORTEST_LONG_GAP_MS = HOUR;
/** Five weekly intervals. Without this limit, two evaluations a year apart would make a gap of years seem usual. */
const LONGEST_LONG_GAP_MS = 35 * DAY;
/** Lets a daily source's second evaluation come a little late. */
const UNKNOWN_INTERVAL_LONG_GAP_MS = 26 * HOUR;

/** The length of a long gap in a source's data. A report after one is not assumed to continue the trouble before it. */
export function longGap(usualIntervalMs: number | null): number {
  if (usualIntervalMs === null) return UNKNOWN_INTERVAL_LONG_GAP_MS;
  return Math.min(Math.max(usualIntervalMs * INTERVALS_BEFORE_STALE, SHORTEST_LONG_GAP_MS), LONGEST_LONG_GAP_MS);
}

/** How many scheduled syncs must fail in a row before people are told. One or two failures usually pass. */
const FAILURES_BEFORE_NOTICE = 3;

export function isFailing(state: { failures: number } | undefined): boolean {
  return (state?.failures ?? 0) >= FAILURES_BEFORE_NOTICE;
}

export function isMissingNode(node: { recovered_at: number | null; dismissed_at: number | null }): boolean {
  return node.recovered_at === null && node.dismissed_at === null;
}

/** Whether the watchdog has found the source silent, and nobody has dismissed it as retired. */
export function isMissingSource(source: { silent_after: number | null; dismissed_at: number | null }): boolean {
  return source.silent_after !== null && source.dismissed_at === null;
}

/** Whether several machines' manifests were taken for this one source, within the last day of its data. */
export function isColliding(source: {
  collision: string | null;
  collided_at: number | null;
  last_at: number | null;
  dismissed_at: number | null;
}): boolean {
  return (
    source.collision !== null && source.dismissed_at === null && (source.last_at ?? 0) - (source.collided_at ?? 0) < DAY
  );
}

import { HOUR, MINUTE } from '../runtime/clock.js';

const INTERVALS_BEFORE_STALE = 5;
const SOONEST_STALE_MS = 2 * MINUTE;
/** For a source that has sent one evaluation, and so has no usual interval yet. */
const UNKNOWN_INTERVAL_STALE_MS = HOUR;

/** How long a source may say nothing before its data counts as old. */
export function staleAfter(usualIntervalMs: number | null, configuredMs: number | undefined): number {
  if (configuredMs !== undefined) return configuredMs;
  if (usualIntervalMs === null) return UNKNOWN_INTERVAL_STALE_MS;
  return Math.max(usualIntervalMs * INTERVALS_BEFORE_STALE, SOONEST_STALE_MS);
}

/** Scheduled syncs that must fail in a row before people are told: one or two are a blip. */
export const FAILURES_BEFORE_NOTICE = 3;

/** Found silent by the watchdog, and not dismissed as retired. */
export function isMissing(source: { silent_after: number | null; dismissed_at: number | null }): boolean {
  return source.silent_after !== null && source.dismissed_at === null;
}

import type { Asks } from '../analyticsos/results.js';
import { DAY, HOUR, MINUTE } from '../runtime/clock.js';
import type { SyncState } from '../store/tables/sync.table.js';

/** Chooses how long a period each request covers, and how much consecutive requests overlap. */

export const FIRST_WINDOW_MS = HOUR;
export const NARROWEST_WINDOW_MS = MINUTE;
const WIDEST_WINDOW_MS = 7 * DAY;
/** Windows adapt towards replies of this size, which hold the main thread for a few tens of milliseconds. */
const TARGET_BYTES = 2 * 2 ** 20;
/** How far past the present requests reach. A source that labels its local time as UTC can be this far ahead. */
export const LOOK_AHEAD_MS = 14 * HOUR;

/** A reply in many pages takes as long as a large reply, so each further page counts as at least this many bytes. */
const PAGE_BYTES = TARGET_BYTES / 100;

/** The column that holds the window width for such a request. Replies with only alerts are small, so have their own. */
export function widthColumnFor(asks: Asks): 'window_ms' | 'probe_ms' {
  return asks === 'alerts' ? 'probe_ms' : 'window_ms';
}

/**
 * The next window's width, given the reply to a window of `spanMs`. The width at most quadruples, or grows by a quarter
 * if a window has just been too large.
 */
export function adaptWindow(
  widthMs: number,
  spanMs: number,
  reply: { bytes: number; pages: number },
  wasTooLarge: boolean,
): number {
  const bytes = Math.max(reply.bytes, (reply.pages - 1) * PAGE_BYTES);
  const fitting = (spanMs * TARGET_BYTES) / Math.max(bytes, 1);
  const isFull = spanMs >= widthMs;
  if (!isFull && bytes <= TARGET_BYTES) return widthMs;
  // One large reply may be a burst rather than the usual rate, so the width at most halves.
  const next = Math.min(Math.max(fitting, widthMs / 2), widthMs * (wasTooLarge ? 1.25 : 4));
  return Math.round(Math.min(Math.max(next, NARROWEST_WINDOW_MS), WIDEST_WINDOW_MS));
}

export function halveWindow(spanMs: number): number {
  return Math.max(Math.floor(spanMs / 2), NARROWEST_WINDOW_MS);
}

/** Whether the API may be leaving out long evaluations, which began before a request's bounds. */
export function mayHideEvaluations({ filters_on, longest_evaluation_ms, cursor_at }: SyncState): boolean {
  return filters_on !== 'end' && (longest_evaluation_ms > 0 || cursor_at === null);
}

/** How much windows overlap: by an evaluation's length, unless the API is known to filter on the end time. */
export function windowOverlapMs({ filters_on, window_ms }: SyncState, evaluationMs: number): number {
  return filters_on === 'end'
    ? 1
    : Math.max(1, Math.min(evaluationMs, window_ms < WIDEST_WINDOW_MS ? window_ms : Infinity));
}

/** How much of the backfill is done, from 0 to 1. */
export function backfillShare({ checked_to, history_from, history_target }: SyncState): number {
  return Math.min(1, Math.max(0, (checked_to - history_from) / Math.max(1, checked_to - history_target)));
}

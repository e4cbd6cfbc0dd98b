import type { Asks } from '../analyticsos/results.js';
import { DAY, HOUR, MINUTE } from '../runtime/clock.js';
import type { SyncState } from '../store/tables/sync.table.js';

/** How wide a request's window is. */

export const FIRST_WINDOW_MS = HOUR;
export const NARROWEST_WINDOW_MS = MINUTE;
const WIDEST_WINDOW_MS = 7 * DAY;
/** Parsing and storing this much holds the main thread for a few tens of milliseconds. */
const TARGET_BYTES = 2 * 2 ** 20;
/** A source that wrongly labels its local time as UTC can be this far ahead. */
export const LOOK_AHEAD_MS = 14 * HOUR;

/** A reply in many pages takes as long as a large one, so a page counts as at least this much. */
const PAGE_BYTES = TARGET_BYTES / 100;

/** The column that holds the width of such a window. Alerts alone are so few bytes that theirs is far wider. */
export function widthFor(asks: Asks): 'window_ms' | 'probe_ms' {
  return asks === 'alerts' ? 'probe_ms' : 'window_ms';
}

/** The next window's width. Once a window has been refused, it grows slowly so as not to be refused again at once. */
export function adaptWindow(
  widthMs: number,
  spanMs: number,
  reply: { bytes: number; pages: number },
  wasRefused: boolean,
): number {
  const bytes = Math.max(reply.bytes, (reply.pages - 1) * PAGE_BYTES);
  const fitting = (spanMs * TARGET_BYTES) / Math.max(bytes, 1);
  const isFull = spanMs >= widthMs;
  if (!isFull && bytes <= TARGET_BYTES) return widthMs;
  // A wide response to a narrow window is one burst, not a rate: at most halve.
  const next = Math.min(Math.max(fitting, widthMs / 2), widthMs * (wasRefused ? 1.25 : 4));
  return Math.round(Math.min(Math.max(next, NARROWEST_WINDOW_MS), WIDEST_WINDOW_MS));
}

export function halveWindow(spanMs: number): number {
  return Math.max(Math.floor(spanMs / 2), NARROWEST_WINDOW_MS);
}

/** Whether the API may be leaving out long evaluations, which began before a request's bounds. */
export function mayHideEvaluations({ filters_on, longest_evaluation_ms, cursor_at }: SyncState): boolean {
  return filters_on !== 'end' && (longest_evaluation_ms > 0 || cursor_at === null);
}

/** Unless the API is known to go by an evaluation's end, windows overlap by an evaluation's length. */
export function seamMs({ filters_on, window_ms }: SyncState, evaluationMs: number): number {
  return filters_on === 'end'
    ? 1
    : Math.max(1, Math.min(evaluationMs, window_ms < WIDEST_WINDOW_MS ? window_ms : Infinity));
}

/** From 0 to 1. */
export function backfillShare({ checked_to, history_from, history_target }: SyncState): number {
  return Math.min(1, Math.max(0, (checked_to - history_from) / Math.max(1, checked_to - history_target)));
}

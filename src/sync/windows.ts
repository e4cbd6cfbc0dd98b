import { DAY, HOUR, MINUTE } from '../runtime/clock.js';
import type { Source } from '../store/tables/results.table.js';
import type { SyncState } from '../store/tables/sync.table.js';

/** The pure arithmetic of what to ask the API for. */

export const FIRST_WINDOW_MS = HOUR;
export const NARROWEST_WINDOW_MS = MINUTE;
const WIDEST_WINDOW_MS = 7 * DAY;
/** Parsing and storing this much holds the main thread for a few tens of milliseconds. */
const TARGET_BYTES = 2 * 2 ** 20;
const OVERLAP_MS = 5 * MINUTE;
/** A source that wrongly labels its local time as UTC can be this far ahead. */
export const LOOK_AHEAD_MS = 14 * HOUR;
export const SWEEP_SPAN_MS = DAY;
const WAITED_FOR_MS = HOUR;

/** The next window's width. Once a window has been refused, it grows slowly so as not to be refused again at once. */
export function adaptWindow(widthMs: number, spanMs: number, bytes: number, wasRefused: boolean): number {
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

/** Where a sync starts: the last stored result less an overlap, or earlier while a live source lags the others. */
export function syncStart(state: SyncState, sources: Source[], now: number): number {
  const cursor = Math.min(state.cursor_at ?? state.history_from, state.checked_to);
  const expected = sources
    .filter(({ heard_at }) => heard_at !== null && heard_at >= now - WAITED_FOR_MS)
    .map(({ last_at, interval_ms }) => (last_at ?? cursor) + (interval_ms ?? 0));
  const start = expected.reduce((earliest, at) => Math.min(earliest, at), cursor);
  // What lies before `history_from` is the backfill's, and would be announced as news if it were fetched here.
  return Math.max(Math.max(start, cursor - SWEEP_SPAN_MS) - OVERLAP_MS, state.history_from);
}

/** Which of an evaluation's times the API filters on is unknown, so windows overlap by one evaluation's length. */
export function seamMs(state: SyncState): number {
  return state.window_ms <= NARROWEST_WINDOW_MS
    ? 1
    : Math.max(1, Math.min(state.longest_evaluation_ms, state.window_ms));
}

/** From 0 to 1. */
export function backfillShare({ checked_to, history_from, history_target }: SyncState): number {
  return Math.min(1, Math.max(0, (checked_to - history_from) / Math.max(1, checked_to - history_target)));
}

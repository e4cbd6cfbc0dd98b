import { DAY, HOUR, MINUTE, SECOND } from '../runtime/clock.js';
import { CLOCK_TOLERANCE_MS } from '../runtime/corrected-clock.js';
import type { Source } from '../store/tables/results.table.js';
import { hasGonePast } from './late-records.js';
import { asksToListAll, boundsFor, type FetchRange, LONGEST_LOOK_BACK_MS, type SyncSnapshot } from './snapshot.js';
import { LOOK_AHEAD_MS } from './windows.js';

/**
 * Pure functions that work out when each source's next evaluation is expected, and from that where a live sync starts
 * and ends. An evaluation is "awaited" from when the one before it is stored until it arrives.
 */

/** How far a request starts before the expected time, to catch results that are slightly early or out of order. */
export const OVERLAP_MS = 5 * MINUTE;
/** After a start or a pause, a live sync goes back at most this far for a source that lags the others. */
const LONGEST_OVERLAP_MS = HOUR;
/** Syncs at least this far apart overlap. The overlap is then small beside what each sync fetches anyway. */
const PAUSE_MS = 9 * MINUTE;
/** A source that lags the others by no more than this is fetched by the live sync, and needs no refetch. */
const SMALL_LAG_MS = 2 * MINUTE;
/** An evaluation counts as missed once it is overdue by more than this, and by more than its source's interval. */
const MISSED_AFTER_MS = 30 * MINUTE;
/** The wait between refetches of an overdue evaluation, as a share of how overdue it is. The wait is at most a day. */
const REFETCH_WAIT_SHARE = 1 / 8;

/** Where to ask for a source's awaited evaluation, or for its evaluations that have not settled. */
export interface AwaitedRange extends FetchRange {
  source: Source;
  /** The least time between two refetches of this range. */
  waitMs: number;
}

/** How early or late an evaluation may be: the longer of 5 minutes and 5% of the interval, up to half the interval. */
export function toleranceFor(intervalMs: number): number {
  return Math.min(intervalMs / 2, Math.max(OVERLAP_MS, intervalMs / 20));
}

type ActiveSource = Source & { last_at: number; heard_at: number };

/** The sources that are not dismissed, and have sent an evaluation in the last 30 days. */
export function activeSources({ sources }: Pick<SyncSnapshot, 'sources'>, now: number): ActiveSource[] {
  return sources.filter(
    (source): source is ActiveSource =>
      source.last_at !== null && source.dismissed_at === null && now - (source.heard_at ?? 0) <= LONGEST_LOOK_BACK_MS,
  );
}

/** The timestamp that an evaluation would have if it arrived now, with the source's usual lag. */
export function expectedNewestAt({ lag_ms, last_at, heard_at }: ActiveSource, now: number): number {
  return now - (lag_ms ?? heard_at - last_at);
}

/**
 * Where to ask for a source's next evaluation, and how often. `liveFrom` is where the last live sync began: an
 * evaluation that is expected after that needs no refetch until it is late.
 */
function nextEvaluationRange(
  { state }: SyncSnapshot,
  source: ActiveSource,
  liveFrom: number,
  now: number,
): AwaitedRange {
  const { last_at, heard_at, interval_ms, found_at } = source;
  const interval = interval_ms ?? 0;
  const tolerance = toleranceFor(interval);
  // The backfill does not show when a source publishes, so until it sends more it is overdue from when it was found.
  const overdueMs = now - (found_at !== null && heard_at <= found_at ? found_at : heard_at + interval - tolerance);
  // After a missed evaluation the usual lag does not predict the next timestamp, so the range runs into the future.
  const behindMs = source.lag_ms === null ? 0 : expectedNewestAt(source, now) - last_at - interval;
  const isMissed = Math.max(overdueMs, behindMs) > Math.max(interval, MISSED_AFTER_MS);
  const to = Math.max(
    isMissed ? Math.max(now, last_at) + LOOK_AHEAD_MS : 0,
    tolerance + Math.max(last_at + interval, expectedNewestAt(source, now)),
  );
  // If an overdue source's clock was ahead, it may have been corrected, and its next timestamp may be before its last.
  const after = overdueMs > tolerance && source.ahead_ms > CLOCK_TOLERANCE_MS ? Math.min(last_at, heard_at) : last_at;
  const { from, ...end } = boundsFor(state, source, { from: after + interval - tolerance, to });
  // Refetch occasionally even before the evaluation is due: after downtime, `heard_at` is later than the source really
  // published, so the due time is too late.
  const usualWaitMs =
    overdueMs < 0
      ? Math.max(interval * REFETCH_WAIT_SHARE, MISSED_AFTER_MS)
      : Math.min(overdueMs * REFETCH_WAIT_SHARE, DAY);
  const waitMs = from >= liveFrom && now - heard_at < interval - SECOND ? Infinity : usualWaitMs;
  return { from: from - OVERLAP_MS, ...end, source, waitMs, asks: isMissed ? 'alerts' : asksToListAll(state) };
}

/** The range of each source's next evaluation, and of its unsettled evaluations (see late-records.ts). */
export function awaitedRanges(snapshot: SyncSnapshot, liveFrom: number, now: number): AwaitedRange[] {
  return activeSources(snapshot, now).flatMap((source): AwaitedRange[] => [
    nextEvaluationRange(snapshot, source, liveFrom, now),
    ...snapshot.unsettled
      .filter(({ source_id }) => source_id === source.id)
      .map((unsettled): AwaitedRange => {
        const { from, to } = boundsFor(snapshot.state, source, unsettled);
        const isDue = hasGonePast(source, unsettled.from) && now >= unsettled.settles_at;
        // Evaluations settle only when they are fetched in full again. Until that is due, probe for added warnings: at
        // every sync at first, and less often once the source has been silent for 30 minutes.
        const waitMs = isDue ? 0 : (now - source.heard_at - MISSED_AFTER_MS) * REFETCH_WAIT_SHARE;
        return { from, to: to + 1, source, waitMs, asks: isDue ? 'everything' : 'warnings' };
      }),
  ]);
}

/**
 * Just past the newest stored result, or up to 2 minutes earlier if a lagging source's next evaluation is due there.
 */
function startWithoutOverlap(snapshot: SyncSnapshot, cursor: number, now: number): number {
  const { state } = snapshot;
  const sources = activeSources(snapshot, now);
  const shortest = sources.reduce((least, { window_ms }) => Math.min(least, window_ms), sources[0]?.window_ms ?? 0);
  const startFor = (window_ms: number, from: number): number => boundsFor(state, { window_ms }, { from, to: now }).from;
  const start = startFor(Math.min(shortest, LONGEST_OVERLAP_MS), cursor + 1);
  return sources.reduce((earliest, { last_at, heard_at, interval_ms, window_ms }) => {
    if (interval_ms === null || Math.abs(now - heard_at - interval_ms) > SMALL_LAG_MS) return earliest;
    const from = startFor(window_ms, last_at + interval_ms - SECOND);
    return from >= start - SMALL_LAG_MS ? Math.min(earliest, from) : earliest;
  }, start);
}

/** Five minutes before the newest stored result, or up to an hour before it for a source that lags the others. */
function startWithOverlap(snapshot: SyncSnapshot, cursor: number, now: number): number {
  const near = awaitedRanges(snapshot, cursor, now).filter(({ from }) => from >= cursor - LONGEST_OVERLAP_MS);
  return near.reduce((start, { from }) => Math.min(start, from), cursor - OVERLAP_MS) - 1;
}

/** Where a live sync starts. `hasSynced` is whether this process has finished a live sync yet. */
export function liveStart(snapshot: SyncSnapshot, hasSynced: boolean, now: number): number {
  const { cursor_at, history_from, checked_to, succeeded_at } = snapshot.state;
  const cursor = Math.min(cursor_at ?? history_from, checked_to);
  const isSteady = hasSynced && Math.abs(now - (succeeded_at ?? 0)) < PAUSE_MS;
  const start = (isSteady ? startWithoutOverlap : startWithOverlap)(snapshot, cursor, now);
  // Results before `history_from` are left to the backfill. A live sync would announce them as news.
  return Math.max(Math.floor(start), history_from - 1);
}

/**
 * The time that a live sync must reach: the present, or two intervals past the newest result of a source whose clock is
 * ahead.
 */
export function liveEnd({ sources }: Pick<SyncSnapshot, 'sources'>, now: number): number {
  const ahead = sources.filter(({ ahead_ms }) => ahead_ms > CLOCK_TOLERANCE_MS);
  return ahead.reduce(
    (end, { last_at, interval_ms }) => Math.max(end, (last_at ?? 0) + 2 * (interval_ms ?? HOUR)),
    now,
  );
}

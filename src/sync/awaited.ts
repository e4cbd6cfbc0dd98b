import { DAY, HOUR, MINUTE, SECOND } from '../runtime/clock.js';
import { CLOCK_TOLERANCE_MS } from '../runtime/corrected-clock.js';
import type { Source } from '../store/tables/results.table.js';
import { type Books, boundsFor, LONGEST_WAIT_MS, type Look, toListAll } from './books.js';
import { hasGonePast } from './late-records.js';
import { LOOK_AHEAD_MS } from './windows.js';

/** Where each source's next evaluation should be, and so where a live sync starts and ends. All pure. */

export const OVERLAP_MS = 5 * MINUTE;
/** After a pause, a live sync reaches back this far for a source that lags the others. */
const LONGEST_REACH_MS = HOUR;
/** Syncs further apart than this overlap, which then adds little to what each fetches anyway. */
const PAUSE_MS = 9 * MINUTE;
/** Sources that publish this long after each other are fetched together, in their order. */
const STRAGGLE_MS = 2 * MINUTE;
const MISSED_TURN_MS = 30 * MINUTE;
/** The wait between looks for an overdue evaluation, as a share of how overdue it is. */
const LOOK_AGAIN_SHARE = 1 / 8;

export interface Awaited extends Look {
  source: Source;
  /** How long to leave between looks. */
  waitMs: number;
}

/** How far from its place in the pace an evaluation may fall. */
export function slackOf(paceMs: number): number {
  return Math.min(paceMs / 2, Math.max(OVERLAP_MS, paceMs / 20));
}

type Live = Source & { last_at: number; heard_at: number };

export function liveSources({ sources }: Pick<Books, 'sources'>, now: number): Live[] {
  return sources.filter(
    (source): source is Live =>
      source.last_at !== null && source.dismissed_at === null && now - (source.heard_at ?? 0) <= LONGEST_WAIT_MS,
  );
}

/** The time of an evaluation that would arrive now, if it were as late as the source's usually are. */
export function dueAt({ lag_ms, last_at, heard_at }: Live, now: number): number {
  return now - (lag_ms ?? heard_at - last_at);
}

/** `liveFrom` is where the live sync began: an evaluation expected after that needs no look until it is late. */
function nextOf({ state }: Books, source: Live, liveFrom: number, now: number): Awaited {
  const { last_at, heard_at, interval_ms, found_at } = source;
  const pace = interval_ms ?? 0;
  const slack = slackOf(pace);
  // History does not show when a source publishes, so one that has sent nothing else is due from when it was found.
  const overdueMs = now - (found_at !== null && heard_at <= found_at ? found_at : heard_at + pace - slack);
  // Once it has missed its turn, how late it last was says nothing of where it will go on.
  const behindMs = source.lag_ms === null ? 0 : dueAt(source, now) - last_at - pace;
  const hasMissedTurn = Math.max(overdueMs, behindMs) > Math.max(pace, MISSED_TURN_MS);
  const to = Math.max(
    hasMissedTurn ? Math.max(now, last_at) + LOOK_AHEAD_MS : 0,
    slack + Math.max(last_at + pace, dueAt(source, now)),
  );
  // A fast clock may have been put right.
  const after = overdueMs > slack && source.ahead_ms > CLOCK_TOLERANCE_MS ? Math.min(last_at, heard_at) : last_at;
  const { from, ...end } = boundsFor(state, source, { from: after + pace - slack, to });
  // A source's last one may have been fetched late, after downtime, so the next is looked for ahead of time as well.
  const usualWaitMs =
    overdueMs < 0 ? Math.max(pace * LOOK_AGAIN_SHARE, MISSED_TURN_MS) : Math.min(overdueMs * LOOK_AGAIN_SHARE, DAY);
  const waitMs = from >= liveFrom && now - heard_at < pace - SECOND ? Infinity : usualWaitMs;
  return { from: from - OVERLAP_MS, ...end, source, waitMs, asks: hasMissedTurn ? 'alerts' : toListAll(state) };
}

/** Each source's next evaluation, and those of its last ones that may still gain their warnings. */
export function awaitedIn(books: Books, liveFrom: number, now: number): Awaited[] {
  return liveSources(books, now).flatMap((source): Awaited[] => [
    nextOf(books, source, liveFrom, now),
    ...books.unsettled
      .filter(({ source_id }) => source_id === source.id)
      .map((one): Awaited => {
        const { from, to } = boundsFor(books.state, source, one);
        const isDue = hasGonePast(source, one.from) && now >= one.settles_at;
        // They settle only when they are stored again. Until then a warning may be added at any time.
        const waitMs = isDue ? 0 : (now - source.heard_at - MISSED_TURN_MS) * LOOK_AGAIN_SHARE;
        return { from, to: to + 1, source, waitMs, asks: isDue ? 'everything' : 'warnings' };
      }),
  ]);
}

/** Just past the newest stored result, or at the place of an evaluation that is due and only a little behind it. */
function startWithoutOverlap(books: Books, cursor: number, now: number): number {
  const { state } = books;
  const sources = liveSources(books, now);
  const shortest = sources.reduce((least, { window_ms }) => Math.min(least, window_ms), sources[0]?.window_ms ?? 0);
  const startFor = (window_ms: number, from: number): number => boundsFor(state, { window_ms }, { from, to: now }).from;
  const start = startFor(Math.min(shortest, LONGEST_REACH_MS), cursor + 1);
  return sources.reduce((earliest, { last_at, heard_at, interval_ms, window_ms }) => {
    if (interval_ms === null || Math.abs(now - heard_at - interval_ms) > STRAGGLE_MS) return earliest;
    const from = startFor(window_ms, last_at + interval_ms - SECOND);
    return from >= start - STRAGGLE_MS ? Math.min(earliest, from) : earliest;
  }, start);
}

function startWithOverlap(books: Books, cursor: number, now: number): number {
  const near = awaitedIn(books, cursor, now).filter(({ from }) => from >= cursor - LONGEST_REACH_MS);
  return near.reduce((start, { from }) => Math.min(start, from), cursor - OVERLAP_MS) - 1;
}

/** Where a live sync starts. `hasSynced` says that this process has finished one. */
export function liveStart(books: Books, hasSynced: boolean, now: number): number {
  const { cursor_at, history_from, checked_to, succeeded_at } = books.state;
  const cursor = Math.min(cursor_at ?? history_from, checked_to);
  const isSteady = hasSynced && Math.abs(now - (succeeded_at ?? 0)) < PAUSE_MS;
  const start = (isSteady ? startWithoutOverlap : startWithOverlap)(books, cursor, now);
  // What lies before `history_from` is the backfill's, and would be announced as news if it were fetched here.
  return Math.max(Math.floor(start), history_from - 1);
}

/** A live sync is finished once it has reached this: the present, or past the newest result of a clock that is ahead. */
export function liveEnd({ sources }: Pick<Books, 'sources'>, now: number): number {
  const ahead = sources.filter(({ ahead_ms }) => ahead_ms > CLOCK_TOLERANCE_MS);
  return ahead.reduce(
    (end, { last_at, interval_ms }) => Math.max(end, (last_at ?? 0) + 2 * (interval_ms ?? HOUR)),
    now,
  );
}

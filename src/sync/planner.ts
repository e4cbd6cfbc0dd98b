import type { ApiError } from '../analyticsos/http.js';
import type { Asks } from '../analyticsos/results.js';
import type { Origin } from '../episodes/episode.js';
import { DAY, MINUTE, type Period } from '../runtime/clock.js';
import { backOff } from '../runtime/loop.js';
import type { OwedPeriod, SyncState } from '../store/tables/sync.table.js';
import { liveEnd, liveStart } from './awaited.js';
import type { Books, Look } from './books.js';
import { LOOK_AHEAD_MS, mayHideEvaluations, NARROWEST_WINDOW_MS, seamMs, widthFor } from './windows.js';

/** What to ask the API for next, as pure functions of what is stored, how the last requests went, and the time. */

/** One request's worth of a period. */
export interface Window extends Period {
  kind: 'first' | 'live' | 'owed' | 'backfill';
  origin: Origin;
  asks: Asks;
  /** What is asked for: a little more, so that windows overlap, unless that would take in a minute that fails. */
  bounds: Period;
  owed?: OwedPeriod;
}

/** How one kind of work is going: the live sync, or catching up. */
interface Lane {
  failures: number;
  retryAt: number;
  /** A window was too large in this round, so windows grow slowly. */
  wasRefused: boolean;
  /** Windows are no wider than this while a minute that fails is being looked for. */
  searchMs: number | null;
  /** It keeps failing. Whether the API answers at all will show if that is its own fault. */
  suspect: { window: Window; error: ApiError } | null;
}

/** What is lost in a restart, at no cost but a few repeated requests. */
export interface Progress {
  isWanted: boolean;
  /** Where a live sync that takes several windows began, and has got to. */
  covered: Period | null;
  live: Lane;
  catchUp: Lane;
  /** Gives catching up a turn between syncs, however short the schedule. */
  isCatchUpsTurn: boolean;
  /** A live sync has finished in this process. */
  hasSynced: boolean;
  syncsSinceSweep: number;
}

export type Step =
  | { do: 'fetch'; window: Window }
  | { do: 'check'; window: Window; bounds: Period; error: ApiError }
  | { do: 'give up'; error: string }
  | { do: 'wait'; ms: number; isIdle: boolean };

/** What a failure calls for, besides the new progress. */
export type Remedy = 'try again' | 'narrow' | 'set aside' | 'give up';

const ATTEMPTS = 3;
/** A longer Retry-After fails this sync, so that the watchdog can count it, and holds the next ones back. */
const LONGEST_PAUSE_IN_A_SYNC_MS = MINUTE;
const NEXT_SYNC = Number.POSITIVE_INFINITY;
const MOST_PRESSING_FIRST: OwedPeriod['reason'][] = [
  'found',
  'awaited',
  'gap',
  'recent',
  'hole',
  'set aside',
  'asked',
  'sweep',
  'old hole',
  'deep sweep',
];
/** A source with windows this long or shorter is found even if no reply has shown how long they are. */
export const LONGEST_EVALUATION_MS = 8 * DAY;

const FRESH_LANE: Lane = { failures: 0, retryAt: 0, wasRefused: false, searchMs: null, suspect: null };

export const NO_PROGRESS: Progress = {
  isWanted: false,
  covered: null,
  live: FRESH_LANE,
  catchUp: FRESH_LANE,
  isCatchUpsTurn: false,
  hasSynced: false,
  syncsSinceSweep: 0,
};

export const laneOf = ({ kind }: Window): 'live' | 'catchUp' =>
  kind === 'first' || kind === 'live' ? 'live' : 'catchUp';
const floorToMinute = (at: number): number => Math.floor(at / MINUTE) * MINUTE;
const widthOf = (state: SyncState, lane: Lane, asks: Asks): number =>
  Math.min(state[widthFor(asks)], lane.searchMs ?? Infinity);
/** Such windows keep to whole minutes and do not overlap, so that a minute that fails takes no neighbour with it. */
const isExact = (state: SyncState, lane: Lane, asks: Asks): boolean =>
  lane.searchMs !== null || state[widthFor(asks)] <= NARROWEST_WINDOW_MS;
const setAsideIn = ({ owed }: Books): OwedPeriod[] =>
  owed.filter(({ reason }) => reason === 'set aside').sort((a, b) => a.from_at - b.from_at);

function boundsOf({ from, to }: Period, seam: number, exact: boolean, setAside: OwedPeriod[]): Period {
  const before = setAside.findLast(({ to_at }) => to_at <= from)?.to_at ?? 0;
  const stopsShort = exact || setAside.some(({ from_at }) => from_at === to);
  return { from: Math.max(from - (exact ? 0 : seam), before), to: stopsShort ? Math.max(from, to - 1) : to };
}

/** The next window of a period that is fetched newest first. It steps over the minutes that are set aside. */
function newestWindow(
  books: Books,
  lane: Lane,
  period: Period,
  seam: number,
  asks: Asks = 'everything',
): Look & { bounds: Period } {
  const { state } = books;
  const [exact, setAside] = [isExact(state, lane, asks), setAsideIn(books)];
  let to = exact ? floorToMinute(period.to + MINUTE - 1) : period.to;
  for (const { from_at, to_at } of setAside.toReversed()) if (from_at < to && to <= to_at) to = from_at;
  const widest = Math.max(
    to - widthOf(state, lane, asks),
    period.from,
    setAside.findLast(({ to_at }) => to_at < to)?.to_at ?? 0,
  );
  const from = Math.min(exact ? floorToMinute(widest) : widest, to - 1);
  return { from, to, asks, bounds: boundsOf({ from, to }, seam, exact, setAside) };
}

/** The first sync takes the newest window as history, so that what is active now is known before the backfill. */
function firstWindow(books: Books, lane: Lane, now: number): Window {
  const { state } = books;
  const window = newestWindow(books, lane, { from: state.history_target, to: now }, 1);
  if (lane.wasRefused || lane.searchMs !== null || window.to < now)
    return { ...window, kind: 'first', origin: 'history' };
  const to = now + Math.min(state.window_ms, LOOK_AHEAD_MS);
  return { ...window, to, bounds: { from: window.bounds.from, to }, kind: 'first', origin: 'history' };
}

function liveWindow(books: Books, { live, covered, hasSynced }: Progress, now: number): Window {
  const { state } = books;
  const asks = 'everything';
  const [exact, setAside] = [isExact(state, live, asks), setAsideIn(books)];
  const start = covered?.to ?? Math.min(liveStart(books, hasSynced, now), now);
  let from = exact ? floorToMinute(start) : start;
  for (const { from_at, to_at } of setAside) if (from_at <= from && from < to_at) from = to_at;
  // What was checked before held nothing newer than the cursor, so it adds little to a window however long it is.
  const unchecked = live.wasRefused || exact ? from : Math.max(from, state.checked_to);
  const nextSetAside = setAside.find(({ from_at }) => from_at > from)?.from_at ?? Infinity;
  const widest = Math.min(unchecked + widthOf(state, live, asks), liveEnd(books, now) + LOOK_AHEAD_MS, nextSetAside);
  const to = Math.max(exact ? floorToMinute(widest) : widest, from + 1);
  const seam = covered ? seamMs(state, state.longest_evaluation_ms) : 0;
  return { from, to, asks, bounds: boundsOf({ from, to }, seam, exact, setAside), kind: 'live', origin: 'live' };
}

/** The next window of what is owed, or else of the backfill. Both walk backwards, so recent data comes first. */
function catchUpWindow(books: Books, lane: Lane, now: number): Window | undefined {
  const { state } = books;
  const due = books.owed.filter(({ due_at }) => due_at <= now);
  const owed = MOST_PRESSING_FIRST.map((wanted) => due.find(({ reason }) => reason === wanted)).find(Boolean);
  if (owed) {
    const period = { from: owed.from_at, to: owed.to_at };
    const isSearch = owed.reason === 'deep sweep' && mayHideEvaluations(state);
    // A period that allows for its own sources' windows needs an overlap only where it is split.
    const isWhole =
      owed.reason !== 'asked' &&
      !owed.reason.endsWith('sweep') &&
      period.to - period.from <= widthOf(state, lane, owed.asks);
    const seam = isWhole ? 1 : seamMs(state, isSearch ? LONGEST_EVALUATION_MS : state.longest_evaluation_ms);
    const window =
      owed.reason === 'set aside'
        ? { ...period, asks: owed.asks, bounds: boundsOf(period, 0, true, []) }
        : newestWindow(books, lane, period, seam, owed.asks);
    return { ...window, kind: 'owed', origin: owed.is_history ? 'history' : 'live', owed };
  }
  if (state.history_from <= state.history_target) return undefined;
  const period = { from: state.history_target, to: state.history_from };
  return {
    ...newestWindow(books, lane, period, seamMs(state, state.longest_evaluation_ms)),
    kind: 'backfill',
    origin: 'history',
  };
}

/** A clock that has been set back must not make a retry wait. */
const waitFor = ({ retryAt }: Lane, now: number): number =>
  retryAt !== NEXT_SYNC && retryAt > now + MINUTE ? 0 : Math.max(0, retryAt - now);

export function nextStep(books: Books, progress: Progress, now: number): Step {
  const { state } = books;
  const { isWanted, live, catchUp } = progress;
  const pauseMs = state.not_before - now;
  if (pauseMs > LONGEST_PAUSE_IN_A_SYNC_MS && isWanted) {
    return { do: 'give up', error: state.error ?? 'AnalyticsOS has asked for a pause (Retry-After).' };
  }
  if (pauseMs > 0) return { do: 'wait', ms: pauseMs, isIdle: pauseMs > LONGEST_PAUSE_IN_A_SYNC_MS };
  const suspect = live.suspect ?? catchUp.suspect;
  if (suspect) {
    const from = floorToMinute(liveEnd(books, now) + LOOK_AHEAD_MS) + MINUTE;
    return { do: 'check', ...suspect, bounds: { from, to: from + MINUTE - 1 } };
  }
  const isLiveDue = isWanted && waitFor(live, now) === 0;
  const isLiveWell = state.succeeded_at !== null && state.failures === 0 && live.failures === 0;
  const mayCatchUp = isLiveWell && waitFor(catchUp, now) === 0 && (progress.isCatchUpsTurn || !isLiveDue);
  const window = mayCatchUp ? catchUpWindow(books, catchUp, now) : undefined;
  if (window) return { do: 'fetch', window };
  if (isLiveDue) {
    return {
      do: 'fetch',
      window: state.succeeded_at === null ? firstWindow(books, live, now) : liveWindow(books, progress, now),
    };
  }
  const ms = waitFor(isWanted ? live : catchUp, now) || NEXT_SYNC;
  return { do: 'wait', ms, isIdle: ms === NEXT_SYNC };
}

export function afterRequest(progress: Progress): Progress {
  const hasGivenUp = progress.catchUp.retryAt === NEXT_SYNC;
  return { ...progress, isWanted: true, catchUp: hasGivenUp ? FRESH_LANE : progress.catchUp };
}

export function afterIdling(progress: Progress): Progress {
  return progress.catchUp.retryAt === NEXT_SYNC ? progress : { ...progress, catchUp: FRESH_LANE };
}

/** After a window has been stored or set aside. `isFinished` says that a live sync has reached the present with it. */
export function afterWindow(progress: Progress, window: Window, isFinished: boolean, wasSetAside: boolean): Progress {
  const name = laneOf(window);
  const { wasRefused, searchMs } = progress[name];
  const lane = {
    ...FRESH_LANE,
    wasRefused,
    searchMs: wasSetAside ? MINUTE : searchMs && Math.min(2 * searchMs, 7 * DAY),
  };
  // A search that has found its minute rests until the next sync, in case there are thousands more.
  if (name === 'catchUp')
    return { ...progress, isCatchUpsTurn: false, catchUp: { ...lane, retryAt: wasSetAside ? NEXT_SYNC : 0 } };
  if (!isFinished) {
    const covered = window.kind === 'live' ? { from: progress.covered?.from ?? window.from, to: window.to } : null;
    return { ...progress, live: lane, covered };
  }
  const syncsSinceSweep = progress.syncsSinceSweep + 1;
  return {
    ...progress,
    isWanted: false,
    covered: null,
    live: FRESH_LANE,
    isCatchUpsTurn: true,
    hasSynced: window.kind === 'live',
    syncsSinceSweep,
  };
}

export function afterGivingUp(progress: Progress, lane: 'live' | 'catchUp'): Progress {
  if (lane === 'catchUp') return { ...progress, catchUp: { ...FRESH_LANE, retryAt: NEXT_SYNC } };
  return { ...progress, isWanted: false, live: { ...FRESH_LANE, wasRefused: progress.live.wasRefused } };
}

function withLane(progress: Progress, window: Window, change: Partial<Lane>): Progress {
  const name = laneOf(window);
  return { ...progress, isCatchUpsTurn: false, [name]: { ...progress[name], ...change } };
}

/** A live window reaches hours past the present, where there is little to fail, so that part is not halved. */
function searchWidth({ from, to }: Window, now: number): number {
  return Math.max(floorToMinute((Math.min(to, Math.max(now, from)) - from) / 2), MINUTE);
}

export function afterFailure(progress: Progress, window: Window, error: ApiError, now: number): [Progress, Remedy] {
  const lane = progress[laneOf(window)];
  const isNarrowest = window.to - window.from <= NARROWEST_WINDOW_MS;
  const isTooLarge = error.remedy === 'size' || error.remedy === 'timeout';
  if (window.owed?.reason === 'set aside' && error.mayBeWindow) return [progress, 'set aside'];
  if (isTooLarge && !isNarrowest) return [withLane(progress, window, { wasRefused: true }), 'narrow'];
  const isSearching = lane.searchMs !== null && error.mayBeWindow;
  if (isSearching && !isNarrowest)
    return [withLane(progress, window, { searchMs: searchWidth(window, now) }), 'try again'];
  const failures = lane.failures + 1;
  const mayPass =
    error.remedy !== 'person' && error.remedy !== 'size' && error.retryAfterMs <= LONGEST_PAUSE_IN_A_SYNC_MS;
  if (mayPass && failures < ATTEMPTS && !isSearching) {
    return [withLane(progress, window, { failures, retryAt: now + backOff(failures, MINUTE) / 2 }), 'try again'];
  }
  return error.mayBeWindow
    ? [withLane(progress, window, { suspect: { window, error } }), 'try again']
    : [progress, 'give up'];
}

/** The API answers for another minute, so the fault lies in this window: halve it until the minute is found. */
export function afterCheck(progress: Progress, window: Window, now: number): [Progress, Remedy] {
  const isFound = isWholeMinute(window);
  const next = withLane(progress, window, {
    suspect: null,
    failures: 0,
    retryAt: 0,
    searchMs: searchWidth(window, now),
  });
  return [next, isFound ? 'set aside' : 'try again'];
}

function isWholeMinute({ from, to, bounds }: Window): boolean {
  return to - from === MINUTE && from === floorToMinute(from) && bounds.from === from && bounds.to < to;
}

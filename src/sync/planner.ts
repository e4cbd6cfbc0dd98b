import { type ApiError, LONGEST_RETRY_AFTER_MS } from '../analyticsos/http.js';
import type { Asks } from '../analyticsos/results.js';
import type { Origin } from '../episodes/episode.js';
import { DAY, MINUTE, type Period } from '../runtime/clock.js';
import { backOff } from '../runtime/loop.js';
import type { Refetch, SyncState } from '../store/tables/sync.table.js';
import { liveEnd, liveStart } from './awaited-evaluations.js';
import type { FetchRange, SyncSnapshot } from './snapshot.js';
import { LOOK_AHEAD_MS, mayHideEvaluations, NARROWEST_WINDOW_MS, widthColumnFor, windowOverlapMs } from './windows.js';

/**
 * Decides what to ask the API for next, as pure functions of what is stored, how the last requests went, and the time.
 *
 * There are two lanes of work, which take turns. The live lane fetches from the newest stored result to the present.
 * The catch-up lane does the refetches and then the backfill, and runs only while live syncs succeed.
 *
 * A window that is too large or times out is halved. After another failure:
 * 1. The request is tried up to three times in all.
 * 2. The API is asked for an empty minute in the future. If that fails too, the API is down: the sync is given up, and
 * the next starts from the same place.
 * 3. Otherwise the fault is in the window, which is halved until the failing minute is found. That minute is "set
 * aside": it is retried on its own, and every other request skips it.
 */

/** The period that one request covers. */
export interface Window extends Period {
  /** `first` is a user's very first request. */
  kind: 'first' | 'live' | 'refetch' | 'backfill';
  origin: Origin;
  asks: Asks;
  /** The bounds that are sent. They start early so that windows overlap, but never reach into a set-aside minute. */
  bounds: Period;
  /** The refetch that this window is a part of. */
  refetch?: Refetch;
}

/** The retry state of one lane: the live sync, or catching up. */
interface Lane {
  failures: number;
  retryAt: number;
  /** A window was too large or timed out in this run of requests, so the width grows only slowly. */
  wasTooLarge: boolean;
  /** The greatest width of a window during the search for a failing minute. Null when there is no search. */
  searchMs: number | null;
  /** A window that keeps failing. The next step checks whether the API answers for any other period. */
  suspect: { window: Window; error: ApiError } | null;
}

/** The planner's state in memory. Losing it in a restart only repeats a few requests. */
export interface Progress {
  /** A live sync has been requested, and has not yet finished or been given up. */
  isSyncRequested: boolean;
  /** Where a live sync that takes several windows began, and has got to. */
  covered: Period | null;
  live: Lane;
  catchUp: Lane;
  /** Set after each live sync, so that catching up gets at least one request however frequent the syncs are. */
  isCatchUpsTurn: boolean;
  /** A live sync has finished in this process. */
  hasSynced: boolean;
  syncsSinceSweep: number;
}

/** What to do next. `check` asks for an empty minute, to tell a failing window from a failing API. */
export type SyncStep =
  | { do: 'fetch'; window: Window }
  | { do: 'check'; window: Window; bounds: Period; error: ApiError }
  | { do: 'give up'; error: string }
  | { do: 'wait'; ms: number; isIdle: boolean };

/** What the caller must do about a failed request. `narrow` is to halve the stored window width. */
export type FailureAction = 'try again' | 'narrow' | 'set aside' | 'give up';

const ATTEMPTS = 3;
/** A longer Retry-After fails the sync, so that the watchdog counts it. Later syncs fail too until the pause ends. */
const LONGEST_PAUSE_IN_A_SYNC_MS = MINUTE;
/** As a `retryAt` or a wait: until the next sync is requested. */
const NEXT_SYNC = Number.POSITIVE_INFINITY;
const MOST_URGENT_FIRST: Refetch['reason'][] = [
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
/** Evaluations up to this long are found even before a reply has shown their length, or how the API filters them. */
export const LONGEST_EVALUATION_MS = 8 * DAY;

const INITIAL_LANE: Lane = { failures: 0, retryAt: 0, wasTooLarge: false, searchMs: null, suspect: null };

export const NO_PROGRESS: Progress = {
  isSyncRequested: false,
  covered: null,
  live: INITIAL_LANE,
  catchUp: INITIAL_LANE,
  isCatchUpsTurn: false,
  hasSynced: false,
  syncsSinceSweep: 0,
};

export const laneOf = ({ kind }: Window): 'live' | 'catchUp' =>
  kind === 'first' || kind === 'live' ? 'live' : 'catchUp';
const floorToMinute = (at: number): number => Math.floor(at / MINUTE) * MINUTE;
const widthOf = (state: SyncState, lane: Lane, asks: Asks): number =>
  Math.min(state[widthColumnFor(asks)], lane.searchMs ?? Infinity);
/** Whether windows must be whole minutes with no overlap, so that a failing minute does not fail its neighbours. */
const isExact = (state: SyncState, lane: Lane, asks: Asks): boolean =>
  lane.searchMs !== null || state[widthColumnFor(asks)] <= NARROWEST_WINDOW_MS;
const setAsideIn = ({ refetches }: SyncSnapshot): Refetch[] =>
  refetches.filter(({ reason }) => reason === 'set aside').sort((a, b) => a.from_at - b.from_at);

/** The bounds to send for a window. They end a millisecond early if the next minute must not be touched. */
function boundsOf({ from, to }: Period, overlap: number, exact: boolean, setAside: Refetch[]): Period {
  const before = setAside.findLast(({ to_at }) => to_at <= from)?.to_at ?? 0;
  const stopsShort = exact || setAside.some(({ from_at }) => from_at === to);
  return { from: Math.max(from - (exact ? 0 : overlap), before), to: stopsShort ? Math.max(from, to - 1) : to };
}

/** The next window of a period that is fetched newest first. It skips the minutes that are set aside. */
function newestWindow(
  snapshot: SyncSnapshot,
  lane: Lane,
  period: Period,
  overlap: number,
  asks: Asks = 'everything',
): FetchRange & { bounds: Period } {
  const { state } = snapshot;
  const [exact, setAside] = [isExact(state, lane, asks), setAsideIn(snapshot)];
  let to = exact ? floorToMinute(period.to + MINUTE - 1) : period.to;
  for (const { from_at, to_at } of setAside.toReversed()) if (from_at < to && to <= to_at) to = from_at;
  const widest = Math.max(
    to - widthOf(state, lane, asks),
    period.from,
    setAside.findLast(({ to_at }) => to_at < to)?.to_at ?? 0,
  );
  const from = Math.min(exact ? floorToMinute(widest) : widest, to - 1);
  return { from, to, asks, bounds: boundsOf({ from, to }, overlap, exact, setAside) };
}

/** The first sync stores the newest window as history, so that active alerts are known before the backfill starts. */
function firstWindow(snapshot: SyncSnapshot, lane: Lane, now: number): Window {
  const { state } = snapshot;
  const window = newestWindow(snapshot, lane, { from: state.history_target, to: now }, 1);
  if (lane.wasTooLarge || lane.searchMs !== null || window.to < now)
    return { ...window, kind: 'first', origin: 'history' };
  const to = now + Math.min(state.window_ms, LOOK_AHEAD_MS);
  return { ...window, to, bounds: { from: window.bounds.from, to }, kind: 'first', origin: 'history' };
}

function liveWindow(snapshot: SyncSnapshot, { live, covered, hasSynced }: Progress, now: number): Window {
  const { state } = snapshot;
  const asks = 'everything';
  const [exact, setAside] = [isExact(state, live, asks), setAsideIn(snapshot)];
  const start = covered?.to ?? Math.min(liveStart(snapshot, hasSynced, now), now);
  let from = exact ? floorToMinute(start) : start;
  for (const { from_at, to_at } of setAside) if (from_at <= from && from < to_at) from = to_at;
  // The part before `checked_to` held nothing newer than the cursor, so it does not count towards the width.
  const unchecked = live.wasTooLarge || exact ? from : Math.max(from, state.checked_to);
  const nextSetAside = setAside.find(({ from_at }) => from_at > from)?.from_at ?? Infinity;
  const widest = Math.min(unchecked + widthOf(state, live, asks), liveEnd(snapshot, now) + LOOK_AHEAD_MS, nextSetAside);
  const to = Math.max(exact ? floorToMinute(widest) : widest, from + 1);
  const overlap = covered ? windowOverlapMs(state, state.longest_evaluation_ms) : 0;
  return { from, to, asks, bounds: boundsOf({ from, to }, overlap, exact, setAside), kind: 'live', origin: 'live' };
}

/** The next window of the most urgent due refetch, or else of the backfill. Both go from newest to oldest. */
function catchUpWindow(snapshot: SyncSnapshot, lane: Lane, now: number): Window | undefined {
  const { state } = snapshot;
  const due = snapshot.refetches.filter(({ due_at }) => due_at <= now);
  const refetch = MOST_URGENT_FIRST.map((wanted) => due.find(({ reason }) => reason === wanted)).find(Boolean);
  if (refetch) {
    const period = { from: refetch.from_at, to: refetch.to_at };
    // A deep sweep overlaps its windows widely, to find long evaluations that other requests may have missed.
    const seeksLongEvaluations = refetch.reason === 'deep sweep' && mayHideEvaluations(state);
    // Other refetches already allow for the length of their evaluations, so they need an overlap only when split.
    const needsNoOverlap =
      refetch.reason !== 'asked' &&
      !refetch.reason.endsWith('sweep') &&
      period.to - period.from <= widthOf(state, lane, refetch.asks);
    const overlap = needsNoOverlap
      ? 1
      : windowOverlapMs(state, seeksLongEvaluations ? LONGEST_EVALUATION_MS : state.longest_evaluation_ms);
    const window =
      refetch.reason === 'set aside'
        ? { ...period, asks: refetch.asks, bounds: boundsOf(period, 0, true, []) }
        : newestWindow(snapshot, lane, period, overlap, refetch.asks);
    return { ...window, kind: 'refetch', origin: refetch.is_history ? 'history' : 'live', refetch };
  }
  if (state.history_from <= state.history_target) return undefined;
  const period = { from: state.history_target, to: state.history_from };
  return {
    ...newestWindow(snapshot, lane, period, windowOverlapMs(state, state.longest_evaluation_ms)),
    kind: 'backfill',
    origin: 'history',
  };
}

/**
 * The time until a lane may retry. No back-off exceeds a minute, so a longer wait means that the clock was set back.
 */
const waitFor = ({ retryAt }: Lane, now: number): number =>
  retryAt !== NEXT_SYNC && retryAt > now + MINUTE ? 0 : Math.max(0, retryAt - now);

export function nextStep(snapshot: SyncSnapshot, progress: Progress, now: number): SyncStep {
  const { state } = snapshot;
  const { isSyncRequested, live, catchUp } = progress;
  // A pause that is longer than any that the bot would accept was dated by a clock that was ahead.
  const pauseMs = state.not_before > now + LONGEST_RETRY_AFTER_MS ? 0 : state.not_before - now;
  if (pauseMs > LONGEST_PAUSE_IN_A_SYNC_MS && isSyncRequested) {
    return { do: 'give up', error: state.error ?? 'AnalyticsOS has asked for a pause (Retry-After).' };
  }
  if (pauseMs > 0) return { do: 'wait', ms: pauseMs, isIdle: pauseMs > LONGEST_PAUSE_IN_A_SYNC_MS };
  const suspect = live.suspect ?? catchUp.suspect;
  if (suspect) {
    const from = floorToMinute(liveEnd(snapshot, now) + LOOK_AHEAD_MS) + MINUTE;
    return { do: 'check', ...suspect, bounds: { from, to: from + MINUTE - 1 } };
  }
  const isLiveDue = isSyncRequested && waitFor(live, now) === 0;
  const isLiveHealthy = state.succeeded_at !== null && state.failures === 0 && live.failures === 0;
  const mayCatchUp = isLiveHealthy && waitFor(catchUp, now) === 0 && (progress.isCatchUpsTurn || !isLiveDue);
  const window = mayCatchUp ? catchUpWindow(snapshot, catchUp, now) : undefined;
  if (window) return { do: 'fetch', window };
  if (isLiveDue) {
    return {
      do: 'fetch',
      window: state.succeeded_at === null ? firstWindow(snapshot, live, now) : liveWindow(snapshot, progress, now),
    };
  }
  const ms = waitFor(isSyncRequested ? live : catchUp, now) || NEXT_SYNC;
  return { do: 'wait', ms, isIdle: ms === NEXT_SYNC };
}

/** The progress once a live sync is requested. Catching up may start again if it had been given up. */
export function afterSyncRequested(progress: Progress): Progress {
  const hasGivenUp = progress.catchUp.retryAt === NEXT_SYNC;
  return { ...progress, isSyncRequested: true, catchUp: hasGivenUp ? INITIAL_LANE : progress.catchUp };
}

export function afterIdling(progress: Progress): Progress {
  return progress.catchUp.retryAt === NEXT_SYNC ? progress : { ...progress, catchUp: INITIAL_LANE };
}

/** The progress after a window is stored or set aside. `isFinished` is whether that completed a live sync. */
export function afterWindow(progress: Progress, window: Window, isFinished: boolean, wasSetAside: boolean): Progress {
  const name = laneOf(window);
  const { wasTooLarge, searchMs } = progress[name];
  const lane: Lane = {
    ...INITIAL_LANE,
    wasTooLarge,
    searchMs: wasSetAside ? MINUTE : searchMs && Math.min(2 * searchMs, 7 * DAY),
  };
  // After setting a minute aside, catching up waits for the next sync, in case thousands more minutes fail.
  if (name === 'catchUp')
    return { ...progress, isCatchUpsTurn: false, catchUp: { ...lane, retryAt: wasSetAside ? NEXT_SYNC : 0 } };
  if (!isFinished) {
    const covered = window.kind === 'live' ? { from: progress.covered?.from ?? window.from, to: window.to } : null;
    return { ...progress, live: lane, covered };
  }
  const syncsSinceSweep = progress.syncsSinceSweep + 1;
  return {
    ...progress,
    isSyncRequested: false,
    covered: null,
    live: INITIAL_LANE,
    isCatchUpsTurn: true,
    hasSynced: window.kind === 'live',
    syncsSinceSweep,
  };
}

export function afterGivingUp(progress: Progress, lane: 'live' | 'catchUp'): Progress {
  if (lane === 'catchUp') return { ...progress, catchUp: { ...INITIAL_LANE, retryAt: NEXT_SYNC } };
  return { ...progress, isSyncRequested: false, live: { ...INITIAL_LANE, wasTooLarge: progress.live.wasTooLarge } };
}

function withLane(progress: Progress, window: Window, change: Partial<Lane>): Progress {
  const name = laneOf(window);
  return { ...progress, isCatchUpsTurn: false, [name]: { ...progress[name], ...change } };
}

/** Half of a failing window, in whole minutes. The part in the future is not counted, since it holds little to fail. */
function searchWidth({ from, to }: Window, now: number): number {
  return Math.max(floorToMinute((Math.min(to, Math.max(now, from)) - from) / 2), MINUTE);
}

export function afterFailure(
  progress: Progress,
  window: Window,
  error: ApiError,
  now: number,
): [Progress, FailureAction] {
  const lane = progress[laneOf(window)];
  const isNarrowest = window.to - window.from <= NARROWEST_WINDOW_MS;
  const isTooLarge = error.remedy === 'size' || error.remedy === 'timeout';
  if (window.refetch?.reason === 'set aside' && error.mayBeWindow) return [progress, 'set aside'];
  if (isTooLarge && !isNarrowest) return [withLane(progress, window, { wasTooLarge: true }), 'narrow'];
  const isSearching = lane.searchMs !== null && error.mayBeWindow;
  if (isSearching && !isNarrowest)
    return [withLane(progress, window, { searchMs: searchWidth(window, now) }), 'try again'];
  const failures = lane.failures + 1;
  const isRetryable =
    error.remedy !== 'person' && error.remedy !== 'size' && error.retryAfterMs <= LONGEST_PAUSE_IN_A_SYNC_MS;
  if (isRetryable && failures < ATTEMPTS && !isSearching) {
    return [withLane(progress, window, { failures, retryAt: now + backOff(failures, MINUTE) / 2 }), 'try again'];
  }
  return error.mayBeWindow
    ? [withLane(progress, window, { suspect: { window, error } }), 'try again']
    : [progress, 'give up'];
}

/** The progress after a successful check. The fault is in this window, so halve it until one minute is left. */
export function afterCheck(progress: Progress, window: Window, now: number): [Progress, FailureAction] {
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

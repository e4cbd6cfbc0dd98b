import type { AnalyticsOsClient } from '../analyticsos/client.js';
import type { Evaluation } from '../analyticsos/results.js';
import type { CorrectedClock } from '../runtime/corrected-clock.js';
import { letOthersRun } from '../runtime/loop.js';
import type { Db } from '../store/database.js';
import { sourcesSyncedBy } from '../store/sources.js';
import { findSyncState, updateSyncState } from '../store/sync-state.js';
import type { SyncState } from '../store/tables/sync.table.js';
import { advance, learnFrom, oweGaps } from './bookkeeping.js';
import type { Ingester } from './ingest.js';
import { liveEnd } from './owed.js';
import type { Window } from './planner.js';
import type { Tally } from './tally.js';
import type { Gap } from './track-sources.js';
import { adaptWindow } from './windows.js';

export interface Fetching {
  db: Db;
  clock: CorrectedClock;
  client: AnalyticsOsClient;
  ingester: Ingester;
}

/** Above this, commands get a turn between parsing and storing. Below it, the turn would only delay an alert. */
const LARGE_RESPONSE_BYTES = 256 * 1024;

/** Moves the sync past a window. Returns whether that finishes a live sync. */
export async function completeWindow(
  trx: Db,
  clock: CorrectedClock,
  state: SyncState,
  window: Window,
  askedAt: number,
  learnt: Partial<SyncState> = {},
): Promise<boolean> {
  const change = { ...learnt, ...(await advance(trx, { ...state, ...learnt }, window, askedAt)) };
  const isFinished =
    window.kind === 'first' ||
    (window.kind === 'live' &&
      window.bounds.to >= liveEnd({ sources: await sourcesSyncedBy(trx, state.user_id) }, askedAt));
  const success = {
    succeeded_at: askedAt,
    failures: 0,
    failing_since: null,
    error: null,
    clock_offset_ms: clock.offsetMs,
  };
  await updateSyncState(trx, state.user_id, isFinished ? { ...change, ...success } : change);
  return isFinished;
}

/** Fetches and stores one window. The sync moves on in the transaction that stores its last piece, or not at all. */
export async function fetchWindow(
  { clock, client, ingester }: Fetching,
  state: SyncState,
  window: Window,
  wasRefused: boolean,
): Promise<{ tally: Tally; isFinished: boolean } | 'wrong time'> {
  const { user_id, history_from, history_target } = state;
  const { origin, bounds } = window;
  const [ownTime, offsetBefore] = [clock.own.now(), clock.offsetMs];
  const results = await client.results(user_id, bounds.from, bounds.to);
  // Where history ends and news begins must not be set by a clock that has just proved wrong.
  if (window.kind === 'first' && offsetBefore === 0 && clock.offsetMs !== 0) return 'wrong time';
  const askedAt = ownTime + clock.offsetMs;
  if (results.bytes > LARGE_RESPONSE_BYTES) await letOthersRun();
  const window_ms = adaptWindow(state.window_ms, Math.min(window.to, askedAt) - window.from, results.bytes, wasRefused);
  // Overlaps reach into what is the backfill's, which must stay silent, and into what is older than anyone wants.
  const isUnwanted = ({ at }: Evaluation): boolean =>
    window.kind !== 'first' &&
    window.kind !== 'backfill' &&
    at < history_from &&
    at >= Math.min(history_target, bounds.from);
  const evaluations = results.evaluations.filter((evaluation) => !isUnwanted(evaluation));
  let isFinished = false;
  const alongside = async (trx: Db, gaps: Gap[], isLast: boolean): Promise<void> => {
    if (origin === 'live') await oweGaps(trx, state, gaps, window, askedAt);
    if (!isLast) return;
    const current = (await findSyncState(trx, user_id)) as SyncState;
    const learnt = { ...learnFrom(results.evaluations, current, window, clock.now()), window_ms };
    isFinished = await completeWindow(trx, clock, current, window, askedAt, learnt);
  };
  const order = window.kind === 'live' ? 'oldest first' : 'newest first';
  const tally = await ingester.ingest({ ...results, evaluations }, { origin, syncUser: user_id, alongside }, order);
  return { tally, isFinished };
}

import { type AnalyticsOsClient, type FetchedResults, LARGE_RESPONSE_BYTES } from '../analyticsos/client.js';
import type { Evaluation } from '../analyticsos/results.js';
import type { CorrectedClock } from '../runtime/corrected-clock.js';
import { letOthersRun } from '../runtime/loop.js';
import { type Db, write } from '../store/database.js';
import { storeRejections } from '../store/rejections.js';
import { sourcesWithFastClocks } from '../store/sources.js';
import { addRefetches, findSyncState, updateSyncState } from '../store/sync-state.js';
import type { SyncState } from '../store/tables/sync.table.js';
import { liveEnd } from './awaited-evaluations.js';
import type { Ingester } from './ingest.js';
import { emptyCounts, type IngestCounts } from './ingest-counts.js';
import { asRefetches } from './plan-refetches.js';
import type { Window } from './planner.js';
import { learnListing, type Probes } from './probes.js';
import { learnFromReply, recordArrivals, recordWindowDone } from './record-progress.js';
import { keepIdentities } from './source-identities.js';
import type { SourceUpdate } from './track-sources.js';
import { adaptWindow, widthColumnFor } from './windows.js';

export interface FetchContext {
  db: Db;
  clock: CorrectedClock;
  client: AnalyticsOsClient;
  ingester: Ingester;
}

export interface WindowResult {
  counts: IngestCounts;
  /** A live sync has reached the present. */
  isFinished: boolean;
}

/** A reply, with the request that it answers. */
interface Received {
  state: SyncState;
  window: Window;
  results: FetchedResults;
  askedAt: number;
  /** Saves what the reply showed and moves the sync past the window. Returns whether that finishes a live sync. */
  complete(trx: Db, learnt?: Partial<SyncState>): Promise<boolean>;
}

/** Moves the sync past a window. Returns whether that finishes a live sync. */
export async function completeWindow(
  trx: Db,
  clock: CorrectedClock,
  state: SyncState,
  window: Window,
  askedAt: number,
  learnt: Partial<SyncState> = {},
): Promise<boolean> {
  const change = { ...learnt, ...(await recordWindowDone(trx, { ...state, ...learnt }, window, askedAt)) };
  const isFinished =
    window.kind === 'first' ||
    (window.kind === 'live' &&
      window.bounds.to >= liveEnd({ sources: await sourcesWithFastClocks(trx, { user: state.user_id }) }, askedAt));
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

/**
 * A live sync or a refetch may overlap the time before `history_from`. Its evaluations from there are dropped: they are
 * either left to the backfill, which announces nothing, or older than the backfill's target. Those that are older than
 * both the target and the request's bounds did not come from the overlap, and are kept.
 */
function evaluationsToKeep({ state, window, results }: Received): Evaluation[] {
  if (window.kind === 'first' || window.kind === 'backfill') return results.evaluations;
  const oldest = Math.min(state.history_target, window.bounds.from);
  return results.evaluations.filter(({ at }) => at >= state.history_from || at < oldest);
}

async function storeReply({ ingester }: FetchContext, received: Received): Promise<WindowResult> {
  const { state, window, results, askedAt } = received;
  let isFinished = false;
  const inTransaction = async (trx: Db, updates: SourceUpdate[], isLast: boolean): Promise<void> => {
    await recordArrivals(trx, state, updates, window, askedAt);
    if (isLast) isFinished = await received.complete(trx);
  };
  const counts = await ingester.ingest(
    { ...results, evaluations: evaluationsToKeep(received) },
    { origin: window.origin, syncUser: state.user_id, inTransaction },
    window.kind === 'live' ? 'oldest first' : 'newest first',
  );
  return { counts, isFinished };
}

/** Compares a probe's reply with what is stored, and schedules a full fetch of whatever is new. */
async function compareProbe({ db }: FetchContext, probes: Probes, received: Received): Promise<WindowResult> {
  const { state, window, results, askedAt } = received;
  const evaluations = evaluationsToKeep(received);
  const lists_empty = await learnListing(db, state, window, results);
  await keepIdentities(db, evaluations, results.renamed);
  const found = await probes.toFetch(
    db,
    { ...state, ...learnFromReply(evaluations, state, window, askedAt) },
    window,
    evaluations,
  );
  const ranges = found.map((period) => ({ ...period, asks: 'everything' as const }));
  const is_history = window.origin === 'history' ? 1 : 0;
  // A manifest with no readable time cannot be refetched, so if it has an alert its rejection is stored now.
  const unplaced = results.rejections
    .filter(({ hasAlerts }) => hasAlerts)
    .map((rejection) => ({ ...rejection, evaluationId: null, asset: null }));
  return write(db, async (trx): Promise<WindowResult> => {
    await addRefetches(
      trx,
      state.user_id,
      asRefetches('found', ranges, askedAt).map((period) => ({ ...period, is_history })),
    );
    const rejected = await storeRejections(trx, unplaced, { now: askedAt, isNews: true });
    return {
      counts: { ...emptyCounts(), rejected: rejected.length },
      isFinished: await received.complete(trx, { lists_empty }),
    };
  });
}

/**
 * Fetches one window, and stores it or, for a probe, compares it with what is stored. The sync state advances in the
 * last transaction of that work, so a failure never skips results. 'wrong time' means that the caller must plan again.
 */
export async function fetchWindow(
  context: FetchContext,
  probes: Probes,
  state: SyncState,
  window: Window,
  wasTooLarge: boolean,
): Promise<WindowResult | 'wrong time'> {
  const { clock, client } = context;
  const { asks, bounds } = window;
  const [ownTime, offsetBefore] = [clock.own.now(), clock.offsetMs];
  const results = await client.results(state.user_id, bounds.from, bounds.to, asks);
  // The first window sets where history ends and news begins. Discard it if its reply showed that our clock is wrong.
  if (window.kind === 'first' && offsetBefore === 0 && clock.offsetMs !== 0) return 'wrong time';
  const askedAt = ownTime + clock.offsetMs;
  if (results.bytes > LARGE_RESPONSE_BYTES) await letOthersRun();
  const column = widthColumnFor(asks);
  const fitting = adaptWindow(state[column], Math.min(window.to, askedAt) - window.from, results, wasTooLarge);
  // A probe for warnings shares its width with full requests. Its replies are smaller, so it may only narrow that.
  const width = asks === 'warnings' ? Math.min(fitting, state[column]) : fitting;
  const complete = async (trx: Db, more: Partial<SyncState> = {}): Promise<boolean> => {
    const current = (await findSyncState(trx, state.user_id)) as SyncState;
    const learnt = { ...learnFromReply(results.evaluations, current, window, clock.now()), [column]: width, ...more };
    return completeWindow(trx, clock, current, window, askedAt, learnt);
  };
  const received = { state, window, results, askedAt, complete };
  return asks === 'everything' ? storeReply(context, received) : compareProbe(context, probes, received);
}

import type { Asks } from '../analyticsos/results.js';
import { DAY, type Period } from '../runtime/clock.js';
import type { Db } from '../store/database.js';
import { type Unsettled, unsettledEvaluations } from '../store/evaluations.js';
import { sourcesSyncedBy } from '../store/sources.js';
import { pendingRefetches } from '../store/sync-state.js';
import type { Source } from '../store/tables/results.table.js';
import type { Refetch, SyncState } from '../store/tables/sync.table.js';

/** Everything stored about one user's syncing, read once for the planner's pure functions. */
export interface SyncSnapshot {
  state: SyncState;
  refetches: Refetch[];
  sources: Source[];
  /** Evaluations that may still gain warnings (see late-records.ts). Other users' sources are included. */
  unsettled: Unsettled[];
}

/** The time bounds to send to the API, and which kinds of record to ask for. */
export interface FetchRange extends Period {
  asks: Asks;
}

/** How far back late results are searched for. Only holes in a longer backfill are searched further back. */
export const LONGEST_LOOK_BACK_MS = 30 * DAY;

export async function readSyncSnapshot(db: Db, state: SyncState, now: number): Promise<SyncSnapshot> {
  const sources = await sourcesSyncedBy(db, state.user_id);
  const unsettled = await unsettledEvaluations(db, { since: now - LONGEST_LOOK_BACK_MS });
  return { state, sources, unsettled, refetches: await pendingRefetches(db, state.user_id) };
}

/**
 * The request bounds that return a source's evaluations which end in a period. Until it is known whether the API
 * filters on an evaluation's start or its end, the bounds allow for both.
 */
export function boundsFor(
  { filters_on }: SyncState,
  { window_ms }: Pick<Source, 'window_ms'>,
  { from, to }: Period,
): Period {
  return { from: filters_on === 'end' ? from : from - window_ms, to: filters_on === 'start' ? to - window_ms : to };
}

/** The cheapest request that lists every evaluation: a probe, if the API is known to list those that have no alert. */
export function asksToListAll({ lists_empty }: SyncState): Asks {
  return lists_empty ? 'alerts' : 'everything';
}

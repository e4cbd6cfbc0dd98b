import type { Origin } from '../episodes/sightings.js';
import type { Db } from '../store/database.js';
import { sourcesSyncedBy } from '../store/sources.js';
import { refetchesFor, shortenRefetch } from '../store/sync-state.js';
import type { Refetch, SyncState } from '../store/tables/sync.table.js';
import { LOOK_AHEAD_MS, syncStart } from './windows.js';

/** One window to fetch, and how far that takes the sync. */
export interface Plan {
  from: number;
  to: number;
  origin: Origin;
  order: 'oldest first' | 'newest first';
  refetch?: Refetch;
  /** Runs in the transaction that stores the window's last piece, given the state as it is by then. */
  advance(trx: Db, state: SyncState): Promise<Partial<SyncState>>;
}

export interface LivePlan extends Plan {
  reachesPresent: boolean;
}

/** Where a sync that needs several windows has got to. */
export interface Progress {
  from?: number;
  wasRefused: boolean;
}

const SUCCESS = { failures: 0, failing_since: null, error: null };

/** The first sync takes the newest window as history, so that what is active now is known before the backfill. */
function planFirst(state: SyncState, now: number, wasRefused: boolean): LivePlan {
  const from = Math.min(Math.max(now - state.window_ms, state.history_target), now);
  return {
    from,
    to: wasRefused ? now : now + Math.min(state.window_ms, LOOK_AHEAD_MS),
    origin: 'history',
    order: 'newest first',
    reachesPresent: true,
    advance: async () => ({ history_from: from, checked_to: now, swept_at: now, succeeded_at: now, ...SUCCESS }),
  };
}

export async function planLive(db: Db, state: SyncState, progress: Progress, now: number): Promise<LivePlan> {
  if (state.succeeded_at === null) return planFirst(state, now, progress.wasRefused);
  const from = Math.min(progress.from ?? syncStart(state, await sourcesSyncedBy(db, state.user_id), now), now);
  // What was checked before held nothing newer than the cursor, so it adds little to a window however long it is.
  const unchecked = progress.wasRefused ? from : Math.max(from, state.checked_to);
  const to = Math.min(unchecked + state.window_ms, now + LOOK_AHEAD_MS);
  const reachesPresent = to >= now;
  return {
    from,
    to,
    origin: 'live',
    order: 'oldest first',
    reachesPresent,
    advance: async (_trx, current) => ({
      checked_to: Math.min(Math.max(current.checked_to, to), now),
      ...(reachesPresent ? { succeeded_at: now, ...SUCCESS } : {}),
    }),
  };
}

/** The next window of a due refetch, or else of the backfill. Both walk backwards, so recent data comes first. */
export async function planCatchUp(db: Db, state: SyncState, now: number): Promise<Plan | null> {
  if (state.succeeded_at === null) return null;
  const refetch = (await refetchesFor(db, state.user_id)).find(({ due_at }) => due_at <= now);
  if (refetch) {
    const from = Math.max(refetch.to_at - state.window_ms, refetch.from_at);
    return {
      from,
      to: refetch.to_at,
      origin: refetch.is_history ? 'history' : 'live',
      order: 'newest first',
      refetch,
      async advance(trx) {
        await shortenRefetch(trx, refetch, from);
        return { catch_up_error: null };
      },
    };
  }
  if (state.history_from <= state.history_target) return null;
  const from = Math.max(state.history_from - state.window_ms, state.history_target);
  return {
    from,
    to: state.history_from,
    origin: 'history',
    order: 'newest first',
    advance: async (_trx, current) => ({ history_from: Math.min(current.history_from, from), catch_up_error: null }),
  };
}

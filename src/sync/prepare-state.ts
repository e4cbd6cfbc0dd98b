import { type Db, write } from '../store/database.js';
import { addSyncState, findSyncState, updateSyncState } from '../store/sync-state.js';
import type { SyncState } from '../store/tables/sync.table.js';
import { FIRST_WINDOW_MS } from './windows.js';

/** Starts the state of a user never synced before, and deepens the backfill if the setting has grown. */
export async function prepareSyncState(db: Db, user: string, now: number, backfillMs: number): Promise<SyncState> {
  const history_target = Math.max(0, now - backfillMs);
  const known = await findSyncState(db, user);
  if (known && known.history_target <= history_target) return known;
  await write(db, async (trx) => {
    if (known) return updateSyncState(trx, user, { history_target });
    await addSyncState(trx, {
      user_id: user,
      cursor_at: null,
      checked_to: now,
      history_from: now,
      history_target,
      window_ms: FIRST_WINDOW_MS,
      probe_ms: FIRST_WINDOW_MS,
      lists_empty: null,
      recent_at: 0,
      holes_at: now,
      old_holes_at: now,
      longest_evaluation_ms: 0,
      filters_on: null,
      clock_offset_ms: 0,
      swept_at: now,
      deep_swept_at: null,
      succeeded_at: null,
      failures: 0,
      failing_since: null,
      error: null,
      catch_up_error: null,
      not_before: 0,
    });
  });
  return (await findSyncState(db, user)) as SyncState;
}

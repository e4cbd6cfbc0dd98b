import type { Flag } from './results.table.js';

export interface SyncState {
  user_id: string;
  /** The newest stored result. */
  cursor_at: number | null;
  /** Everything from `history_from` up to here has been asked for. */
  checked_to: number;
  history_from: number;
  /** The backfill walks `history_from` back to here. */
  history_target: number;
  window_ms: number;
  longest_evaluation_ms: number;
  swept_at: number;
  succeeded_at: number | null;
  failures: number;
  failing_since: number | null;
  error: string | null;
  /** Why the backfill or a refetch is stuck, though live results may be arriving. */
  catch_up_error: string | null;
  /** From Retry-After. */
  not_before: number;
}

/** A period to ask for again, newest first: `to_at` moves down as it is stored. */
export interface Refetch {
  id: number;
  user_id: string;
  from_at: number;
  to_at: number;
  due_at: number;
  is_history: Flag;
}

export interface SyncTables {
  sync_state: SyncState;
  refetches: Refetch;
}

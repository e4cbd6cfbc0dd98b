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
  /** Which of an evaluation's times the API applies a request's bounds to; null until a reply has shown it. */
  filters_on: 'start' | 'end' | null;
  /** How far this machine's clock was behind the API's, if that was enough to matter. */
  clock_offset_ms: number;
  swept_at: number;
  deep_swept_at: number | null;
  succeeded_at: number | null;
  failures: number;
  failing_since: number | null;
  error: string | null;
  /** Why the backfill or an owed period is stuck, though live results may be arriving. */
  catch_up_error: string | null;
  /** From Retry-After. */
  not_before: number;
}

/** A period that has still to be asked for. It is fetched newest first: `to_at` moves down from `end_at`. */
export interface OwedPeriod {
  id: number;
  user_id: string;
  /**
   * `awaited`: where a source's next evaluation should be. `gap`: a hole in a source's pace. `asked`: `sync --since`.
   * `set aside`: a minute that the API cannot serve, which every other request steps over.
   */
  reason: 'awaited' | 'gap' | 'asked' | 'sweep' | 'set aside' | 'deep sweep';
  from_at: number;
  to_at: number;
  end_at: number;
  due_at: number;
  /** How often it has been asked for already. */
  looks: number;
  is_history: Flag;
}

export interface SyncTables {
  sync_state: SyncState;
  refetches: OwedPeriod;
}

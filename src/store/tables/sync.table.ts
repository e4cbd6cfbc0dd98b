import type { Asks } from '../../analyticsos/results.js';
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
  /** The width of a window that asks for alerts alone. */
  probe_ms: number;
  /** Whether the API lists an evaluation that has nothing of the kinds asked for; null until a reply has shown it. */
  lists_empty: Flag | null;
  longest_evaluation_ms: number;
  /** Which of an evaluation's times the API applies a request's bounds to; null until a reply has shown it. */
  filters_on: 'start' | 'end' | null;
  /** How far this machine's clock was behind the API's, if that was enough to matter. */
  clock_offset_ms: number;
  /** When each round of looks was last taken on. */
  recent_at: number;
  holes_at: number;
  old_holes_at: number;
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
   * `found`: what a probe has shown to be unstored. `awaited`: where a source's next evaluation should be.
   * `gap`: a hole that has just opened, or begun to fill. `recent`: what has just arrived. `asked`: `sync --since`.
   * `set aside`: a minute that the API cannot serve, which every other request steps over.
   */
  reason: 'found' | 'awaited' | 'gap' | 'recent' | 'hole' | 'set aside' | 'asked' | 'sweep' | 'old hole' | 'deep sweep';
  asks: Asks;
  from_at: number;
  to_at: number;
  end_at: number;
  due_at: number;
  /** How often it has been asked for already. */
  looks: number;
  is_history: Flag;
}

/** The bounds of evaluations that a sync has lately brought, kept until they have been read a second time. */
export interface Arrival {
  user_id: string;
  received_at: number;
  from_at: number;
  to_at: number;
}

export interface SyncTables {
  arrivals: Arrival;
  sync_state: SyncState;
  refetches: OwedPeriod;
}

import type { Asks } from '../../analyticsos/results.js';
import type { Flag } from './results.table.js';

/** How far one user's sync has got, what it has learnt about the API, and how it is failing. */
export interface SyncState {
  user_id: string;
  /** The time of the newest stored result. */
  cursor_at: number | null;
  /** Everything from `history_from` up to this time has been requested. */
  checked_to: number;
  history_from: number;
  /** The backfill moves `history_from` back until it reaches this time. */
  history_target: number;
  /** The width of the period that one request covers, unless it asks for alerts alone. */
  window_ms: number;
  /** The width of the period that a request for alerts alone covers. */
  probe_ms: number;
  /** Whether the API lists an evaluation that has nothing of the kinds asked for; null until a reply has shown it. */
  lists_empty: Flag | null;
  longest_evaluation_ms: number;
  /** Which of an evaluation's times the API applies a request's bounds to; null until a reply has shown it. */
  filters_on: 'start' | 'end' | null;
  /** How far this machine's clock was behind the API's, if that was enough to matter. */
  clock_offset_ms: number;
  /** When `recent` refetches were last scheduled. The next four fields are the same for the other periodic kinds. */
  recent_at: number;
  holes_at: number;
  old_holes_at: number;
  swept_at: number;
  deep_swept_at: number | null;
  succeeded_at: number | null;
  failures: number;
  failing_since: number | null;
  error: string | null;
  /** Why the backfill or a refetch is stuck, though live results may be arriving. */
  catch_up_error: string | null;
  /** No request is made before this time, which comes from Retry-After. */
  not_before: number;
}

/** A period that is to be fetched again. It is fetched newest first: `to_at` moves down from `end_at`. */
export interface Refetch {
  id: number;
  user_id: string;
  /**
   * `found`: a probe showed results that are not stored.
   * `awaited`: a source's next evaluation should be in the period.
   * `gap`: a hole has just opened, or begun to fill.
   * `recent`: results have just arrived, and are read a second time.
   * `hole`, `old hole`: a periodic retry of a period for which a source has no evaluations.
   * `sweep`, `deep sweep`: a periodic search for late results.
   * `asked`: someone ran `sync --since`.
   * `set aside`: a minute that the API cannot serve, which every other request skips.
   */
  reason: 'found' | 'awaited' | 'gap' | 'recent' | 'hole' | 'set aside' | 'asked' | 'sweep' | 'old hole' | 'deep sweep';
  asks: Asks;
  from_at: number;
  to_at: number;
  end_at: number;
  due_at: number;
  /** How often the period has been requested already. */
  looks: number;
  is_history: Flag;
}

/** The period of evaluations that a sync has recently fetched, kept until it has been fetched a second time. */
export interface Arrival {
  user_id: string;
  received_at: number;
  from_at: number;
  to_at: number;
}

export interface SyncTables {
  /** The recently fetched periods that are still to be read a second time. */
  arrivals: Arrival;
  /** Each user's cursor, backfill, timers and failures. */
  sync_state: SyncState;
  /** The periods that are waiting to be fetched again. */
  refetches: Refetch;
}

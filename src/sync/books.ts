import type { Asks } from '../analyticsos/results.js';
import { DAY, type Period } from '../runtime/clock.js';
import type { Db } from '../store/database.js';
import { type Unsettled, unsettledEvaluations } from '../store/evaluations.js';
import { sourcesSyncedBy } from '../store/sources.js';
import { owedPeriods } from '../store/sync-state.js';
import type { Source } from '../store/tables/results.table.js';
import type { OwedPeriod, SyncState } from '../store/tables/sync.table.js';

/** What is stored about one user's syncing. */
export interface Books {
  state: SyncState;
  owed: OwedPeriod[];
  sources: Source[];
  unsettled: Unsettled[];
}

/** A period to ask for, in the API's terms, and what to ask it for. */
export interface Look extends Period {
  asks: Asks;
}

/** Nothing older is looked for, unless a hole shows there. */
export const LONGEST_WAIT_MS = 30 * DAY;

export async function readBooks(db: Db, state: SyncState, now: number): Promise<Books> {
  const sources = await sourcesSyncedBy(db, state.user_id);
  const unsettled = await unsettledEvaluations(db, { since: now - LONGEST_WAIT_MS });
  return { state, sources, unsettled, owed: await owedPeriods(db, state.user_id) };
}

/** The bounds that find a source's evaluations which end in a period, whichever of their times the API goes by. */
export function boundsFor(
  { filters_on }: SyncState,
  { window_ms }: Pick<Source, 'window_ms'>,
  { from, to }: Period,
): Period {
  return { from: filters_on === 'end' ? from : from - window_ms, to: filters_on === 'start' ? to - window_ms : to };
}

/** The least that must be asked for to learn of every evaluation in a period. */
export function toListAll({ lists_empty }: SyncState): Asks {
  return lists_empty ? 'alerts' : 'everything';
}

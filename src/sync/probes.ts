import type { Evaluation, Results } from '../analyticsos/results.js';
import { type Period, SECOND } from '../runtime/clock.js';
import { groupBy, idsOf } from '../runtime/collections.js';
import { merged, spanOf } from '../runtime/periods.js';
import type { Db } from '../store/database.js';
import { evaluationTimes } from '../store/evaluations.js';
import { sourceKey, sourcesSyncedBy } from '../store/sources.js';
import type { SyncState } from '../store/tables/sync.table.js';
import { findUnstored } from '../store/unstored.js';
import { boundsFor } from './books.js';
import type { Window } from './planner.js';
import { tidy } from './tidy.js';

/**
 * A probe leaves out the calculations, which are most of a reply. Nothing is stored from it, since an evaluation
 * without them could pass for clean: it only shows what to fetch in full.
 */

const MOST_REMEMBERED = 10_000;
/** What can never be stored is found by every probe, and must not bring a wide fetch each time. */
const WIDEN_EVERY = 48;

export class Probes {
  /** How often each evaluation has been found unstored. */
  readonly #finds = new Map<string, number>();

  /** The periods that hold what a probe's reply has and the database lacks. */
  async toFetch(db: Db, state: SyncState, { bounds }: Window, evaluations: Evaluation[]): Promise<Period[]> {
    const unstored = await findUnstored(db, tidy(evaluations));
    if (this.#finds.size > MOST_REMEMBERED) this.#finds.clear();
    // A source's backlog is fetched in one piece, so that its spells are seen whole.
    const periods = [...groupBy(unstored, sourceKey).values()].map((own) =>
      spanOf(own.flatMap((evaluation) => this.#placeOf(evaluation, state, bounds)).flatMap(Object.values)),
    );
    return merged(periods);
  }

  #placeOf(evaluation: Evaluation, state: SyncState, probed: Period): Period {
    const { at, startedAt, alerts, predictions } = evaluation;
    const key = `${sourceKey(evaluation)} ${at} ${alerts.length + predictions.length}`;
    const finds = (this.#finds.get(key) ?? 0) + 1;
    this.#finds.set(key, finds);
    // Asking by its own times did not bring it, so the API goes by another. The probe's bounds are sure to.
    if (finds % WIDEN_EVERY === 2) return probed;
    return boundsFor(state, { window_ms: Math.max(0, at - (startedAt ?? at)) }, { from: at - SECOND, to: at + SECOND });
  }
}

/** Whether the API lists an evaluation that has nothing of the kinds asked for, as far as this probe shows. */
export async function learnListing(
  db: Db,
  state: SyncState,
  { bounds }: Window,
  { evaluations }: Pick<Results, 'evaluations'>,
): Promise<SyncState['lists_empty']> {
  const isEmpty = ({ calculations, alerts, predictions, rejections }: Evaluation): boolean =>
    calculations.length + alerts.length + predictions.length + rejections.length === 0;
  if (evaluations.some(isEmpty)) return 1;
  if (state.lists_empty !== 1) return state.lists_empty;
  const listed = new Set(evaluations.map(({ at }) => at));
  const surely = { from: bounds.from + state.longest_evaluation_ms + SECOND, to: bounds.to - SECOND };
  const stored = await evaluationTimes(db, idsOf(await sourcesSyncedBy(db, state.user_id)), surely);
  return stored.filter(({ at }) => !listed.has(at)).length > listed.size ? 0 : 1;
}

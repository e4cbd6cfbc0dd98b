import type { Evaluation, Results } from '../analyticsos/results.js';
import { type Period, SECOND } from '../runtime/clock.js';
import { groupBy, idsOf } from '../runtime/collections.js';
import { merged, spanOf } from '../runtime/periods.js';
import type { Db } from '../store/database.js';
import { evaluationTimes } from '../store/evaluations.js';
import { sourceKey, sourcesSyncedBy } from '../store/sources.js';
import type { SyncState } from '../store/tables/sync.table.js';
import { findUnstored } from '../store/unstored.js';
import { deduplicate } from './deduplicate.js';
import type { Window } from './planner.js';
import { boundsFor } from './snapshot.js';

/**
 * A probe is a request that leaves out the calculations, which are most of a reply. Its evaluations are never stored,
 * since an incomplete evaluation could pass for clean. A probe only shows which periods to fetch in full.
 */

const MOST_REMEMBERED = 10_000;
/**
 * When a second probe shows an evaluation to be unstored, that probe's whole period is fetched. One that can never be
 * stored shows in every probe, so this wide fetch is repeated only once in this many probes.
 */
const WIDEN_EVERY = 48;

export class Probes {
  /** How many probes have shown each evaluation to be unstored. */
  readonly #timesUnstored = new Map<string, number>();

  /** The periods to fetch in full: where a probe's reply has an evaluation or a warning that is not stored. */
  async toFetch(db: Db, state: SyncState, { bounds }: Window, evaluations: Evaluation[]): Promise<Period[]> {
    const unstored = await findUnstored(db, deduplicate(evaluations));
    if (this.#timesUnstored.size > MOST_REMEMBERED) this.#timesUnstored.clear();
    // One period for each source, so that the episode rules see its whole backlog together.
    const periods = [...groupBy(unstored, sourceKey).values()].map((own) =>
      spanOf(own.flatMap((evaluation) => this.#periodFor(evaluation, state, bounds)).flatMap(Object.values)),
    );
    return merged(periods);
  }

  #periodFor(evaluation: Evaluation, state: SyncState, probed: Period): Period {
    const { at, startedAt, alerts, predictions } = evaluation;
    const key = `${sourceKey(evaluation)} ${at} ${alerts.length + predictions.length}`;
    const count = (this.#timesUnstored.get(key) ?? 0) + 1;
    this.#timesUnstored.set(key, count);
    // Still unstored after a fetch by its own times, so the API must filter on another time. Use the probe's bounds,
    // which are known to return it.
    if (count % WIDEN_EVERY === 2) return probed;
    return boundsFor(state, { window_ms: Math.max(0, at - (startedAt ?? at)) }, { from: at - SECOND, to: at + SECOND });
  }
}

/**
 * Learns whether the API lists evaluations that have no record of the requested kinds. One such evaluation in a reply
 * shows that it does. That is unlearnt if a probe leaves out more stored evaluations than it lists.
 */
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
  const wellWithinBounds = { from: bounds.from + state.longest_evaluation_ms + SECOND, to: bounds.to - SECOND };
  const stored = await evaluationTimes(db, idsOf(await sourcesSyncedBy(db, state.user_id)), wellWithinBounds);
  return stored.filter(({ at }) => !listed.has(at)).length > listed.size ? 0 : 1;
}

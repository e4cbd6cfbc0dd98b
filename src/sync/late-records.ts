import { HOUR } from '../runtime/clock.js';
import { idsOf } from '../runtime/collections.js';
import type { Db } from '../store/database.js';
import { type StoredEvaluation, unsettle } from '../store/evaluations.js';
import { updateWhere } from '../store/rows.js';
import type { Source } from '../store/tables/results.table.js';

/**
 * Some sources publish an evaluation's calculations first and add its warnings later. Until then it looks clean, so
 * once a source has been seen to do that, its evaluations count as clean only when they have had time to settle.
 */

/** A record added later than this is a correction, and no habit of the source's. */
const LONGEST_LAG_MS = HOUR;
const WAIT_FACTOR = 1.5;
/** One slow delivery is forgotten over the next few quick ones. */
const LAG_DECAY = 0.9;

function nextLag(
  { records_lag_ms: known, last_at }: Source,
  own: StoredEvaluation[],
  gained: StoredEvaluation[],
  now: number,
): number | null {
  const ages = gained.map(({ known }) => now - (known?.received_at ?? 0)).filter((age) => age <= LONGEST_LAG_MS);
  if (ages.length > 0) return Math.round(Math.max(Math.min(...ages), (known ?? 0) * LAG_DECAY));
  const newest = own.at(-1) as StoredEvaluation;
  const cameTogether = !newest.known && newest.evaluation.alerts.length > 0 && newest.evaluation.at > (last_at ?? 0);
  // After downtime even the newest may have had time to gain its alerts.
  return cameTogether && own.filter((one) => !one.known).length === 1 && now - newest.evaluation.at < (known ?? 0)
    ? null
    : known;
}

/**
 * `own` are one source's evaluations in these results, and `gained` those of them that were stored already and have
 * gained a warning. Returns the source's lag, and the evaluations that have now settled.
 */
export async function followLateRecords(
  trx: Db,
  source: Source,
  own: StoredEvaluation[],
  gained: StoredEvaluation[],
  now: number,
): Promise<{ lagMs: number | null; settled: StoredEvaluation[] }> {
  const lagMs = nextLag(source, own, gained, now);
  const waitMs = Math.round((lagMs ?? 0) * WAIT_FACTOR);
  // Whatever came no later than an evaluation that now has its warnings has had as long to get its own.
  const completeTo = Math.max(0, ...gained.map(({ known }) => known?.received_at ?? 0));
  const settled = own.filter(
    ({ known, evaluation }) =>
      known?.settles_at != null &&
      (known.settles_at <= now ||
        ((known.received_at ?? 0) <= completeTo && evaluation.at <= (gained.at(-1)?.evaluation.at ?? 0))),
  );
  await updateWhere(trx, 'evaluations', 'id', idsOf(settled), { settles_at: null });
  if (lagMs === null) return { lagMs, settled };
  await updateWhere(trx, 'evaluations', 'id', idsOf(own.filter(({ known }) => !known)), { settles_at: now + waitMs });
  const last = gained.at(-1);
  if (last && lagMs > (source.records_lag_ms ?? 0)) await unsettle(trx, source.id, last.evaluation.at, waitMs, now);
  return { lagMs, settled };
}

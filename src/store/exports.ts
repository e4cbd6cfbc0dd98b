import { sql } from 'kysely';
import { idsOf } from '../runtime/collections.js';
import { type Db, isAmong } from './database.js';
import type { Value } from './dialects/bulk.js';

export type ResultKind = 'calculations' | 'alerts' | 'predictions';
export type ExportRow = Record<string, Value> & { at: number; node_id: number };

const SELECTIONS: Record<ResultKind, string> = {
  calculations: `p10 as result_10, p30 as result_30, p50 as result_50, p70 as result_70, p90 as result_90,
    min as result_min, max as result_max, (select name from units where units.id = units_id) as units`,
  alerts: `result_percentage, rule_percentage, rule_set, rule_left_value, rule_left_inclusive, rule_right_value,
    rule_right_inclusive, units, rule_message`,
  predictions:
    'threshold_name, threshold_type, threshold_value, units, soonest, likely, latest, rough, lead_time_message',
};

const ROWS_A_BATCH = 2000;
const MOST_EVALUATIONS_A_BATCH = 500;

/**
 * Yields stored results oldest first, in batches small enough to leave the one SQLite connection free for other work.
 */
export async function* exportBatches(
  db: Db,
  kind: ResultKind,
  scope: { nodeIds: number[]; sourceIds: number[]; from: number; to: number },
): AsyncGenerator<ExportRow[]> {
  const { nodeIds, sourceIds, to } = scope;
  const size = Math.min(Math.ceil((ROWS_A_BATCH * sourceIds.length) / nodeIds.length), MOST_EVALUATIONS_A_BATCH);
  for (let last = { at: scope.from, id: 0 }; ; ) {
    const evaluations = await db
      .selectFrom('evaluations')
      .select(['id', 'at'])
      // With several sources, `+ 0` forces the time index, which saves sorting the whole period for each batch.
      .where(
        sourceIds.length === 1
          ? isAmong('source_id', sourceIds)
          : sql<boolean>`source_id + 0 in (${sql.join(sourceIds.map(sql.lit))})`,
      )
      .where('at', '>=', last.at)
      .where('at', '<=', to)
      .where(sql<boolean>`(at > ${last.at} or id > ${last.id})`)
      .orderBy('at')
      .orderBy('id')
      .limit(size)
      .execute();
    if (evaluations.length === 0) return;
    const { rows } = await sql<ExportRow>`
      select e.at, r.node_id, ${sql.raw(SELECTIONS[kind])} from evaluations e cross join ${sql.table(kind)} r
      where ${isAmong('e.id', idsOf(evaluations))} and r.evaluation_id = e.id
        and r.node_id + 0 in (${sql.join(nodeIds.map(sql.lit))})
      order by e.at, r.node_id`.execute(db);
    yield rows;
    last = evaluations.at(-1) as typeof last;
  }
}

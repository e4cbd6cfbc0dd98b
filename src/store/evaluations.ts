import { idsOf } from '../runtime/collections.js';
import type { Identified } from './catalog.js';
import { type Db, isAmong } from './database.js';
import { insertFlat, type Value } from './dialects/bulk.js';
import { prepared } from './prepared.js';
import { nextId } from './rows.js';

export interface StoredEvaluation extends Identified {
  id: number;
  /** How many calculations it had before; null when the evaluation is new. */
  knownCalculations: number | null;
}

const EVALUATIONS = {
  table: 'evaluations',
  columns: ['id', 'source_id', 'at', 'started_at', 'calculation_count', 'extra'],
} as const;

const evaluationsBetween = prepared((db, from: number, to: number) =>
  db
    .selectFrom('evaluations')
    .select(['id', 'source_id', 'at', 'calculation_count'])
    .where('at', '>=', from)
    .where('at', '<=', to),
);

/** Finds or adds each evaluation's row. They come oldest first, each once. */
export async function storeEvaluations(trx: Db, evaluations: Identified[]): Promise<StoredEvaluation[]> {
  const first = evaluations[0];
  const last = evaluations.at(-1);
  if (!first || !last) return [];
  const rows = await evaluationsBetween(trx, first.evaluation.at, last.evaluation.at);
  const known = new Map(rows.map((row) => [`${row.source_id} ${row.at}`, row]));
  let id = await nextId(trx, 'evaluations');
  const values: Value[] = [];
  const stored = evaluations.map(({ evaluation, sourceId, nodeIds }) => {
    const row = known.get(`${sourceId} ${evaluation.at}`);
    if (row) return { evaluation, sourceId, nodeIds, id: row.id, knownCalculations: row.calculation_count };
    values.push(id, sourceId, evaluation.at, evaluation.startedAt, evaluation.calculations.length, evaluation.extra);
    return { evaluation, sourceId, nodeIds, id: id++, knownCalculations: null };
  });
  await insertFlat(trx, EVALUATIONS, values);
  return stored;
}

const newestOf = prepared((db, sourceId: number, count: number) =>
  db.selectFrom('evaluations').select('at').where('source_id', '=', sourceId).orderBy('at', 'desc').limit(count),
);

export async function recentEvaluationTimes(db: Db, sourceId: number, count: number): Promise<number[]> {
  return (await newestOf(db, sourceId, count)).map(({ at }) => at);
}

export async function earliestEvaluationTime(db: Db): Promise<number | null> {
  const row = await db.selectFrom('evaluations').select('at').orderBy('at').limit(1).executeTakeFirst();
  return row?.at ?? null;
}

/** Deletes the oldest evaluations before `before`, with their results. Returns how many. Rollups stay. */
export async function pruneEvaluations(trx: Db, before: number, mostCalculations: number): Promise<number> {
  const oldest = await trx
    .selectFrom('evaluations')
    .select(['id', 'source_id', 'at', 'calculation_count'])
    .where('at', '<', before)
    .orderBy('at')
    .limit(500)
    .execute();
  let calculations = 0;
  const batch = oldest.filter((row) => {
    const fits = calculations < mostCalculations;
    calculations += row.calculation_count;
    return fits;
  });
  if (batch.length === 0) return 0;
  const ids = idsOf(batch);
  const predictions = trx.selectFrom('predictions').select('id').where(isAmong('evaluation_id', ids));
  await trx
    .deleteFrom('predictive_threshold_cdf_result')
    .where('predictivethreshold_result_data', 'in', predictions)
    .execute();
  for (const table of ['calculations', 'alerts', 'predictions', 'rejected_records'] as const) {
    await trx.deleteFrom(table).where(isAmong('evaluation_id', ids)).execute();
  }
  await trx.deleteFrom('evaluations').where(isAmong('id', ids)).execute();
  for (const [sourceId, at] of new Map(batch.map((row) => [row.source_id, row.at]))) {
    await trx.updateTable('sources').set({ pruned_to: at }).where('id', '=', sourceId).execute();
  }
  return batch.length;
}

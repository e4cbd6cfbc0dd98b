import { type SelectQueryBuilder, sql } from 'kysely';
import type { Period } from '../runtime/clock.js';
import { idsOf } from '../runtime/collections.js';
import type { IdentifiedEvaluation } from './catalog.js';
import { addToTotals } from './counts.js';
import { type Db, isAmong, type Tables } from './database.js';
import { insertFlat, type Value } from './dialects/bulk.js';
import { type Bind, prepared } from './prepared.js';
import { nextId } from './rows.js';
import type { EvaluationRow } from './tables/results.table.js';

type KnownEvaluation = Omit<EvaluationRow, 'started_at' | 'extra'>;

export interface FoundEvaluation extends IdentifiedEvaluation {
  /** The evaluation's row as it was before these results; undefined if the evaluation is new. */
  known: KnownEvaluation | undefined;
}

export interface StoredEvaluation extends FoundEvaluation {
  id: number;
}

const EVALUATIONS = {
  table: 'evaluations',
  columns: ['id', 'source_id', 'at', 'started_at', 'calculation_count', 'extra', 'received_at'],
} as const;

export const evaluationsBetween = prepared((db, bind: Bind<Period>) =>
  db
    .selectFrom('evaluations')
    .select(['id', 'source_id', 'at', 'calculation_count', 'received_at', 'settles_at', 'misdated'])
    .where('at', '>=', bind('from'))
    .where('at', '<=', bind('to')),
);

/** Looks up each evaluation's stored row. `evaluations` must be oldest first, without duplicates. */
export async function findEvaluations(trx: Db, evaluations: IdentifiedEvaluation[]): Promise<FoundEvaluation[]> {
  const [first, last] = [evaluations[0], evaluations.at(-1)];
  if (!first || !last) return [];
  const rows = await evaluationsBetween(trx, { from: first.evaluation.at, to: last.evaluation.at });
  const known = new Map(rows.map((row) => [`${row.source_id} ${row.at}`, row]));
  return evaluations.map(({ evaluation, sourceId, nodeIds }) => {
    return { evaluation, sourceId, nodeIds, known: known.get(`${sourceId} ${evaluation.at}`) };
  });
}

/** Inserts the evaluations that are new, and returns them all with their IDs. */
export async function storeEvaluations(
  trx: Db,
  evaluations: FoundEvaluation[],
  now: number,
): Promise<StoredEvaluation[]> {
  let id = evaluations.every(({ known }) => known) ? 0 : await nextId(trx, 'evaluations');
  const values: Value[] = [];
  const stored = evaluations.map(({ evaluation, sourceId, nodeIds, known }) => {
    const { at, startedAt, calculations, extra } = evaluation;
    if (!known) values.push(id, sourceId, at, startedAt, calculations.length, extra, now);
    return { evaluation, sourceId, nodeIds, known, id: known?.id ?? id++ };
  });
  await insertFlat(trx, EVALUATIONS, values);
  return stored;
}

interface EvaluationTime {
  source_id: number;
  at: number;
}

function timesIn(
  db: Db,
  sourceIds: number[],
  { from, to }: Period,
): SelectQueryBuilder<Tables, 'evaluations', EvaluationTime> {
  return db
    .selectFrom('evaluations')
    .select(['source_id', 'at'])
    .where(isAmong('source_id', sourceIds))
    .where('at', '>=', from)
    .where('at', '<=', to)
    .where('misdated', 'is', null);
}

/** The evaluations of these sources in a period, oldest first. */
export function evaluationTimes(db: Db, sourceIds: number[], period: Period): Promise<EvaluationTime[]> {
  return timesIn(db, sourceIds, period).orderBy('at').execute();
}

export async function hasEvaluationIn(db: Db, sourceId: number, period: Period): Promise<boolean> {
  return (await timesIn(db, [sourceId], period).limit(1).execute()).length > 0;
}

const MOST_LONG_STEPS = 2000;

/**
 * The periods between a source's consecutive evaluations that are longer than `ms` and end after `from`. Oldest first.
 */
export async function longSteps(db: Db, sourceId: number, from: number, ms: number): Promise<Period[]> {
  const { rows } = await sql<Period>`
    select previous as "from", at as "to" from (
      select at, lag(at) over (order by at) as previous from evaluations where source_id = ${sourceId}
        and at >= coalesce((select max(at) from evaluations where source_id = ${sourceId} and at < ${from}), ${from})
    ) steps where at - previous > ${ms} order by at desc limit ${MOST_LONG_STEPS}`.execute(db);
  return rows.reverse();
}

/** Whether one of these sources' evaluations in a period lacks a node that its source has ever had. */
export async function hasShortEvaluation(db: Db, sourceIds: number[], period: Period): Promise<boolean> {
  const nodes = sql<number>`(select count(*) from latest_values v where v.source_id = evaluations.source_id)`;
  return (await timesIn(db, sourceIds, period).where('calculation_count', '<', nodes).limit(1).execute()).length > 0;
}

/**
 * After a source's clock has been set back by `byMs`: marks its evaluations from `at` on as misdated, and moves the
 * times of its latest values back by as much.
 */
export async function markMisdated(trx: Db, sourceId: number, at: number, byMs: number): Promise<void> {
  await trx
    .updateTable('evaluations')
    .set({ misdated: 1 })
    .where('source_id', '=', sourceId)
    .where('at', '>=', at)
    .execute();
  await trx
    .updateTable('latest_values')
    .set(({ eb }) => ({ at: eb('at', '-', byMs) }))
    .where('source_id', '=', sourceId)
    .execute();
}

/**
 * Sets `settles_at` to `waitMs` after arrival, on the source's evaluations after `after` for which that is in the
 * future.
 */
export async function markUnsettled(
  trx: Db,
  sourceId: number,
  after: number,
  waitMs: number,
  now: number,
): Promise<void> {
  await trx
    .updateTable('evaluations')
    .set(({ eb }) => ({ settles_at: eb('received_at', '+', waitMs) }))
    .where('source_id', '=', sourceId)
    .where('at', '>', after)
    .where('received_at', '>', now - waitMs)
    .execute();
}

/** The period of one source's evaluations that must be fetched again to settle, and their earliest `settles_at`. */
export interface Unsettled extends Period {
  source_id: number;
  settles_at: number;
}

export const unsettledEvaluations = prepared((db, bind: Bind<{ since: number }>) =>
  db
    .selectFrom('evaluations')
    .select(({ fn }) => [
      'source_id',
      fn.min('at').as('from'),
      fn.max('at').as('to'),
      fn.min('settles_at').as('settles_at'),
    ])
    .where('settles_at', 'is not', null)
    .where('settles_at', '>', bind('since'))
    .groupBy('source_id')
    .$castTo<Unsettled>(),
);

const newestOf = prepared((db, bind: Bind<{ sourceId: number; count: number }>) =>
  db
    .selectFrom('evaluations')
    .select('at')
    .where('source_id', '=', bind('sourceId'))
    .orderBy('at', 'desc')
    .limit(bind('count')),
);

export async function recentEvaluationTimes(db: Db, sourceId: number, count: number): Promise<number[]> {
  return (await newestOf(db, { sourceId, count })).map(({ at }) => at);
}

export async function earliestEvaluationTime(db: Db): Promise<number | null> {
  const row = await db.selectFrom('evaluations').select('at').orderBy('at').limit(1).executeTakeFirst();
  return row?.at ?? null;
}

/** Deletes one batch of the oldest evaluations before `before`, with their results. Returns how many. Rollups stay. */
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
  const deleteFrom = async (table: 'calculations' | 'alerts' | 'predictions' | 'rejected_records'): Promise<number> =>
    Number((await trx.deleteFrom(table).where(isAmong('evaluation_id', ids)).executeTakeFirst()).numDeletedRows);
  await deleteFrom('rejected_records');
  await addToTotals(trx, {
    evaluations: -batch.length,
    calculations: -(await deleteFrom('calculations')),
    alerts: -(await deleteFrom('alerts')),
    predictions: -(await deleteFrom('predictions')),
  });
  await trx.deleteFrom('evaluations').where(isAmong('id', ids)).execute();
  for (const [sourceId, at] of new Map(batch.map((row) => [row.source_id, row.at]))) {
    await trx.updateTable('sources').set({ pruned_to: at }).where('id', '=', sourceId).execute();
  }
  return batch.length;
}

import { sql } from 'kysely';
import type { Alert, Forecast, Prediction } from '../analyticsos/results.js';
import { type Detail, type Episode, ruleOf } from '../episodes/episode.js';
import type { Period } from '../runtime/clock.js';
import { groupBy, idsOf } from '../runtime/collections.js';
import { type Db, isAmong } from './database.js';
import { extremes, insertRows } from './dialects/bulk.js';
import type { StoredEvaluation } from './evaluations.js';
import { addRows } from './rows.js';
import type { RuleKeys } from './rule-keys.js';
import type { Flag, PredictionRow, ThresholdRow } from './tables/results.table.js';

/** An alert or prediction record that was not stored before, with the columns that say where it belongs. */
export interface Warning<Record extends Alert | Prediction = Alert | Prediction> {
  record: Record;
  place: { evaluation_id: number; node_id: number; at: number; rule_key: string };
  /** Format 0001 kept one record for rules that it could not tell apart, and may have dropped this record. */
  wasDropped: boolean;
}

const flag = (value: boolean | null): Flag | null => (value === null ? null : value ? 1 : 0);

async function unstored<Record extends Alert | Prediction>(
  trx: Db,
  table: 'alerts' | 'predictions',
  evaluations: StoredEvaluation[],
  keys: RuleKeys,
): Promise<Warning<Record>[]> {
  const seenBefore = evaluations.filter(({ known, evaluation }) => known && evaluation[table].length > 0);
  const rows =
    seenBefore.length === 0
      ? []
      : await trx
          .selectFrom(table)
          .select(['evaluation_id', 'node_id', 'rule_key'])
          .where(isAmong('evaluation_id', idsOf(seenBefore)))
          .execute();
  const stored = groupBy(rows, ({ evaluation_id, node_id }) => `${evaluation_id} ${node_id}`);
  return evaluations.flatMap(({ id, evaluation, nodeIds, known }) =>
    (evaluation[table] as Record[]).flatMap((record) => {
      const [node_id, rule_key] = [nodeIds.get(record.node) as number, keys.get(record) as string];
      const beside = stored.get(`${id} ${node_id}`) ?? [];
      if (beside.some((row) => row.rule_key === rule_key)) return [];
      const wasDropped = known?.received_at === null && beside.length > 0;
      return [{ record, place: { evaluation_id: id, node_id, at: evaluation.at, rule_key }, wasDropped }];
    }),
  );
}

/** Returns the alerts that were new. */
export async function storeAlerts(trx: Db, evaluations: StoredEvaluation[], keys: RuleKeys): Promise<Warning<Alert>[]> {
  const alerts = await unstored<Alert>(trx, 'alerts', evaluations, keys);
  const rows = alerts.map(({ record, place }) => ({
    ...place,
    result_percentage: record.percentage,
    rule_percentage: record.rulePercentage,
    rule_set: record.ruleSet,
    rule_message: record.message,
    rule_left_value: record.low,
    rule_left_inclusive: flag(record.lowInclusive),
    rule_right_value: record.high,
    rule_right_inclusive: flag(record.highInclusive),
    units: record.units,
  }));
  await addRows(trx, 'alerts', rows);
  return alerts;
}

/** Returns the predictions that were new. */
export async function storePredictions(
  trx: Db,
  evaluations: StoredEvaluation[],
  keys: RuleKeys,
): Promise<Warning<Prediction>[]> {
  const predictions = await unstored<Prediction>(trx, 'predictions', evaluations, keys);
  if (predictions.length === 0) return [];
  const rows = await addRows(
    trx,
    'predictions',
    predictions.map(({ record, place }) => ({
      ...place,
      threshold_name: record.thresholdName,
      threshold_type: record.thresholdType,
      threshold_value: record.threshold,
      lead_time_message: record.message,
      units: record.units,
      soonest: record.range?.soonest ?? null,
      likely: record.range?.likely ?? null,
      latest: record.range?.latest ?? null,
      rough: record.roughAt,
    })),
  );
  const points = predictions.flatMap(({ record }, index) =>
    record.points.map((point) => ({
      predictivethreshold_result_data: (rows[index] as PredictionRow).id,
      threshold_analysis_point: point.point,
      threshold_analysis_point_value: point.value,
      result_timestamp_prediction: point.at,
      result_prediction_time_delta: point.delta,
      result_state: point.state,
      result_state_name: point.stateName,
    })),
  );
  await addRows(trx, 'predictive_threshold_cdf_result', points);
  await storeThresholds(trx, rows);
  return predictions;
}

async function storeThresholds(trx: Db, predictions: PredictionRow[]): Promise<void> {
  const thresholds = [...groupBy(predictions, ruleOf).values()].map((rows): ThresholdRow => {
    const { node_id, rule_key, threshold_type, threshold_value, units, at } = rows.at(-1) as PredictionRow;
    const first_at = (rows[0] as PredictionRow).at;
    return { node_id, rule_key, type: threshold_type, value: threshold_value, units, first_at, last_at: at };
  });
  const { least, greatest } = extremes(trx);
  const onConflict = `on conflict (node_id, rule_key) do update set first_at = ${least}(thresholds.first_at, excluded.first_at),
    last_at = ${greatest}(thresholds.last_at, excluded.last_at), units = coalesce(thresholds.units, excluded.units)`;
  await insertRows(trx, 'thresholds', thresholds, onConflict);
}

export function thresholdsOf(db: Db, nodeIds: number[]): Promise<ThresholdRow[]> {
  return db
    .selectFrom('thresholds')
    .selectAll()
    .where(isAmong('node_id', nodeIds))
    .orderBy('last_at', 'desc')
    .execute();
}

export function latestPrediction(db: Db, threshold: ThresholdRow): Promise<PredictionRow | undefined> {
  return db
    .selectFrom('predictions')
    .selectAll()
    .where('node_id', '=', threshold.node_id)
    .where('at', '=', threshold.last_at)
    .where('rule_key', '=', threshold.rule_key)
    .executeTakeFirst();
}

const MOST_FORECASTS = 5000;

/** The ranges given for one threshold, oldest first; the newest 5,000 if there are more. */
export async function forecastsOf(db: Db, threshold: ThresholdRow, from: number, to: number): Promise<Forecast[]> {
  const rows = await db
    .selectFrom('predictions')
    .select(['at', 'soonest', 'likely', 'latest'])
    .where('node_id', '=', threshold.node_id)
    .where('at', '>=', from)
    .where('at', '<=', to)
    .where('rule_key', '=', threshold.rule_key)
    .where('likely', 'is not', null)
    .orderBy('at', 'desc')
    .limit(MOST_FORECASTS)
    .$castTo<Forecast>()
    .execute();
  return rows.reverse();
}

/** The figures that an episode's rule had in each of one source's stored evaluations, by time. */
export async function detailsOf(
  db: Db,
  { node_id, rule_key, detail }: Episode,
  sourceId: number,
  { from, to }: Period,
): Promise<Map<number, Detail>> {
  const [columns, table] =
    detail.kind === 'alert' ? ['result_percentage', 'alerts'] : ['soonest, likely, latest', 'predictions'];
  const { rows } = await sql<Forecast & { result_percentage: number | null }>`
    select r.at, ${sql.raw(columns)} from ${sql.table(table)} r cross join evaluations e
    where r.node_id = ${node_id} and r.at >= ${from} and r.at <= ${to} and r.rule_key = ${rule_key}
      and e.id = r.evaluation_id and e.source_id = ${sourceId}
      ${detail.kind === 'alert' ? sql`` : sql`and likely is not null`}`.execute(db);
  return new Map(
    rows.map(({ at, result_percentage, ...range }) => [
      at,
      detail.kind === 'alert' ? { ...detail, percentage: result_percentage } : { ...detail, range },
    ]),
  );
}

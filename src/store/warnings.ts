import { type Alert, type CrossingRange, type Prediction, ruleKey } from '../analyticsos/results.js';
import type { Forecast } from '../charts/picture.js';
import type { Episode } from '../episodes/episode.js';
import { ruleOf } from '../episodes/episode.js';
import { groupBy, idsOf } from '../runtime/collections.js';
import { type Db, isAmong } from './database.js';
import { extremes, insertRows } from './dialects/bulk.js';
import type { StoredEvaluation } from './evaluations.js';
import { addRows } from './rows.js';
import type { Flag, PredictionRow, ThresholdRow } from './tables/results.table.js';

/** An alert or prediction record, with where it belongs. */
export interface Warning<Record extends Alert | Prediction = Alert | Prediction> {
  record: Record;
  sourceId: number;
  place: { evaluation_id: number; node_id: number; at: number; rule_key: string };
}

const flag = (value: boolean | null): Flag | null => (value === null ? null : value ? 1 : 0);
const identity = (place: { evaluation_id: number; node_id: number; rule_key: string }): string =>
  `${place.evaluation_id} ${place.node_id} ${place.rule_key}`;

async function unstored<Record extends Alert | Prediction>(
  trx: Db,
  table: 'alerts' | 'predictions',
  evaluations: StoredEvaluation[],
  recordsOf: (stored: StoredEvaluation) => Record[],
): Promise<Warning<Record>[]> {
  const seenBefore = evaluations.filter((stored) => stored.knownCalculations !== null && recordsOf(stored).length > 0);
  const rows =
    seenBefore.length === 0
      ? []
      : await trx
          .selectFrom(table)
          .select(['evaluation_id', 'node_id', 'rule_key'])
          .where(isAmong('evaluation_id', idsOf(seenBefore)))
          .execute();
  const taken = new Set(rows.map(identity));
  return evaluations.flatMap((stored) =>
    recordsOf(stored).flatMap((record) => {
      const node_id = stored.nodeIds.get(record.node) as number;
      const place = { evaluation_id: stored.id, node_id, at: stored.evaluation.at, rule_key: ruleKey(record) };
      if (taken.has(identity(place))) return [];
      taken.add(identity(place));
      return [{ record, sourceId: stored.sourceId, place }];
    }),
  );
}

/** Returns the alerts that were new. */
export async function storeAlerts(trx: Db, evaluations: StoredEvaluation[]): Promise<Warning<Alert>[]> {
  const alerts = await unstored(trx, 'alerts', evaluations, ({ evaluation }) => evaluation.alerts);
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
export async function storePredictions(trx: Db, evaluations: StoredEvaluation[]): Promise<Warning<Prediction>[]> {
  const predictions = await unstored(trx, 'predictions', evaluations, ({ evaluation }) => evaluation.predictions);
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

/** The stored records behind an episode, oldest first. An alert's have no range. */
export async function sightingsOf(db: Db, episode: Episode): Promise<{ at: number; range: CrossingRange | null }[]> {
  const isAlert = episode.kind === 'alert';
  const rows = await db
    .selectFrom(isAlert ? 'alerts' : 'predictions')
    .select(isAlert ? ['at'] : ['at', 'soonest', 'likely', 'latest'])
    .where('node_id', '=', episode.node_id)
    .where('at', '>=', episode.first_at)
    .where('at', '<=', episode.last_at)
    .where('rule_key', '=', episode.rule_key)
    .$if(!isAlert, (query) => query.where('likely', 'is not', null))
    .orderBy('at')
    .$castTo<Forecast>()
    .execute();
  return rows.map(({ at, ...range }) => ({ at, range: isAlert ? null : range }));
}

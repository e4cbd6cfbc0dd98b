import { LONGEST_KEPT_JSON } from '../analyticsos/limits.js';
import { type Alert, type Evaluation, type Prediction, ruleKey } from '../analyticsos/results.js';
import type { Origin, Sighting } from '../episodes/sightings.js';
import type { Period } from '../insight/periods.js';
import { MINUTE } from '../runtime/clock.js';
import { storeCalculations } from '../store/calculations.js';
import type { Catalog, Identified } from '../store/catalog.js';
import type { Db } from '../store/database.js';
import { type StoredEvaluation, storeEvaluations } from '../store/evaluations.js';
import { type PlacedRejection, storeRejections } from '../store/rejections.js';
import { sourcesById } from '../store/sources.js';
import type { Source } from '../store/tables/results.table.js';
import { storeAlerts, storePredictions } from '../store/warnings.js';
import { clip } from '../text/clip.js';
import type { Tally } from './tally.js';
import { detailOf } from './track-episodes.js';
import { trackSources } from './track-sources.js';

export interface Receipt {
  origin: Origin;
  now: number;
  /** Null for an import. */
  syncUser: string | null;
}

/** What storing found, for the episode rules to follow up. */
export interface Stored {
  tally: Tally;
  sightings: Sighting[];
  /** The sources whose episodes may have changed. */
  touched: Source[];
  /** The span of the evaluations that gained something; null if none did. */
  span: Period | null;
  /** The silences that have just ended. */
  gaps: Period[];
}

/** Clocks may differ by this much before a timestamp counts as being in the future. */
export const CLOCK_TOLERANCE_MS = 5 * MINUTE;

function sightingsOf(
  record: Alert | Prediction,
  source_id: number,
  node_id: number,
  at: number,
  isReplay?: boolean,
): Sighting[] {
  const detail = detailOf(record);
  return detail ? [{ at, source_id, node_id, rule_key: ruleKey(record), detail, isReplay }] : [];
}

/** For an evaluation that is not stored, but whose warnings must not be lost. */
function sightingsIn({ evaluation, sourceId, nodeIds }: Identified, at: number, isReplay?: boolean): Sighting[] {
  return [...evaluation.alerts, ...evaluation.predictions].flatMap((record) =>
    sightingsOf(record, sourceId, nodeIds.get(record.node) as number, at, isReplay),
  );
}

function asFutureRejection(evaluation: Evaluation): PlacedRejection {
  const reason = `its timestamp, ${new Date(evaluation.at).toISOString()}, is in the future; check the source's clock`;
  const raw = clip(JSON.stringify(evaluation), LONGEST_KEPT_JSON);
  return { kind: 'manifest', node: null, reason, raw, evaluationId: null, asset: evaluation.asset };
}

function rejectionsIn({ id, evaluation }: StoredEvaluation): PlacedRejection[] {
  return evaluation.rejections.map((rejection) => ({ ...rejection, evaluationId: id, asset: evaluation.asset }));
}

/** `unplaced` are the manifests that could not be read at all. */
export async function storeResults(
  trx: Db,
  catalog: Catalog,
  piece: Evaluation[],
  unplaced: PlacedRejection[],
  { origin, now, syncUser }: Receipt,
): Promise<Stored> {
  const identified = await catalog.identify(trx, piece);
  const sources = await sourcesById(trx, new Set(identified.map(({ sourceId }) => sourceId)));
  const isFuture = ({ evaluation }: Identified): boolean => evaluation.at > now + CLOCK_TOLERANCE_MS;
  const isExpired = ({ evaluation, sourceId }: Identified): boolean =>
    evaluation.at <= (sources.get(sourceId)?.pruned_to ?? 0);
  const expired = identified.filter(isExpired);
  const future = new Map(identified.filter(isFuture).map((one) => [asFutureRejection(one.evaluation), one]));

  const stored = await storeEvaluations(
    trx,
    identified.filter((one) => !isFuture(one) && !isExpired(one)),
  );
  const calculations = await storeCalculations(trx, catalog, stored);
  const alerts = await storeAlerts(trx, stored);
  const predictions = await storePredictions(trx, stored);
  const rejections = [...unplaced, ...future.keys(), ...stored.flatMap(rejectionsIn)];
  const rejected = await storeRejections(trx, rejections, { now, isNews: origin !== 'import' });

  const sightings = [
    ...[...alerts, ...predictions].flatMap(({ record, sourceId, place }) =>
      sightingsOf(record, sourceId, place.node_id, place.at),
    ),
    ...expired.flatMap((one) => sightingsIn(one, one.evaluation.at, true)),
    // The time of a future evaluation is wrong, but its alerts are real: they count as seen now.
    ...rejected.flatMap((rejection) =>
      future.has(rejection) ? sightingsIn(future.get(rejection) as Identified, now) : [],
    ),
  ];
  const changed = stored.filter((one) => one.knownCalculations === null || calculations.has(one));
  const newlySynced = [...sources.values()].filter((source) => syncUser !== null && source.sync_user === null);
  const touchedIds = new Set([
    ...changed.map((one) => one.sourceId),
    ...sightings.map((one) => one.source_id),
    ...newlySynced.map(({ id }) => id),
  ]);
  const touched = [...touchedIds].map((id) => sources.get(id) as Source);
  const gaps = await trackSources(trx, sources, stored, { origin, now, syncUser });
  const tally = {
    evaluations: stored.filter((one) => one.knownCalculations === null).length,
    calculations: [...calculations.values()].reduce((sum, count) => sum + count, 0),
    alerts: alerts.length,
    predictions: predictions.length,
    rejected: rejected.length,
    expired: expired.length,
  };
  const [first, last] = [changed[0], changed.at(-1)];
  const span = first && last ? { from: first.evaluation.at, to: last.evaluation.at } : null;
  return { tally, sightings, touched, span, gaps };
}

import { followClockSetBack } from '../alarms/evidence.js';
import type { Sighting, SourceArrivals } from '../alarms/reports.js';
import { LONGEST_KEPT_JSON } from '../analyticsos/limits.js';
import type { Alert, Evaluation, Prediction } from '../analyticsos/results.js';
import { detailOf } from '../episodes/episode.js';
import { groupBy, idsOf } from '../runtime/collections.js';
import { CLOCK_TOLERANCE_MS } from '../runtime/corrected-clock.js';
import { storeCalculations } from '../store/calculations.js';
import type { Catalog } from '../store/catalog.js';
import { addToTotals } from '../store/counts.js';
import type { Db } from '../store/database.js';
import {
  type FoundEvaluation,
  findEvaluations,
  markMisdated,
  type StoredEvaluation,
  storeEvaluations,
} from '../store/evaluations.js';
import { type PlacedRejection, storeRejections } from '../store/rejections.js';
import { updateWhere } from '../store/rows.js';
import { identifyRules, type RuleKeys } from '../store/rule-keys.js';
import { sourcesById } from '../store/sources.js';
import type { Source } from '../store/tables/results.table.js';
import { storeAlerts, storePredictions, type Warning } from '../store/warnings.js';
import { clip } from '../text/clip.js';
import type { IngestCounts } from './ingest-counts.js';
import { followLateRecords } from './late-records.js';
import { findClockSetBack, strayTimes } from './source-clocks.js';
import { changeSource, type IngestContext, type SourceUpdate, trackSource } from './track-sources.js';

/** What storing a batch changed, for the episode rules and the planner. */
export interface StoredBatch {
  counts: IngestCounts;
  /** Oldest first. */
  sightings: Sighting[];
  arrivals: Map<number, SourceArrivals>;
  updates: SourceUpdate[];
  /** A source's clock was set back, so the catalogs' cached times of the latest values are wrong. */
  hasClockMoved: boolean;
}

/** The evaluations that need special handling because of their timestamps. */
interface IrregularEvaluations {
  /** In the future by mistake: set aside. */
  stray: Set<FoundEvaluation>;
  /** Dated by a fast clock that has since been corrected: stored, but left out of the source's time order. */
  misdated: Set<FoundEvaluation>;
  /** Older than what AOS_RETENTION has deleted: not stored again. */
  pruned: Set<FoundEvaluation>;
  hasClockMoved: boolean;
}

async function findIrregular(
  trx: Db,
  found: FoundEvaluation[],
  sources: Map<number, Source>,
  { origin, now }: IngestContext,
): Promise<IrregularEvaluations> {
  const irregular: IrregularEvaluations = {
    stray: new Set(),
    misdated: new Set(),
    pruned: new Set(),
    hasClockMoved: false,
  };
  for (const [id, own] of groupBy(found, ({ sourceId }) => sourceId)) {
    const source = sources.get(id) as Source;
    const times = own.flatMap(({ known, evaluation: { at } }) => (known || at <= (source.pruned_to ?? 0) ? [] : at));
    const setBackTo = origin === 'live' ? await findClockSetBack(trx, source, times, now) : undefined;
    if (setBackTo !== undefined) {
      irregular.hasClockMoved = true;
      await markMisdated(trx, id, setBackTo, (source.last_at ?? 0) - setBackTo + 1);
      await changeSource(trx, source, { last_at: setBackTo - 1, ahead_ms: 0, lag_ms: null, recent: String(setBackTo) });
      await followClockSetBack(trx, now, id, setBackTo);
    }
    const strays = (times.at(-1) ?? 0) > now ? strayTimes(source, times, now) : undefined;
    for (const one of own) {
      const { at } = one.evaluation;
      const wasOvertaken = setBackTo !== undefined && (one.known ? at >= setBackTo : at > now + CLOCK_TOLERANCE_MS);
      if (one.known?.misdated || wasOvertaken) irregular.misdated.add(one);
      else if (strays?.has(at)) irregular.stray.add(one);
      else if (!one.known && at <= (source.pruned_to ?? 0)) irregular.pruned.add(one);
    }
  }
  return irregular;
}

function asFutureRejection(evaluation: Evaluation): PlacedRejection {
  const reason = `its timestamp, ${new Date(evaluation.at).toISOString()}, is in the future; check the source's clock`;
  const raw = clip(JSON.stringify(evaluation), LONGEST_KEPT_JSON);
  return { kind: 'manifest', node: null, reason, raw, evaluationId: null, asset: evaluation.asset };
}

function rejectionsIn({ id, evaluation }: StoredEvaluation): PlacedRejection[] {
  return evaluation.rejections.map((rejection) => ({ ...rejection, evaluationId: id, asset: evaluation.asset }));
}

function sightingsIn(
  { evaluation, sourceId, nodeIds }: FoundEvaluation,
  keys: RuleKeys,
  describe: (record: Alert | Prediction) => Pick<Sighting, 'isNew' | 'wasDropped'>,
  at: number = evaluation.at,
): Sighting[] {
  if (evaluation.alerts.length + evaluation.predictions.length === 0) return [];
  return [...evaluation.alerts, ...evaluation.predictions].flatMap((record) => {
    const detail = detailOf(record);
    const place = {
      at,
      source_id: sourceId,
      node_id: nodeIds.get(record.node) as number,
      rule_key: keys.get(record) as string,
    };
    return detail ? { ...place, detail, ...describe(record) } : [];
  });
}

/** Stores one batch of evaluations, and updates their sources. `unplaced` are manifests that could not be read. */
export async function storeResults(
  trx: Db,
  catalog: Catalog,
  batch: Evaluation[],
  unplaced: PlacedRejection[],
  context: IngestContext,
): Promise<StoredBatch> {
  const { origin, now } = context;
  const found = await findEvaluations(trx, await catalog.identify(trx, batch));
  const sources = await sourcesById(trx, new Set(found.map(({ sourceId }) => sourceId)));
  const { stray, misdated, pruned, hasClockMoved } = await findIrregular(trx, found, sources, context);
  if (hasClockMoved) catalog.latestAt.clear();
  const keys = await identifyRules(trx, found);

  const inOrder = await storeEvaluations(
    trx,
    found.filter((one) => !stray.has(one) && !pruned.has(one) && !misdated.has(one)),
    now,
  );
  const outOfOrder = await storeEvaluations(trx, [...misdated], now);
  await updateWhere(trx, 'evaluations', 'id', idsOf(outOfOrder.filter(({ known }) => !known)), { misdated: 1 });
  const stored = outOfOrder.length > 0 ? [...inOrder, ...outOfOrder] : inOrder;
  const calculations = await storeCalculations(trx, catalog, stored, new Set(outOfOrder));
  const alerts = await storeAlerts(trx, stored, keys);
  const predictions = await storePredictions(trx, stored, keys);
  const strays = new Map([...stray].map((one) => [asFutureRejection(one.evaluation), one]));
  const rejections = [...unplaced, ...strays.keys(), ...stored.flatMap(rejectionsIn)];
  const rejected = await storeRejections(trx, rejections, { now, isNews: origin !== 'import' });

  const added = new Map<Alert | Prediction, Warning>([...alerts, ...predictions].map((one) => [one.record, one]));
  const asStored = (record: Alert | Prediction): Pick<Sighting, 'isNew' | 'wasDropped'> => {
    return { isNew: added.has(record), wasDropped: added.get(record)?.wasDropped };
  };
  const sightings = [
    ...inOrder.flatMap((one) => sightingsIn(one, keys, asStored)),
    ...[...pruned].flatMap((one) => sightingsIn(one, keys, () => ({ isNew: 'unknown' }))),
    // Misdated and stray evaluations have wrong times but real warnings, so their new warnings count as seen now.
    ...outOfOrder.flatMap((one) => sightingsIn(one, keys, asStored, now)).filter(({ isNew }) => isNew),
    ...rejected
      .flatMap((rejection) => strays.get(rejection) ?? [])
      .flatMap((one) => sightingsIn(one, keys, () => ({ isNew: true }), now)),
  ].sort((a, b) => a.at - b.at);

  const warned = new Set(
    [...added.values()].filter(({ record }) => detailOf(record)).map(({ place }) => place.evaluation_id),
  );
  const bySource = groupBy(inOrder, ({ sourceId }) => sourceId);
  const arrivals = new Map<number, SourceArrivals>();
  const updates: SourceUpdate[] = [];
  for (const source of sources.values()) {
    const own = bySource.get(source.id) ?? [];
    // An evaluation first stored with no calculations never passed for clean, so its warnings do not count as late.
    const wasStub = (one: StoredEvaluation): boolean => one.known?.calculation_count === 0 && calculations.has(one);
    const gained = own.filter((one) => one.known && warned.has(one.id) && !wasStub(one));
    const timing = { now, heardBefore: source.heard_at };
    const update = await trackSource(trx, source, own, context);
    const settled = new Set(origin === 'live' ? await followLateRecords(trx, source, own, gained, timing) : []);
    const changed = own
      .filter((one) => !one.known || calculations.has(one) || settled.has(one))
      .map(({ evaluation }) => evaluation.at);
    updates.push(update);
    const ownPruned = [...pruned].filter(({ sourceId }) => sourceId === source.id);
    arrivals.set(source.id, { source, changed, pruned: ownPruned, intervalBefore: update.intervalBefore });
  }
  const counts = {
    evaluations: stored.filter(({ known }) => !known).length,
    calculations: [...calculations.values()].reduce((sum, count) => sum + count, 0),
    alerts: alerts.length,
    predictions: predictions.length,
    rejected: rejected.length,
    expired: pruned.size,
  };
  await addToTotals(trx, counts);
  return { counts, sightings, arrivals, updates, hasClockMoved };
}

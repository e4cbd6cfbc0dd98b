import { LONGEST_KEPT_JSON } from '../analyticsos/limits.js';
import { type Alert, type Evaluation, type Prediction, type Results, ruleKey } from '../analyticsos/results.js';
import type { Origin, Sighting } from '../episodes/sightings.js';
import type { Period } from '../insight/periods.js';
import { announceChanges } from '../notify/announce-changes.js';
import { type Clock, MINUTE } from '../runtime/clock.js';
import { storeCalculations } from '../store/calculations.js';
import { Catalog, type Identified } from '../store/catalog.js';
import { type Db, write } from '../store/database.js';
import { type StoredEvaluation, storeEvaluations } from '../store/evaluations.js';
import { type PlacedRejection, storeRejections } from '../store/rejections.js';
import { sourcesById } from '../store/sources.js';
import type { Source } from '../store/tables/results.table.js';
import { storeAlerts, storePredictions } from '../store/warnings.js';
import { clip } from '../text/clip.js';
import { inPieces, tidy } from './tidy.js';
import { detailOf, trackCrossings, trackEpisodes } from './track-episodes.js';
import { trackSources } from './track-sources.js';

export interface Tally {
  evaluations: number;
  calculations: number;
  alerts: number;
  predictions: number;
  rejected: number;
  /** Evaluations older than what AOS_RETENTION has already pruned. */
  expired: number;
}

export function emptyTally(): Tally {
  return { evaluations: 0, calculations: 0, alerts: 0, predictions: 0, rejected: 0, expired: 0 };
}

export function addTally(total: Tally, more: Tally): void {
  for (const key of Object.keys(total) as (keyof Tally)[]) total[key] += more[key];
}

export interface Arrival {
  origin: Origin;
  /** Null for an import. */
  syncUser: string | null;
  /** Runs in each transaction, with the silences that it ended. `isLast` is where a cursor may move. */
  alongside?(trx: Db, gaps: Period[], isLast: boolean): Promise<void>;
}

/** The running bot's part: it gives new episodes their cards in the same transaction, then wakes the senders. */
export interface Dispatch {
  place(trx: Db, now: number): Promise<void>;
  wake(): void;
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

/** Stores results with the episode changes and outbox rows that follow from them, in one transaction a piece. */
export class Ingester {
  readonly #catalogs: Catalog[] = [];

  constructor(
    private readonly db: Db,
    private readonly clock: Clock,
    private readonly settings: { clearAfter: number; zone: string },
    private readonly dispatch?: Dispatch,
  ) {}

  async ingest(
    results: Pick<Results, 'evaluations' | 'rejections'>,
    arrival: Arrival,
    order: 'oldest first' | 'newest first',
  ): Promise<Tally> {
    const pieces = inPieces(tidy(results.evaluations));
    if (order === 'newest first') pieces.reverse();
    const total = emptyTally();
    for (const [index, piece] of pieces.entries()) {
      const isLast = index === pieces.length - 1;
      const unplaced = isLast
        ? results.rejections.map((rejection) => ({ ...rejection, evaluationId: null, asset: null }))
        : [];
      // The catalog is taken for the transaction and handed back only after a commit, so it never holds a rolled-back ID.
      const catalog = this.#catalogs.pop() ?? new Catalog();
      const { tally, hasNews } = await write(this.db, (trx) =>
        this.#storePiece(trx, catalog, piece, unplaced, arrival, isLast),
      );
      this.#catalogs.push(catalog);
      addTally(total, tally);
      if (hasNews) this.dispatch?.wake();
    }
    return total;
  }

  async #storePiece(
    trx: Db,
    catalog: Catalog,
    piece: Evaluation[],
    unplaced: PlacedRejection[],
    arrival: Arrival,
    isLast: boolean,
  ): Promise<{ tally: Tally; hasNews: boolean }> {
    const now = this.clock.now();
    const { origin, syncUser } = arrival;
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
    const hasNews = touched.length > 0 && (await this.#followEpisodes(trx, sightings, touched, changed, origin, now));
    await arrival.alongside?.(trx, gaps, isLast);
    const tally = {
      evaluations: stored.filter((one) => one.knownCalculations === null).length,
      calculations: [...calculations.values()].reduce((sum, count) => sum + count, 0),
      alerts: alerts.length,
      predictions: predictions.length,
      rejected: rejected.length,
      expired: expired.length,
    };
    return { tally, hasNews };
  }

  async #followEpisodes(
    trx: Db,
    sightings: Sighting[],
    touched: Source[],
    changed: StoredEvaluation[],
    origin: Origin,
    now: number,
  ): Promise<boolean> {
    const { clearAfter, zone } = this.settings;
    const changes = await trackEpisodes(trx, sightings, touched, { origin, now, clearAfter });
    const [first, last] = [changed[0], changed.at(-1)];
    const assets = new Set(touched.map(({ asset }) => asset));
    const crossed =
      first && last ? await trackCrossings(trx, assets, first.evaluation.at, last.evaluation.at, origin) : [];
    await announceChanges(trx, { now, zone }, changes, crossed);
    if (changes.some(({ episode }) => episode.visibility === 'due')) await this.dispatch?.place(trx, now);
    return changes.length + crossed.length > 0;
  }
}

import { followEvidence } from '../alarms/evidence.js';
import type { Evaluation, Rejection, Results } from '../analyticsos/results.js';
import { isAnnounced } from '../episodes/episode.js';
import type { Clock } from '../runtime/clock.js';
import { Catalog } from '../store/catalog.js';
import { type Db, rehearse, write } from '../store/database.js';
import { isDataFault } from '../store/errors.js';
import { deduplicate, inBatches } from './deduplicate.js';
import { addCounts, emptyCounts, type IngestCounts } from './ingest-counts.js';
import { keepIdentities, recordCollisions } from './source-identities.js';
import { storeResults } from './store-results.js';
import type { IngestContext, SourceUpdate } from './track-sources.js';
import { withoutUnstorable } from './unstorable.js';

export interface IngestOptions extends Omit<IngestContext, 'now'> {
  /** Runs in each batch's transaction, with what the batch added to each source. Move a cursor only when `isLast`. */
  inTransaction?(trx: Db, updates: SourceUpdate[], isLast: boolean): Promise<void>;
}

/** How a running bot announces new results. The `import` and `sync` commands have none. */
export interface NewsQueue {
  /** Queues the news in the transaction that stores the results. */
  enqueue(trx: Db, now: number): Promise<void>;
  /** Wakes the poster. Resolves after a short head start, so that the rest of the sync does not delay a new card. */
  wake(): Promise<void>;
}

/**
 * Stores results, with the episode changes and outbox rows that follow from them, in one transaction for each batch.
 */
export class Ingester {
  /** Idle caches of source and node IDs. Each transaction takes one, so concurrent syncs never share a cache. */
  readonly #catalogs: Catalog[] = [];

  constructor(
    private readonly db: Db,
    private readonly clock: Clock,
    private readonly settings: { clearAfter: number },
    private readonly newsQueue?: NewsQueue,
  ) {}

  async ingest(
    results: Results,
    options: IngestOptions,
    order: 'oldest first' | 'newest first',
  ): Promise<IngestCounts> {
    const mixed = await keepIdentities(this.db, results.evaluations, results.renamed);
    const batches = inBatches(deduplicate(results.evaluations));
    if (order === 'newest first') batches.reverse();
    const total = emptyCounts();
    for (const [index, batch] of batches.entries()) {
      const isLast = index === batches.length - 1;
      const unplaced = isLast ? results.rejections : [];
      const counts = await this.#storeBatch(batch, unplaced, options, isLast).catch(async (error: unknown) => {
        if (!isDataFault(error)) throw error;
        const rest = await withoutUnstorable(batch, (some) => this.#rehearse(some, options));
        return this.#storeBatch(rest.evaluations, [...unplaced, ...rest.rejections], options, isLast);
      });
      addCounts(total, counts);
    }
    if (options.syncUser !== null) await recordCollisions(this.db, [...results.collisions, ...mixed]);
    return total;
  }

  async #storeBatch(
    batch: Evaluation[],
    rejections: Rejection[],
    options: IngestOptions,
    isLast: boolean,
  ): Promise<IngestCounts> {
    const unplaced = rejections.map((rejection) => ({ ...rejection, evaluationId: null, asset: null }));
    // A catalog is put back only after a commit, so none ever holds an ID that was rolled back.
    const catalog = this.#catalogs.pop() ?? new Catalog();
    const result = await write(this.db, async (trx) => {
      const context = { ...options, now: this.clock.now(), clearAfter: this.settings.clearAfter };
      const stored = await storeResults(trx, catalog, batch, unplaced, context);
      const changes = await followEvidence(trx, stored.arrivals, stored.sightings, context);
      if (changes.some(({ episode }) => isAnnounced(episode))) await this.newsQueue?.enqueue(trx, context.now);
      await options.inTransaction?.(trx, stored.updates, isLast);
      return { ...stored, hasNews: changes.length > 0 };
    });
    // A source's clock was set back. storeResults has cleared this catalog's times, but not the idle catalogs'.
    if (result.hasClockMoved) this.#catalogs.length = 0;
    this.#catalogs.push(catalog);
    if (result.hasNews) await this.newsQueue?.wake();
    return result.counts;
  }

  /** Stores evaluations and rolls back, to learn whether the database accepts them. */
  #rehearse(evaluations: Evaluation[], options: IngestOptions): Promise<void> {
    return rehearse(this.db, async (trx) => {
      const context = { ...options, now: this.clock.now(), clearAfter: this.settings.clearAfter };
      const { arrivals, sightings } = await storeResults(trx, new Catalog(), evaluations, [], context);
      await followEvidence(trx, arrivals, sightings, context);
    });
  }
}

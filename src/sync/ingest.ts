import type { Results } from '../analyticsos/results.js';
import type { Period } from '../insight/periods.js';
import { announceChanges } from '../notify/announce-changes.js';
import type { Clock } from '../runtime/clock.js';
import { Catalog } from '../store/catalog.js';
import { type Db, write } from '../store/database.js';
import { type Receipt, type Stored, storeResults } from './store-results.js';
import { addTally, emptyTally, type Tally } from './tally.js';
import { inPieces, tidy } from './tidy.js';
import { trackCrossings, trackEpisodes } from './track-episodes.js';

export interface Arrival extends Omit<Receipt, 'now'> {
  /** Runs in each transaction, with the silences that it ended. `isLast` is where a cursor may move. */
  alongside?(trx: Db, gaps: Period[], isLast: boolean): Promise<void>;
}

/** The running bot's part: it gives new episodes their cards in the same transaction, then wakes the senders. */
export interface Dispatch {
  place(trx: Db, now: number): Promise<void>;
  wake(): void;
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
      // A catalog is handed back only after a commit, so none ever holds an ID that was rolled back.
      const catalog = this.#catalogs.pop() ?? new Catalog();
      const { tally, hasNews } = await write(this.db, async (trx) => {
        const receipt = { ...arrival, now: this.clock.now() };
        const stored = await storeResults(trx, catalog, piece, unplaced, receipt);
        const hasNews = stored.touched.length > 0 && (await this.#followEpisodes(trx, stored, receipt));
        await arrival.alongside?.(trx, stored.gaps, isLast);
        return { tally: stored.tally, hasNews };
      });
      this.#catalogs.push(catalog);
      addTally(total, tally);
      if (hasNews) this.dispatch?.wake();
    }
    return total;
  }

  async #followEpisodes(trx: Db, { sightings, touched, span }: Stored, { origin, now }: Receipt): Promise<boolean> {
    const { clearAfter, zone } = this.settings;
    const changes = await trackEpisodes(trx, sightings, touched, { origin, now, clearAfter });
    const assets = new Set(touched.map(({ asset }) => asset));
    const crossed = span ? await trackCrossings(trx, assets, span.from, span.to, origin) : [];
    await announceChanges(trx, { now, zone }, changes, crossed);
    if (changes.some(({ episode }) => episode.visibility === 'due')) await this.dispatch?.place(trx, now);
    return changes.length + crossed.length > 0;
  }
}

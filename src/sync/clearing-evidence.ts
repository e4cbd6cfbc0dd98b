import type { EpisodeKind } from '../episodes/episode.js';
import type { Db } from '../store/database.js';
import { type LatestValue, latestValues } from '../store/nodes.js';
import type { Source } from '../store/tables/results.table.js';
import { informativeTimes } from '../store/witnesses.js';

interface Subject {
  nodeId: number;
  nodeName: string;
  kind: EpisodeKind;
}

const UNBOUNDED = 2 ** 31 - 1;

/** Reads from the store what the pure episode rules need to know of one node's clean evaluations. */
export class ClearingEvidence {
  readonly #times = new Map<number, number[]>();
  #series: LatestValue[] | undefined;

  constructor(
    private readonly trx: Db,
    private readonly subject: Subject,
    private readonly sources: Map<number, Source>,
    private readonly clearAfter: number,
  ) {}

  /** Makes `clearsAt` right for every time from `from` to `to`. */
  async load(sourceId: number, from: number, to: number): Promise<void> {
    const newest = this.sources.get(sourceId)?.last_at ?? 0;
    if (newest <= from) return;
    this.#series ??= await latestValues(this.trx, [this.subject.nodeId]);
    const lastCalculationAt = this.#series.find((value) => value.source_id === sourceId)?.at ?? null;
    const witness = { ...this.subject, sourceId, lastCalculationAt };
    const within =
      from < to ? await informativeTimes(this.trx, witness, { after: from, through: to, most: UNBOUNDED }) : [];
    const after =
      to < newest
        ? await informativeTimes(this.trx, witness, { after: to, through: newest, most: this.clearAfter })
        : [];
    const times = new Set([...(this.#times.get(sourceId) ?? []), ...within, ...after]);
    this.#times.set(
      sourceId,
      [...times].sort((a, b) => a - b),
    );
  }

  readonly clearsAt = (sourceId: number, at: number): number | null => {
    const times = this.#times.get(sourceId) ?? [];
    let low = 0;
    for (let high = times.length; low < high; ) {
      const middle = (low + high) >>> 1;
      if ((times[middle] as number) > at) high = middle;
      else low = middle + 1;
    }
    return times[low + this.clearAfter - 1] ?? null;
  };
}

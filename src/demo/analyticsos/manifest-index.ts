import { asObject } from '../json.js';
import { firstIndexWhere } from '../sorted.js';

function endTimeOf(manifest: unknown): number {
  const time = asObject(manifest).timestamp_evaluation_end;
  if (typeof time === 'number') return time;
  if (typeof time !== 'string') return Number.NaN;
  if (/^\d+$/.test(time)) return Number(time);
  if (!/^\d{4}-\d\d-\d\d[T ]/.test(time)) return Number.NaN;
  return Date.parse(/(Z|[+-]\d\d:?\d\d)$/i.test(time) ? time : `${time}Z`);
}

/** One user's stored manifests, searchable by end time. */
export class ManifestIndex {
  private readonly timed: { end: number; manifest: object }[] = [];
  private readonly untimed: object[] = [];
  private isSorted = true;

  add(manifest: object): void {
    const end = endTimeOf(manifest);
    if (!Number.isFinite(end)) {
      this.untimed.push(manifest);
      return;
    }
    if (end < (this.timed.at(-1)?.end ?? end)) this.isSorted = false;
    this.timed.push({ end, manifest });
  }

  /** Both bounds are inclusive. A manifest with no usable time is in every window. */
  between(from: number, to: number): object[] {
    if (!this.isSorted) this.timed.sort((a, b) => a.end - b.end);
    this.isSorted = true;
    const start = firstIndexWhere(this.timed, ({ end }) => end >= from);
    const stop = firstIndexWhere(this.timed, ({ end }) => end > to);
    return [...this.timed.slice(start, stop).map(({ manifest }) => manifest), ...this.untimed];
  }
}

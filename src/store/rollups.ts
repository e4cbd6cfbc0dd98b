import { sql } from 'kysely';
import type { Distribution } from '../analyticsos/results.js';
import { HOUR } from '../runtime/clock.js';
import type { Db } from './database.js';
import { extremes, insertFlat, type Value } from './dialects/bulk.js';
import type { Rollup } from './tables/results.table.js';

export type RollupHours = 1 | 24;

const KEY = ['hours', 'bucket', 'node_id', 'units_id'];
const SUMS = ['count', 'sum_p10', 'sum_p30', 'sum_p50', 'sum_p70', 'sum_p90'];

export function bucketOf(at: number, hours: number): number {
  return Math.floor(at / (hours * HOUR));
}

/** Sums one transaction's calculations in memory, so that each hour and day of a node is written once. */
export class RollupBatch {
  readonly #rows: Rollup[] = [];
  /** Each node's latest row. Calculations come oldest first, so the next one usually belongs to the same row. */
  readonly #current: Record<RollupHours, Map<number, Rollup>> = { 1: new Map(), 24: new Map() };
  readonly #byKey = new Map<string, Rollup>();

  add(at: number, nodeId: number, unitsId: number, { p10, p30, p50, p70, p90 }: Distribution): void {
    if (p50 === null) return;
    const row = this.#row(1, bucketOf(at, 1), nodeId, unitsId);
    row.count++;
    row.sum_p10 += p10 ?? p50;
    row.sum_p30 += p30 ?? p50;
    row.sum_p50 += p50;
    row.sum_p70 += p70 ?? p50;
    row.sum_p90 += p90 ?? p50;
    if (p50 < row.low) row.low = p50;
    if (p50 > row.high) row.high = p50;
  }

  async store(trx: Db): Promise<void> {
    for (const hour of [...this.#rows]) {
      const day = this.#row(24, Math.floor(hour.bucket / 24), hour.node_id, hour.units_id);
      day.count += hour.count;
      day.sum_p10 += hour.sum_p10;
      day.sum_p30 += hour.sum_p30;
      day.sum_p50 += hour.sum_p50;
      day.sum_p70 += hour.sum_p70;
      day.sum_p90 += hour.sum_p90;
      day.low = Math.min(day.low, hour.low);
      day.high = Math.max(day.high, hour.high);
    }
    const values: Value[] = [];
    for (const row of this.#rows) {
      values.push(row.hours, row.bucket, row.node_id, row.units_id, row.count);
      values.push(row.sum_p10, row.sum_p30, row.sum_p50, row.sum_p70, row.sum_p90, row.low, row.high);
    }
    const { least, greatest } = extremes(trx);
    const onConflict = `on conflict (${KEY}) do update set ${SUMS.map((sum) => `${sum} = rollups.${sum} + excluded.${sum}`)},
      low = ${least}(rollups.low, excluded.low), high = ${greatest}(rollups.high, excluded.high)`;
    await insertFlat(trx, { table: 'rollups', columns: [...KEY, ...SUMS, 'low', 'high'], onConflict }, values);
  }

  #row(hours: RollupHours, bucket: number, node_id: number, units_id: number): Rollup {
    const current = this.#current[hours].get(node_id);
    const isSameBucket = current?.bucket === bucket;
    if (isSameBucket && current.units_id === units_id) return current;
    // If a node's units change and change back within a bucket, reuse its row: one upsert cannot update a row twice.
    if (isSameBucket) this.#byKey.set(`${hours} ${bucket} ${node_id} ${current.units_id}`, current);
    let row = isSameBucket ? this.#byKey.get(`${hours} ${bucket} ${node_id} ${units_id}`) : undefined;
    if (!row) {
      row = {
        hours,
        bucket,
        node_id,
        units_id,
        count: 0,
        sum_p10: 0,
        sum_p30: 0,
        sum_p50: 0,
        sum_p70: 0,
        sum_p90: 0,
        low: Infinity,
        high: -Infinity,
      };
      this.#rows.push(row);
    }
    this.#current[hours].set(node_id, row);
    return row;
  }
}

/**
 * A node's rollups, oldest first. They are stored in time order to make writing cheap, so each bucket is one look-up.
 */
export async function readRollups(
  db: Db,
  nodeId: number,
  hours: RollupHours,
  from: number,
  to: number,
): Promise<Rollup[]> {
  const { rows } = await sql<Rollup>`
    with recursive wanted (bucket) as (
      select cast(${bucketOf(from, hours)} as integer)
      union all select bucket + 1 from wanted where bucket < ${bucketOf(to, hours)}
    )
    select r.* from wanted cross join rollups r
    where r.hours = ${hours} and r.bucket = wanted.bucket and r.node_id = ${nodeId}`.execute(db);
  return rows.toSorted((a, b) => a.bucket - b.bucket);
}

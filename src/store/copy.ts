import { sql } from 'kysely';
import { UserError } from '../runtime/errors.js';
import { countRows } from './counts.js';
import { type Db, type Tables, write } from './database.js';
import { allowIdling, insertFlat, type Value } from './dialects/bulk.js';

/** Every table with its key. The type makes a new table a compile error until it is listed here. */
const TABLE_KEYS: Record<keyof Tables, string> = {
  sources: 'id',
  nodes: 'id',
  units: 'id',
  evaluations: 'id',
  calculations: 'evaluation_id, node_id',
  latest_values: 'node_id, source_id',
  rollups: 'hours, bucket, node_id, units_id',
  alerts: 'id',
  predictions: 'id',
  predictive_threshold_cdf_result: 'id',
  silent_nodes: 'node_id',
  worded_rules: 'node_id, rule_key',
  thresholds: 'node_id, rule_key',
  rejected_records: 'id',
  sync_state: 'user_id',
  refetches: 'id',
  episodes: 'id',
  events: 'id',
  subscriptions: 'id',
  shelves: 'id',
  digests: 'channel',
  undos: 'token',
  shifts: 'id',
  mentions: 'message',
  outbox: 'id',
  cards: 'id',
  gatherings: 'id',
  gathered: 'id',
  notices: 'id',
  arrivals: 'user_id, received_at, from_at',
  slack_names: 'id',
  assets: 'asset',
  priorities: 'id',
  register_version: 'token',
  cases: 'id',
  calls: 'id',
  pages: 'id',
  paged: 'episode_id',
  destinations: 'name',
  receipts: 'about, destination, recipient',
  totals: 'name',
};

const TABLES = Object.keys(TABLE_KEYS) as (keyof Tables)[];
const ROWS_A_BATCH = 5000;

async function copyTable(from: Db, to: Db, table: keyof Tables): Promise<void> {
  const key = TABLE_KEYS[table];
  let last: Record<string, Value> | undefined;
  do {
    const after = last
      ? sql`where (${sql.raw(key)}) > (${sql.join(key.split(', ').map((column) => last?.[column]))})`
      : sql``;
    const { rows } = await sql<
      Record<string, Value>
    >`select * from ${sql.table(table)} ${after} order by ${sql.raw(key)} limit ${ROWS_A_BATCH}`.execute(from);
    await insertFlat(to, { table, columns: Object.keys(rows[0] ?? {}) }, rows.flatMap(Object.values));
    last = rows.at(-1);
  } while (last);
}

/** Copies one snapshot of a SQLite database into an empty one, all or nothing, and checks every table's count. */
export async function copyDatabase(from: Db, to: Db): Promise<[table: string, rows: number][]> {
  await sql`begin`.execute(from);
  try {
    return await write(to, async (trx) => {
      for (const table of TABLES) {
        if ((await countRows(trx, table)) > 0) {
          throw new UserError(
            `The target is not empty: its table ${table} has rows. Copy into a new database. Nothing was changed.`,
          );
        }
      }
      // Counting a large table in `from` can leave this transaction idle for longer than the usual timeout.
      await allowIdling(trx);
      const counts: [string, number][] = [];
      for (const table of TABLES) {
        await copyTable(from, trx, table);
        const [expected, found] = [await countRows(from, table), await countRows(trx, table)];
        if (expected !== found) {
          throw new UserError(`${table} has ${expected} rows, but ${found} arrived. Nothing was kept.`);
        }
        counts.push([table, found]);
      }
      return counts;
    });
  } finally {
    await sql`rollback`.execute(from);
  }
}

import { sql } from 'kysely';
import type { Db, Tables } from './database.js';
import { insertRows } from './dialects/bulk.js';
import { nextId } from './rows.js';

type Totals = Record<Tables['totals']['name'], number>;
type ResultCounts = Totals & Record<'episodes' | 'nodes', number>;

const NONE: Totals = { evaluations: 0, calculations: 0, alerts: 0, predictions: 0 };

export function addToTotals(trx: Db, added: Totals): Promise<void> {
  const names = Object.keys(NONE) as (keyof Totals)[];
  const rows = names.map((name) => ({ name, count: added[name] })).filter(({ count }) => count !== 0);
  return insertRows(trx, 'totals', rows, 'on conflict (name) do update set count = totals.count + excluded.count');
}

export async function countRows(db: Db, table: keyof Tables): Promise<number> {
  return (
    (await sql<{ count: number }>`select count(*) as count from ${sql.table(table)}`.execute(db)).rows[0]?.count ?? 0
  );
}

export async function countResults(db: Db): Promise<ResultCounts> {
  const totals = await db.selectFrom('totals').selectAll().execute();
  return {
    ...NONE,
    ...Object.fromEntries(totals.map(({ name, count }) => [name, count])),
    // Episodes and nodes are never deleted, and are numbered from 1, so the highest ID is the count.
    episodes: (await nextId(db, 'episodes')) - 1,
    nodes: (await nextId(db, 'nodes')) - 1,
  };
}

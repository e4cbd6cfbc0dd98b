import { sql } from 'kysely';
import type { Db, Tables } from './database.js';

export type ResultCounts = Record<
  'evaluations' | 'calculations' | 'alerts' | 'predictions' | 'episodes' | 'nodes',
  number
>;

export async function countRows(db: Db, table: keyof Tables): Promise<number> {
  return (
    (await sql<{ count: number }>`select count(*) as count from ${sql.table(table)}`.execute(db)).rows[0]?.count ?? 0
  );
}

/** Calculations are summed from their evaluations: counting millions of rows would hold up the bot. */
export async function countResults(db: Db): Promise<ResultCounts> {
  const totals = await db
    .selectFrom('evaluations')
    .select(({ fn }) => [
      fn.countAll<number>().as('evaluations'),
      sql<number>`coalesce(sum(calculation_count), 0)`.as('calculations'),
    ])
    .executeTakeFirstOrThrow();
  return {
    ...totals,
    alerts: await countRows(db, 'alerts'),
    predictions: await countRows(db, 'predictions'),
    episodes: await countRows(db, 'episodes'),
    nodes: await countRows(db, 'nodes'),
  };
}

import { CompiledQuery, PostgresIntrospector } from 'kysely';
import type { Db, Tables } from '../database.js';

export type Value = string | number | null;

export interface BulkInsert {
  table: keyof Tables;
  columns: readonly string[];
  /** An "on conflict …" clause that both databases understand. */
  onConflict?: string;
}

export function isPostgres(db: Db): boolean {
  return db.introspection instanceof PostgresIntrospector;
}

/** Few sizes, so that few statements are prepared; the largest stays far below either database's parameter limit. */
const ROWS_A_STATEMENT = [256, 32, 4, 1];
const statementTexts = new Map<string, string>();

function statementText({ table, columns, onConflict = '' }: BulkInsert, rows: number, postgres: boolean): string {
  const key = `${table} ${columns.length} ${rows} ${postgres} ${onConflict}${columns}`;
  let text = statementTexts.get(key);
  if (text === undefined) {
    let position = 0;
    const row = (): string => `(${columns.map(() => (postgres ? `$${++position}` : '?'))})`;
    text = `insert into ${table} (${columns}) values ${Array.from({ length: rows }, row)} ${onConflict}`;
    statementTexts.set(key, text);
  }
  return text;
}

/** Inserts rows laid end to end in `values`. Building a Kysely query for each would cost more than storing them. */
export async function insertFlat(db: Db, insert: BulkInsert, values: Value[]): Promise<void> {
  if (values.length === 0) return;
  const postgres = isPostgres(db);
  let offset = 0;
  for (const rows of ROWS_A_STATEMENT) {
    const size = rows * insert.columns.length;
    for (; offset + size <= values.length; offset += size) {
      await db.executeQuery(
        CompiledQuery.raw(statementText(insert, rows, postgres), values.slice(offset, offset + size)),
      );
    }
  }
}

/** Every row has the keys of the first. */
export async function insertRows<Name extends keyof Tables>(
  db: Db,
  table: Name,
  rows: Tables[Name][],
  onConflict?: string,
): Promise<void> {
  const columns = Object.keys(rows[0] ?? {});
  const values = rows.flatMap((row) => columns.map((column) => row[column as keyof typeof row] as Value));
  await insertFlat(db, { table, columns, onConflict }, values);
}

/** The databases name these two functions differently. */
export function extremes(db: Db): { least: string; greatest: string } {
  return isPostgres(db) ? { least: 'least', greatest: 'greatest' } : { least: 'min', greatest: 'max' };
}

/** Lets this one transaction wait on something else for as long as it needs. */
export async function allowIdling(trx: Db): Promise<void> {
  if (isPostgres(trx)) await trx.executeQuery(CompiledQuery.raw('set local idle_in_transaction_session_timeout = 0'));
}

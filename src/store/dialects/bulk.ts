import { CompiledQuery, PostgresIntrospector, type QueryResult } from 'kysely';
import type { Db, Tables } from '../database.js';
import { numberArray, textArray } from './postgres-arrays.js';

export type Value = string | number | null;

interface BulkInsert {
  table: keyof Tables;
  columns: readonly string[];
  /** An "on conflict …" clause that both databases understand. */
  onConflict?: string;
}

export function isPostgres(db: Db): boolean {
  return db.introspection instanceof PostgresIntrospector;
}

/**
 * Rows are inserted `MOST_ROWS` at a time, then `FEW_ROWS` at a time, then the rest, so that few distinct statements
 * are prepared. The largest is far below either database's limit on parameters.
 */
const MOST_ROWS = 256;
const FEW_ROWS = 20;
const statements = { sqlite: new Map<string, CompiledQuery>(), postgres: new Map<string, CompiledQuery>() };

/**
 * Runs raw SQL that is cached under `key`. `text` builds the SQL, once for each key and dialect, with a function that
 * returns the next parameter's placeholder.
 */
export function execute<Row>(
  db: Db,
  key: string,
  text: (placeholder: () => string) => string,
  parameters: (Value | Buffer)[],
): Promise<QueryResult<Row>> {
  const postgres = isPostgres(db);
  const known = statements[postgres ? 'postgres' : 'sqlite'];
  let statement = known.get(key);
  if (!statement) {
    let position = 0;
    statement = CompiledQuery.raw(text(() => (postgres ? `$${++position}` : '?')));
    known.set(key, statement);
  }
  return db.executeQuery<Row>({ ...statement, parameters });
}

/**
 * Inserts with one array parameter for each column. PostgreSQL plans each statement afresh, so this is far cheaper than
 * one parameter for each value.
 */
async function insertColumns(
  db: Db,
  { table, columns, onConflict }: Required<BulkInsert>,
  values: Value[],
): Promise<void> {
  const arrays = columns.map(
    (_, column) => numberArray(values, column, columns.length) ?? textArray(values, column, columns.length),
  );
  const isText = arrays.map((array) => typeof array === 'string');
  // The coalesce only tells PostgreSQL that the array has its column's type.
  const typed = (parameter: string, index: number): string =>
    isText[index] ? `coalesce(${parameter}, array[(null::${table}).${columns[index]}])` : `${parameter}::float8[]`;
  // In the select list, `unnest` streams its rows. In a `from` clause, it would first copy each array to a temporary store.
  const text = (placeholder: () => string): string => {
    const unnested = columns.map((_, index) => `unnest(${typed(placeholder(), index)})`);
    return `insert into ${table} (${columns}) select ${unnested} ${onConflict}`;
  };
  await execute(db, `unnest ${table} ${columns} ${isText} ${onConflict}`, text, arrays);
}

/** Inserts rows whose values are concatenated in `values`. Building Kysely queries would cost more than the inserts. */
export async function insertFlat(
  db: Db,
  { table, columns, onConflict = '' }: BulkInsert,
  values: Value[],
): Promise<void> {
  if (values.length > FEW_ROWS * columns.length && isPostgres(db))
    return insertColumns(db, { table, columns, onConflict }, values);
  for (let offset = 0; offset < values.length; ) {
    const left = (values.length - offset) / columns.length;
    const rows = left <= FEW_ROWS ? left : left < MOST_ROWS ? FEW_ROWS : MOST_ROWS;
    const text = (placeholder: () => string): string =>
      `insert into ${table} (${columns}) values ${Array.from({ length: rows }, () => `(${columns.map(placeholder)})`)} ${onConflict}`;
    const end = offset + rows * columns.length;
    await execute(db, `insert ${table} ${rows} ${columns} ${onConflict}`, text, values.slice(offset, end));
    offset = end;
  }
}

/** Inserts rows, which must all have the keys of the first. */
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

/** The names of the SQL functions for the least and greatest of their arguments, which differ by database. */
export function extremes(db: Db): { least: string; greatest: string } {
  return isPostgres(db) ? { least: 'least', greatest: 'greatest' } : { least: 'min', greatest: 'max' };
}

/** Turns off PostgreSQL's idle timeout for this transaction, so that it can wait for slow work elsewhere. */
export async function allowIdling(trx: Db): Promise<void> {
  if (isPostgres(trx)) await trx.executeQuery(CompiledQuery.raw('set local idle_in_transaction_session_timeout = 0'));
}

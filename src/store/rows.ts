import type { Db, Tables, TableWithId } from './database.js';
import { execute, insertRows, type Value } from './dialects/bulk.js';

/**
 * `updateWhere` updates this many keys at a time, then the rest singly, so that few distinct statements are prepared.
 */
const MANY_KEYS = 32;

/** The table's highest ID plus one. Outside a transaction, another writer may take it. */
export async function nextId(trx: Db, table: TableWithId): Promise<number> {
  const text = `select coalesce(max(id), 0) + 1 as id from ${table}`;
  return (await execute<{ id: number }>(trx, text, () => text, [])).rows[0]?.id ?? 1;
}

/** Gives the rows IDs and inserts them. Call it only inside a transaction. */
export async function addRows<Name extends TableWithId>(
  trx: Db,
  table: Name,
  rows: Omit<Tables[Name], 'id'>[],
): Promise<Tables[Name][]> {
  if (rows.length === 0) return [];
  const first = await nextId(trx, table);
  const numbered = rows.map((row, index) => ({ ...row, id: first + index }) as Tables[Name]);
  await insertRows(trx, table, numbered);
  return numbered;
}

export async function addRow<Name extends TableWithId>(
  trx: Db,
  table: Name,
  row: Omit<Tables[Name], 'id'>,
): Promise<Tables[Name]> {
  return (await addRows(trx, table, [row]))[0] as Tables[Name];
}

export async function findRow<Name extends TableWithId>(
  db: Db,
  table: Name,
  id: number,
): Promise<Tables[Name] | undefined> {
  const text = (placeholder: () => string): string => `select * from ${table} where id = ${placeholder()}`;
  return (await execute<Tables[Name]>(db, `find ${table}`, text, [id])).rows[0];
}

/** Changes the rows whose `key` column has one of `values`. */
export async function updateWhere<Name extends keyof Tables>(
  trx: Db,
  table: Name,
  key: keyof Tables[Name] & string,
  values: (number | string)[],
  change: Partial<Tables[Name]>,
): Promise<void> {
  const entries = Object.entries(change).filter(([, value]) => value !== undefined);
  const columns = entries.map(([column]) => column);
  for (let start = 0; start < values.length; ) {
    const some = values.slice(start, start + (values.length - start < MANY_KEYS ? 1 : MANY_KEYS));
    const text = (placeholder: () => string): string =>
      `update ${table} set ${columns.map((column) => `${column} = ${placeholder()}`)} where ${key} in (${some.map(placeholder)})`;
    await execute(trx, `update ${table} ${columns} ${key} ${some.length}`, text, [
      ...entries.map(([, value]) => value as Value),
      ...some,
    ]);
    start += some.length;
  }
}

export function updateRow<Name extends TableWithId>(
  trx: Db,
  table: Name,
  id: number,
  change: Partial<Tables[Name]>,
): Promise<void> {
  return updateWhere(trx, table, 'id' as keyof Tables[Name] & string, [id], change);
}

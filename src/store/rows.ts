import { CompiledQuery } from 'kysely';
import type { Db, Tables, TableWithId } from './database.js';
import { insertRows } from './dialects/bulk.js';

/** Only inside a transaction. */
export async function nextId(trx: Db, table: TableWithId): Promise<number> {
  const query = CompiledQuery.raw(`select coalesce(max(id), 0) + 1 as id from ${table}`);
  return (await trx.executeQuery<{ id: number }>(query)).rows[0]?.id ?? 1;
}

/** Numbers the rows and inserts them. Only inside a transaction. */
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

// Kysely cannot type a table name that is a type parameter, so these two name any one table that has an ID.
export async function findRow<Name extends TableWithId>(
  db: Db,
  table: Name,
  id: number,
): Promise<Tables[Name] | undefined> {
  const row = await db
    .selectFrom(table as 'units')
    .selectAll()
    .where('id', '=', id)
    .executeTakeFirst();
  return row as Tables[Name] | undefined;
}

export async function updateRow<Name extends TableWithId>(
  db: Db,
  table: Name,
  id: number,
  change: Partial<Tables[Name]>,
): Promise<void> {
  await db
    .updateTable(table as 'units')
    .set(change as object)
    .where('id', '=', id)
    .execute();
}

import { type Kysely, type RawBuilder, type SqlBool, sql } from 'kysely';
import type { AlarmTables } from './tables/alarms.table.js';
import type { CaseTables } from './tables/cases.table.js';
import type { DeliveryTables } from './tables/delivery.table.js';
import type { HandOffTables } from './tables/hand-off.table.js';
import type { RegisterTables } from './tables/register.table.js';
import type { ResultTables } from './tables/results.table.js';
import type { SyncTables } from './tables/sync.table.js';

export interface Tables
  extends ResultTables,
    SyncTables,
    AlarmTables,
    CaseTables,
    DeliveryTables,
    RegisterTables,
    HandOffTables {}

/** The database or a transaction. Inside a transaction, use only the transaction: SQLite has one connection. */
export type Db = Kysely<Tables>;

export type TableWithId = { [Name in keyof Tables]: Tables[Name] extends { id: number } ? Name : never }[keyof Tables];

/**
 * Runs `work` in a transaction. Transactions run one at a time on both databases, across processes too. That makes
 * "read, decide, write" safe, and lets a new ID be the highest so far plus one.
 */
export function write<T>(db: Db, work: (trx: Db) => Promise<T>): Promise<T> {
  return db.transaction().execute(work);
}

/** Does the work in a transaction that is then rolled back, to learn whether it would fail. */
export async function rehearse(db: Db, work: (trx: Db) => Promise<void>): Promise<void> {
  const rollBack = new Error('Only a rehearsal.');
  await write(db, (trx) => work(trx).then(() => Promise.reject(rollBack))).catch((error: unknown) => {
    if (error !== rollBack) throw error;
  });
}

/** SQL for `column in (ids)`. The IDs are written as literals, so a long list cannot exceed the limit on parameters. */
export function isAmong(column: string, ids: Iterable<number>): RawBuilder<SqlBool> {
  const digits = Array.from(ids, (id) => Math.trunc(id)).join(',');
  return sql<SqlBool>`${sql.ref(column)} in (${sql.raw(digits || 'null')})`;
}

import { sql } from 'kysely';
import type { Db } from './database.js';
import { insertRows } from './dialects/bulk.js';
import { prepared } from './prepared.js';
import { addRow, updateWhere } from './rows.js';
import type { Refetch, SyncState } from './tables/sync.table.js';

export function allSyncStates(db: Db): Promise<SyncState[]> {
  return db.selectFrom('sync_state').selectAll().orderBy('user_id').execute();
}

const stateOf = prepared((db, user: string) => db.selectFrom('sync_state').selectAll().where('user_id', '=', user));

export async function findSyncState(db: Db, user: string): Promise<SyncState | undefined> {
  return (await stateOf(db, user))[0];
}

export function addSyncState(trx: Db, state: SyncState): Promise<void> {
  return insertRows(trx, 'sync_state', [state], 'on conflict do nothing');
}

export function updateSyncState(trx: Db, user: string, change: Partial<SyncState>): Promise<void> {
  return updateWhere(trx, 'sync_state', 'user_id', [user], change);
}

export function refetchesFor(db: Db, user: string): Promise<Refetch[]> {
  return db.selectFrom('refetches').selectAll().where('user_id', '=', user).orderBy('due_at').orderBy('id').execute();
}

/** Does nothing if the same period is already waiting to be fetched then or later. */
export async function addRefetch(trx: Db, refetch: Omit<Refetch, 'id'>): Promise<void> {
  const isSame = (other: Refetch): boolean =>
    other.from_at === refetch.from_at && other.to_at === refetch.to_at && other.due_at >= refetch.due_at;
  if (refetch.to_at <= refetch.from_at || (await refetchesFor(trx, refetch.user_id)).some(isSame)) return;
  await addRow(trx, 'refetches', refetch);
}

/** Records that a refetch has been stored down to `to`. Matching its period too guards against a reused ID. */
export async function shortenRefetch(trx: Db, { id, from_at, to_at }: Refetch, to: number): Promise<void> {
  const isUnchanged = sql<boolean>`id = ${id} and from_at = ${from_at} and to_at = ${to_at}`;
  if (to <= from_at) await trx.deleteFrom('refetches').where(isUnchanged).execute();
  else await trx.updateTable('refetches').set({ to_at: to }).where(isUnchanged).execute();
}

import { sql } from 'kysely';
import type { Db } from './database.js';
import { insertRows } from './dialects/bulk.js';
import { type Bind, prepared } from './prepared.js';
import { addRows, updateWhere } from './rows.js';
import type { Refetch, SyncState } from './tables/sync.table.js';

export const allSyncStates: (db: Db) => Promise<SyncState[]> = prepared((db) =>
  db.selectFrom('sync_state').selectAll().orderBy('user_id'),
);

const stateOf = prepared((db, bind: Bind<{ user: string }>) =>
  db.selectFrom('sync_state').selectAll().where('user_id', '=', bind('user')),
);

export async function findSyncState(db: Db, user: string): Promise<SyncState | undefined> {
  return (await stateOf(db, { user }))[0];
}

export function addSyncState(trx: Db, state: SyncState): Promise<void> {
  return insertRows(trx, 'sync_state', [state], 'on conflict do nothing');
}

export function updateSyncState(trx: Db, user: string, change: Partial<SyncState>): Promise<void> {
  return updateWhere(trx, 'sync_state', 'user_id', [user], change);
}

const everyRefetch = prepared((db) => db.selectFrom('refetches').selectAll().orderBy('due_at').orderBy('id'));

/** The waiting refetches of one user, or of all users. Soonest due first. */
export async function pendingRefetches(db: Db, user?: string): Promise<Refetch[]> {
  return (await everyRefetch(db)).filter(({ user_id }) => user_id === (user ?? user_id));
}

export type NewRefetch = Pick<Refetch, 'reason' | 'from_at' | 'to_at' | 'due_at'> &
  Partial<Pick<Refetch, 'is_history' | 'asks'>>;

export async function addRefetches(trx: Db, user_id: string, periods: NewRefetch[]): Promise<void> {
  const rows = periods
    .filter(({ from_at, to_at }) => from_at < to_at)
    .map(({ reason, from_at, to_at, due_at, is_history = 0, asks = 'everything' }) => {
      return { user_id, reason, asks, from_at, to_at, end_at: to_at, due_at, is_history, looks: 0 };
    });
  await addRows(trx, 'refetches', rows);
}

/**
 * Changes a refetch, or deletes it if `change` is null. Its period must match too, in case another process has reused
 * its ID.
 */
export async function changeRefetch(
  trx: Db,
  { id, from_at, to_at }: Refetch,
  change: Partial<Refetch> | null,
): Promise<void> {
  const isUnchanged = sql<boolean>`id = ${id} and from_at = ${from_at} and to_at = ${to_at}`;
  if (change) await trx.updateTable('refetches').set(change).where(isUnchanged).execute();
  else await trx.deleteFrom('refetches').where(isUnchanged).execute();
}

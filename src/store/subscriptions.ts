import { type Db, isAmong } from './database.js';
import { prepared } from './prepared.js';
import type { Subscription } from './tables/alarms.table.js';

export const allSubscriptions: (db: Db) => Promise<Subscription[]> = prepared((db) =>
  db.selectFrom('subscriptions').selectAll().orderBy('id'),
);

export async function removeSubscriptions(trx: Db, ids: number[]): Promise<void> {
  await trx.deleteFrom('subscriptions').where(isAmong('id', ids)).execute();
}

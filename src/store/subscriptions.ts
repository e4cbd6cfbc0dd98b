import { type Db, isAmong } from './database.js';
import type { Subscription } from './tables/alarms.table.js';

export function allSubscriptions(db: Db): Promise<Subscription[]> {
  return db.selectFrom('subscriptions').selectAll().orderBy('id').execute();
}

export async function removeSubscriptions(trx: Db, ids: number[]): Promise<void> {
  await trx.deleteFrom('subscriptions').where(isAmong('id', ids)).execute();
}

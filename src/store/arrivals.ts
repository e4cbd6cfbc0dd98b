import type { Period } from '../runtime/clock.js';
import type { Db } from './database.js';
import { extremes, insertRows } from './dialects/bulk.js';
import { type Bind, prepared } from './prepared.js';
import type { Arrival } from './tables/sync.table.js';

/** Records the periods of the evaluations that a sync has just fetched, so that they are fetched a second time. */
export function addArrivals(trx: Db, user_id: string, received_at: number, periods: Period[]): Promise<void> {
  const rows = periods.map(({ from, to }) => ({ user_id, received_at, from_at: from, to_at: to }));
  const widen = `to_at = ${extremes(trx).greatest}(arrivals.to_at, excluded.to_at)`;
  return insertRows(trx, 'arrivals', rows, `on conflict (user_id, received_at, from_at) do update set ${widen}`);
}

export const arrivalsOf: (db: Db, values: { user: string }) => Promise<Arrival[]> = prepared(
  (db, bind: Bind<{ user: string }>) => db.selectFrom('arrivals').selectAll().where('user_id', '=', bind('user')),
);

export async function forgetArrivals(trx: Db, user: string, before: number): Promise<void> {
  await trx.deleteFrom('arrivals').where('user_id', '=', user).where('received_at', '<', before).execute();
}

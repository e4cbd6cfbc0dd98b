import type { Db } from './database.js';
import { insertRows } from './dialects/bulk.js';
import type { Digest } from './tables/alarms.table.js';

export function findDigest(db: Db, channel: string): Promise<Digest | undefined> {
  return db.selectFrom('digests').selectAll().where('channel', '=', channel).executeTakeFirst();
}

export function dueDigests(db: Db, now: number): Promise<Digest[]> {
  return db.selectFrom('digests').selectAll().where('next_at', '<=', now).execute();
}

export function saveDigest(trx: Db, digest: Digest): Promise<void> {
  const replace =
    'on conflict (channel) do update set times = excluded.times, next_at = excluded.next_at, last_at = excluded.last_at';
  return insertRows(trx, 'digests', [digest], replace);
}

export async function removeDigest(trx: Db, channel: string): Promise<void> {
  await trx.deleteFrom('digests').where('channel', '=', channel).execute();
}

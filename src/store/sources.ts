import { type Db, isAmong } from './database.js';
import type { Source } from './tables/results.table.js';

export function allSources(db: Db): Promise<Source[]> {
  return db.selectFrom('sources').selectAll().orderBy('asset').orderBy('id').execute();
}

export async function sourcesById(db: Db, ids: Iterable<number>): Promise<Map<number, Source>> {
  const rows = await db.selectFrom('sources').selectAll().where(isAmong('id', ids)).execute();
  return new Map(rows.map((row) => [row.id, row]));
}

export function sourcesSyncedBy(db: Db, user: string): Promise<Source[]> {
  return db.selectFrom('sources').selectAll().where('sync_user', '=', user).execute();
}

export function sourcesInNotice(db: Db, noticeId: number): Promise<Source[]> {
  return db.selectFrom('sources').selectAll().where('notice_id', '=', noticeId).orderBy('asset').execute();
}

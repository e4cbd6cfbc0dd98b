import type { Db } from './database.js';
import type { Notice } from './tables/delivery.table.js';

/** Oldest first. */
export async function openNotices(db: Db, kind?: Notice['kind']): Promise<Notice[]> {
  const notices = await db.selectFrom('notices').selectAll().where('resolved_at', 'is', null).execute();
  return notices.filter((notice) => kind === undefined || notice.kind === kind).sort((a, b) => a.id - b.id);
}

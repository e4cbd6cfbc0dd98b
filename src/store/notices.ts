import type { Db } from './database.js';
import { type Bind, prepared } from './prepared.js';
import type { Notice } from './tables/delivery.table.js';

/** The unresolved notices, oldest first. */
export async function openNotices(db: Db, kind?: Notice['kind']): Promise<Notice[]> {
  const notices = await db.selectFrom('notices').selectAll().where('resolved_at', 'is', null).execute();
  return notices.filter((notice) => kind === undefined || notice.kind === kind).sort((a, b) => a.id - b.id);
}

export const dueNotices: (db: Db, values: { now: number }) => Promise<Notice[]> = prepared(
  (db, bind: Bind<{ now: number }>) =>
    db.selectFrom('notices').selectAll().where('check_at', '<=', bind('now')).orderBy('id'),
);

export function lastNoticeAbout(
  db: Db,
  { kind, subject }: Pick<Notice, 'kind' | 'subject'>,
): Promise<Notice | undefined> {
  const all = db.selectFrom('notices').selectAll().where('kind', '=', kind).where('subject', '=', subject);
  return all.orderBy('id', 'desc').executeTakeFirst();
}

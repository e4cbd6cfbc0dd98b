import { sql } from 'kysely';
import { type Db, isAmong } from './database.js';
import { insertRows } from './dialects/bulk.js';
import { CHAT_DESTINATION } from './outbox.js';
import { asList, type Bind, isListed, prepared } from './prepared.js';
import type { Page, Paged } from './tables/hand-off.table.js';

export const unresolvedPages = prepared((db) =>
  db.selectFrom('pages').selectAll().where('state', 'in', ['open', 'acknowledged']).orderBy('id'),
);

export function pagesOpenedSince(db: Db, since: number): Promise<Page[]> {
  return db.selectFrom('pages').selectAll().where('opened_at', '>', since).execute();
}

export function episodesPagedSince(db: Db, since: number): Promise<Paged[]> {
  return db.selectFrom('paged').selectAll().where('joined_at', '>', since).execute();
}

export function episodesOnPages(db: Db, pageIds: number[]): Promise<Paged[]> {
  return db.selectFrom('paged').selectAll().where(isAmong('page_id', pageIds)).execute();
}

const ofListed = prepared((db, bind: Bind<{ ids: string }>) =>
  db
    .selectFrom('paged')
    .innerJoin('pages', 'pages.id', 'paged.page_id')
    .selectAll('pages')
    .select('paged.episode_id')
    .where(isListed('paged.episode_id', bind('ids'))),
);

/** Each episode's latest. */
export async function pagesOf(db: Db, episodeIds: number[]): Promise<Map<number, Page>> {
  return new Map(
    (await ofListed(db, { ids: asList(episodeIds) })).map(({ episode_id, ...page }) => [episode_id, page]),
  );
}

export function pageOfNotice(db: Db, noticeId: number): Promise<Page | undefined> {
  return db.selectFrom('pages').selectAll().where('notice_id', '=', noticeId).executeTakeFirst();
}

export function putOnPage(trx: Db, page_id: number, episodeIds: number[], joined_at: number): Promise<void> {
  const rows = episodeIds.map((episode_id) => ({ episode_id, page_id, joined_at }));
  return insertRows(
    trx,
    'paged',
    rows,
    'on conflict (episode_id) do update set page_id = excluded.page_id, joined_at = excluded.joined_at',
  );
}

/** Each Slack channel in which something has failed to go out, with when the oldest such message began to wait. */
export const failingChannels = prepared((db) =>
  db
    .selectFrom('outbox')
    .select(['channel', sql<number>`min(waiting_since)`.as('since')])
    .where('work', 'in', ['post', 'edit'])
    .where('destination', '=', CHAT_DESTINATION)
    .where('error', 'is not', null)
    .groupBy('channel'),
);

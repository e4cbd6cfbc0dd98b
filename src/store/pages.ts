import { sql } from 'kysely';
import type { Episode } from '../episodes/episode.js';
import { type Db, isAmong } from './database.js';
import { insertRows } from './dialects/bulk.js';
import { asList, type Bind, isListed, prepared } from './prepared.js';
import type { Page, Paged } from './tables/hand-off.table.js';

export const unresolvedPages = prepared((db) =>
  db.selectFrom('pages').selectAll().where('state', 'in', ['open', 'acknowledged']).orderBy('id'),
);

export const duePages = prepared((db, bind: Bind<{ now: number }>) =>
  db.selectFrom('pages').selectAll().where('check_at', '<=', bind('now')).orderBy('id'),
);

/** The open page that the pager has accepted and that was polled longest ago, if that was no later than `before`. */
export const pageToPoll = prepared((db, bind: Bind<{ before: number }>) =>
  db
    .selectFrom('pages')
    .selectAll()
    .where('state', '=', 'open')
    .where('pager_ref', 'is not', null)
    .where(sql<boolean>`coalesce(polled_at, 0) <= ${bind('before')}`)
    .orderBy(sql`coalesce(polled_at, 0)`)
    .orderBy('id')
    .limit(1),
);

/** Like `pageToPoll`, for an acknowledged page that may still have an incident, even if its trigger got no reply. */
export const answeredPageToPoll = prepared((db, bind: Bind<{ before: number }>) =>
  db
    .selectFrom('pages')
    .selectAll()
    .where('state', '=', 'acknowledged')
    .where('has_left', '=', 0)
    .where(sql<boolean>`coalesce(polled_at, 0) <= ${bind('before')}`)
    .orderBy(sql`coalesce(polled_at, 0)`)
    .orderBy('id')
    .limit(1),
);

export async function pagesInIncident(db: Db, incidentId: string | null): Promise<Page[]> {
  return incidentId === null ? [] : (await unresolvedPages(db)).filter(({ incident_id }) => incident_id === incidentId);
}

/** The pages opened after `since`, oldest first. */
export function pagesOpenedSince(db: Db, since: number): Promise<Page[]> {
  return db.selectFrom('pages').selectAll().where('opened_at', '>', since).orderBy('id').execute();
}

export function episodesOnPages(db: Db, pageIds: number[]): Promise<Paged[]> {
  return db.selectFrom('paged').selectAll().where(isAmong('page_id', pageIds)).execute();
}

export type PageOfEpisode = Page & Pick<Paged, 'round'>;

const ofListed = prepared((db, bind: Bind<{ ids: string }>) =>
  db
    .selectFrom('paged')
    .innerJoin('pages', 'pages.id', 'paged.page_id')
    .selectAll('pages')
    .select(['paged.episode_id', 'paged.round'])
    .where(isListed('paged.episode_id', bind('ids'))),
);

/** Each episode's latest page, by episode ID. */
export async function pagesOf(db: Db, episodeIds: number[]): Promise<Map<number, PageOfEpisode>> {
  return new Map(
    (await ofListed(db, { ids: asList(episodeIds) })).map(({ episode_id, ...page }) => [episode_id, page]),
  );
}

export function newestPage<Kind extends Page>(pages: Iterable<Kind>): Kind | undefined {
  return [...pages].sort((a, b) => b.id - a.id)[0];
}

export function pageOfNotice(db: Db, noticeId: number): Promise<Page | undefined> {
  return db.selectFrom('pages').selectAll().where('notice_id', '=', noticeId).orderBy('id', 'desc').executeTakeFirst();
}

export function putOnPage(trx: Db, page_id: number, episodes: Episode[], joined_at: number): Promise<void> {
  const rows = episodes.map(({ id, round }) => ({ episode_id: id, page_id, joined_at, round }));
  const replace = ['page_id', 'joined_at', 'round'].map((column) => `${column} = excluded.${column}`);
  return insertRows(trx, 'paged', rows, `on conflict (episode_id) do update set ${replace}`);
}

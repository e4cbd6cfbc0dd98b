import { randomUUID } from 'node:crypto';
import { byUrgency, isActive, type NamedEpisode } from '../episodes/episode.js';
import { oneLine } from '../insight/episode-words.js';
import type { Inquiry } from '../insight/node-state.js';
import { noticeWords } from '../insight/notice-words.js';
import { noticeContent } from '../insight/notices.js';
import { readEpisode } from '../insight/readings.js';
import { groupBy, idsOf, unique } from '../runtime/collections.js';
import type { Db } from '../store/database.js';
import { episodesById } from '../store/episodes.js';
import { logEvents } from '../store/events.js';
import { markChanged, SEND_ORDER } from '../store/outbox.js';
import { episodesOnPages, putOnPage, unresolvedPages } from '../store/pages.js';
import { addRow, findRow, updateRow } from '../store/rows.js';
import type { Notice } from '../store/tables/delivery.table.js';
import type { OutsideName, Page } from '../store/tables/hand-off.table.js';
import { clip } from '../text/clip.js';
import { assetKey } from '../text/names.js';
import { plural } from '../text/numbers.js';
import { dispatch, type PageStep } from './dispatches.js';
import { redrawEpisodes } from './notifications.js';

/** A page's life: opened, acknowledged and resolved, in step with what it is about. */

const EPISODES_LISTED = 20;
const LONGEST_TITLE = 240;

/** Tells the page's destinations, or those of them in `to`. */
export function tellStep(
  trx: Db,
  now: number,
  page: Page,
  step: PageStep,
  members: NamedEpisode[],
  to?: OutsideName[],
): Promise<void> {
  const episodes = members.toSorted(byUrgency).slice(0, EPISODES_LISTED);
  const names = (page.via.split(' ') as OutsideName[]).filter((name) => to?.includes(name) ?? true);
  return dispatch(trx, now, names, [{ type: 'page', step, page, episodes, count: members.length }]);
}

export type Terms = Pick<Page, 'reason' | 'via'>;

function addPage(
  trx: Db,
  now: number,
  about: Terms & Pick<Page, 'title' | 'priority' | 'notice_id' | 'is_flood'>,
  thread?: string,
): Promise<Page> {
  const key = `aos-bot-${randomUUID()}`;
  const title = clip(about.title, LONGEST_TITLE);
  return addRow(trx, 'pages', {
    ...about,
    title,
    key,
    thread: thread ?? key,
    state: 'open',
    opened_at: now,
    pager_ref: null,
    polled_at: null,
  });
}

export async function joinPage(trx: Db, now: number, page: Page, episodes: NamedEpisode[]): Promise<void> {
  await putOnPage(trx, page.id, idsOf(episodes), now);
  const detail = page.reason === 'slack down' ? 'Slack could not be reached' : 'nobody had acknowledged it';
  await logEvents(trx, { at: now, action: 'paged', user: null, detail }, episodes);
  await redrawEpisodes(trx, idsOf(episodes), SEND_ORDER.state, now);
}

/** Nothing undoes an acknowledgement in PagerDuty, so an episode that is paged again gets a new page, after the old one's end. */
export async function pageEpisode(
  inquiry: Inquiry,
  terms: Terms,
  episode: NamedEpisode,
  earlier: Page | undefined,
): Promise<void> {
  const { db: trx, now } = inquiry;
  const own = earlier?.is_flood === 0 ? earlier : undefined;
  if (own && own.state !== 'resolved') await advance(trx, now, own, 'resolve', [episode]);
  const title = `${oneLine(await readEpisode(inquiry, episode))} (episode ${episode.id})`;
  const page = await addPage(
    trx,
    now,
    { ...terms, title, priority: episode.priority, notice_id: null, is_flood: 0 },
    own?.thread,
  );
  await joinPage(trx, now, page, [episode]);
  await tellStep(trx, now, page, 'trigger', [episode]);
}

export async function pageFlood({ db: trx, now }: Inquiry, terms: Terms, episodes: NamedEpisode[]): Promise<void> {
  const high = episodes.filter(({ priority }) => priority === 'high').length;
  const extent = `${plural(episodes.length, 'episode')} on ${plural(unique(episodes.map(assetKey)).length, 'asset')}`;
  const title = `🌊 Alarm flood · ${extent}${high > 0 ? `, ${high} of high priority` : ''}`;
  const page = await addPage(trx, now, {
    ...terms,
    title,
    priority: high > 0 ? 'high' : 'medium',
    notice_id: null,
    is_flood: 1,
  });
  await joinPage(trx, now, page, episodes);
  await tellStep(trx, now, page, 'trigger', episodes);
}

export async function pageNotice(inquiry: Inquiry, via: string, notice: Notice): Promise<void> {
  const { db: trx, now } = inquiry;
  const { title, summary } = noticeWords(await noticeContent(trx, notice), inquiry);
  const page = await addPage(trx, now, {
    reason: 'slack down',
    via,
    title: `${title}: ${summary}`,
    priority: 'medium',
    notice_id: notice.id,
    is_flood: 0,
  });
  await markChanged(trx, [notice.message_id], SEND_ORDER.state, now);
  await tellStep(trx, now, page, 'trigger', []);
}

export async function advance(
  trx: Db,
  now: number,
  page: Page,
  step: 'acknowledge' | 'resolve',
  members: NamedEpisode[],
  to?: OutsideName[],
): Promise<void> {
  await updateRow(trx, 'pages', page.id, { state: step === 'resolve' ? 'resolved' : 'acknowledged' });
  await tellStep(trx, now, page, step, members, to);
}

/** Unreadable records have no end of their own, so their page ends when Slack has the notice. */
async function isNoticeOver(db: Db, id: number): Promise<boolean> {
  const { kind, resolved_at, message_id } = (await findRow(db, 'notices', id)) as Notice;
  return resolved_at !== null || (kind === 'rejected' && (await findRow(db, 'outbox', message_id))?.work !== 'post');
}

/** The pages that are not resolved, each with its episodes. */
export async function livePages(db: Db): Promise<[Page, NamedEpisode[]][]> {
  const pages = await unresolvedPages(db);
  if (pages.length === 0) return [];
  const pageOf = new Map((await episodesOnPages(db, idsOf(pages))).map((row) => [row.episode_id, row.page_id]));
  const members = groupBy(await episodesById(db, pageOf.keys()), ({ id }) => pageOf.get(id));
  return pages.map((page) => [page, members.get(page.id) ?? []]);
}

/** A page is acknowledged once all that stands on it is, and resolved once all of it has ended or is shelved. */
export async function followPages(trx: Db, now: number): Promise<void> {
  for (const [page, members] of await livePages(trx)) {
    const standing = members.filter((episode) => isActive(episode) && episode.shelf_id === null);
    const isOver = page.notice_id === null ? standing.length === 0 : await isNoticeOver(trx, page.notice_id);
    const isInHand = standing.length > 0 && standing.every(({ acked_at }) => acked_at !== null);
    if (isOver) await advance(trx, now, page, 'resolve', members);
    else if (isInHand && page.state === 'open') await advance(trx, now, page, 'acknowledge', standing);
  }
}

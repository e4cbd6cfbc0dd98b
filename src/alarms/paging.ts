import { byUrgency, type NamedEpisode } from '../episodes/episode.js';
import type { Inquiry } from '../insight/node-state.js';
import { MINUTE } from '../runtime/clock.js';
import { idsOf } from '../runtime/collections.js';
import { destinationsAmong } from '../store/destinations.js';
import { unansweredEpisodes } from '../store/episodes.js';
import { episodesPagedSince, pageOfNotice, pagesOf, pagesOpenedSince, unresolvedPages } from '../store/pages.js';
import type { Page, Paged } from '../store/tables/hand-off.table.js';
import { FLOOD_ABOVE, FLOOD_ENDS_BELOW, FLOOD_WINDOW_MS } from './allowance.js';
import { followPages, joinPage, pageEpisode, pageFlood, pageNotice } from './pages.js';
import { type ChatState, type Outage, readOutage, unreachedNotices, unreachedSince } from './unreached.js';

/** When to page. It goes by how things stand, not by events, so a restart or a changed priority cannot lose one. */

/** One sync's episodes come due over a few moments. In a flood, those this near are paged with the first. */
const NEARLY_DUE_MS = MINUTE;

interface Candidate {
  episode: NamedEpisode;
  earlier: Page | undefined;
  dueAt: number;
  reason: Page['reason'];
}

async function candidates({ db, settings }: Inquiry, outage: Outage | undefined): Promise<Candidate[]> {
  const wanted = (await unansweredEpisodes(db)).filter(
    ({ priority }) => priority === 'high' || (outage && priority === 'medium'),
  );
  if (wanted.length === 0) return [];
  const pages = await pagesOf(db, idsOf(wanted));
  const unpaged = wanted.filter(({ id }) => pages.get(id)?.state !== 'open').sort(byUrgency);
  const since = outage && (await unreachedSince(db, outage, unpaged));
  return unpaged.map((episode) => {
    const unansweredAt =
      episode.priority === 'high' ? (episode.raised_at ?? 0) + settings.handOff.pageAfterMs : Infinity;
    const unreachedAt = (since?.get(episode.id) ?? Infinity) + settings.handOff.fallbackAfterMs;
    const reason = unreachedAt <= unansweredAt ? 'slack down' : 'unacknowledged';
    return { episode, earlier: pages.get(episode.id), dueAt: Math.min(unansweredAt, unreachedAt), reason };
  });
}

/** A flood's page takes more for as long as it is calling people, and the flood goes on. */
function isTakingMore({ id, is_flood, opened_at, state }: Page, lately: Paged[], since: number): boolean {
  const isGoingOn = opened_at > since || lately.filter(({ page_id }) => page_id === id).length >= FLOOD_ENDS_BELOW;
  return is_flood === 1 && state === 'open' && isGoingOn;
}

const episodesOf = (some: Candidate[]): NamedEpisode[] => some.map(({ episode }) => episode);

async function pageEpisodes(inquiry: Inquiry, via: string, all: Candidate[]): Promise<void> {
  const { db: trx, now } = inquiry;
  if (!all.some(({ dueAt }) => dueAt <= now)) return;
  const since = now - FLOOD_WINDOW_MS;
  const lately = await episodesPagedSince(trx, since);
  const flood = (await unresolvedPages(trx)).findLast((page) => isTakingMore(page, lately, since));
  // A high priority is never hidden among lesser ones.
  const joins = ({ episode, dueAt }: Candidate): boolean =>
    flood !== undefined && dueAt <= now && (flood.priority === 'high' || episode.priority !== 'high');
  if (flood) await joinPage(trx, now, flood, episodesOf(all.filter(joins)));
  const near = all.filter((one) => !joins(one) && one.dueAt <= now + NEARLY_DUE_MS);
  const due = near.filter(({ dueAt }) => dueAt <= now);
  const pages = (await pagesOpenedSince(trx, since)).filter(({ notice_id }) => notice_id === null).length;
  // After a flood's page is acknowledged, one more episode is paged by name, and several are one page again.
  const load = near.length + (near.length > 1 ? Math.max(pages, lately.length) : pages);
  if (due[0] && load > FLOOD_ABOVE) return pageFlood(inquiry, { reason: due[0].reason, via }, episodesOf(near));
  for (const { episode, earlier, reason } of due) await pageEpisode(inquiry, { reason, via }, episode, earlier);
}

export async function tendPages(inquiry: Inquiry, chat: ChatState): Promise<void> {
  const { db: trx, now, settings } = inquiry;
  await followPages(trx, now);
  const via = (await destinationsAmong(trx, ['pagerduty', 'email'])).join(' ');
  if (via === '') return;
  const outage = await readOutage(trx, chat);
  await pageEpisodes(inquiry, via, await candidates(inquiry, outage));
  for (const notice of outage ? await unreachedNotices(trx, outage, now - settings.handOff.fallbackAfterMs) : []) {
    if (!(await pageOfNotice(trx, notice.id))) await pageNotice(inquiry, via, notice);
  }
}

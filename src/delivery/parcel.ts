import type { Dispatch, EpisodeNews, PageStep } from '../alarms/dispatches.js';
import { type Episode, type NamedEpisode, rangeOf } from '../episodes/episode.js';
import { crossingsAhead } from '../insight/handover.js';
import type { Inquiry } from '../insight/node-state.js';
import { type NoticeWords, noticeWords } from '../insight/notice-words.js';
import { noticeContent } from '../insight/notices.js';
import { readEpisode } from '../insight/readings.js';
import { cardsOf } from '../store/cards.js';
import { findEpisode } from '../store/episodes.js';
import { assetRow, readRegister } from '../store/register.js';
import { findRepair } from '../store/repairs.js';
import { findRow } from '../store/rows.js';
import { findSlackName } from '../store/slack-names.js';
import type { Notice, OutboxRow } from '../store/tables/delivery.table.js';
import type { Page, Repair } from '../store/tables/hand-off.table.js';
import type { AssetRow } from '../store/tables/register.table.js';
import { outsiderName } from '../text/people.js';
import type { Viewpoint } from '../text/times.js';
import type { ChatDestination } from './destination.js';

export interface Person {
  id: string;
  name: string;
}

/** An episode, with all that someone who is not in Slack needs to know. */
export interface Brief {
  episode: NamedEpisode;
  asset: AssetRow;
  repair: Repair | undefined;
  cardUrl: string | null;
  owner: Person | null;
  acknowledgedBy: Person | null;
}

export type ParcelContent =
  | { type: 'episode'; event: EpisodeNews; brief: Brief; by: Person | null; note?: string }
  | {
      type: 'notice';
      event: 'opened' | 'updated' | 'resolved';
      notice: Pick<Notice, 'id' | 'opened_at' | 'resolved_at'> & { kind: string };
      words: NoticeWords;
    }
  /** It is due before the soonest crossing that is forecast on its node. */
  | { type: 'work order'; brief: Brief; by: Person | null; dueAt: number | null }
  | {
      type: 'page';
      step: PageStep;
      page: Omit<Page, 'notice_id' | 'via' | 'state' | 'opened_at' | 'polled_at'>;
      briefs: Brief[];
      count: number;
      words?: NoticeWords;
    }
  | { type: 'test' };

/** A message for a destination besides Slack. `now` is when the thing that it tells of happened. */
export interface Parcel extends Viewpoint {
  /** The same on every try. */
  id: string;
  content: ParcelContent;
}

type Links = Pick<ChatDestination, 'linkTo'>;

async function personOf({ db }: Inquiry, id: string | null | undefined): Promise<Person | null> {
  return id ? { id, name: outsiderName(id) ?? (await findSlackName(db, id)) ?? id } : null;
}

async function briefOf(inquiry: Inquiry, links: Links, asItWas: Episode): Promise<Brief> {
  const { db } = inquiry;
  const episode = await readEpisode(inquiry, { ...((await findEpisode(db, asItWas.id)) as NamedEpisode), ...asItWas });
  const card = (await cardsOf(db, [episode.id])).find(({ ts, dropped }) => ts !== null && !dropped);
  return {
    episode,
    asset: assetRow(await readRegister(db), episode.asset),
    repair: await findRepair(db, episode.id),
    cardUrl: card?.ts ? links.linkTo(card.channel, card.ts) : null,
    owner: await personOf(inquiry, episode.owner),
    acknowledgedBy: await personOf(inquiry, episode.acked_by),
  };
}

async function contentOf(inquiry: Inquiry, links: Links, dispatch: Dispatch): Promise<ParcelContent> {
  const { db } = inquiry;
  const wordsFor = async (notice: Notice): Promise<NoticeWords> =>
    noticeWords(await noticeContent(db, notice), inquiry);
  if (dispatch.type === 'notice') return { ...dispatch, words: await wordsFor(dispatch.notice) };
  if (dispatch.type === 'page') {
    const { step, count, episodes } = dispatch;
    // The pager's reference comes only once the first step has been sent.
    const page = (await findRow(db, 'pages', dispatch.page.id)) ?? dispatch.page;
    const notice = page.notice_id === null ? undefined : await findRow(db, 'notices', page.notice_id);
    const briefs: Brief[] = [];
    for (const episode of episodes) briefs.push(await briefOf(inquiry, links, episode));
    return { type: 'page', step, page, briefs, count, words: notice && (await wordsFor(notice)) };
  }
  const [brief, by] = [await briefOf(inquiry, links, dispatch.episode), await personOf(inquiry, dispatch.user)];
  if (dispatch.type === 'episode') return { type: 'episode', event: dispatch.event, note: dispatch.note, brief, by };
  const [soonest] = crossingsAhead([brief.episode, ...(brief.episode.reading?.others ?? [])]);
  return { type: 'work order', brief, by, dueAt: (soonest && rangeOf(soonest)?.soonest) ?? null };
}

export async function parcelOf(inquiry: Inquiry, links: Links, row: OutboxRow): Promise<Parcel> {
  const then = { ...inquiry, now: row.created_at };
  return {
    id: row.delivery_id,
    now: then.now,
    zone: then.zone,
    content: await contentOf(then, links, JSON.parse(row.payload ?? '')),
  };
}

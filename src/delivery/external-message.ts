import { dispatchIn, type EpisodeNews, type ExternalEvent, type PageStep } from '../alarms/external/events.js';
import { pageTitle } from '../alarms/external/pages.js';
import type { Case } from '../cases/case.js';
import { nodeEntries } from '../cases/worst-first.js';
import { crossingsAhead, type Episode, isActive, type NamedEpisode, rangeOf } from '../episodes/episode.js';
import type { Inquiry } from '../insight/node-state.js';
import { type NoticeWords, noticeWords } from '../insight/notice-words.js';
import { noticeContent } from '../insight/notices.js';
import { readEpisode, withCaseReadings } from '../insight/readings.js';
import { idsOf } from '../runtime/collections.js';
import { cardsOf, mainCard } from '../store/cards.js';
import { caseIdsOf, caseOf } from '../store/cases.js';
import { episodesById, episodesOfCases, findEpisode } from '../store/episodes.js';
import { assetRow, readRegister } from '../store/register.js';
import { findRow } from '../store/rows.js';
import { findSlackName } from '../store/slack-names.js';
import type { Notice, OutboxRow } from '../store/tables/delivery.table.js';
import type { Page } from '../store/tables/hand-off.table.js';
import type { AssetRow } from '../store/tables/register.table.js';
import { outsiderName } from '../text/people.js';
import type { Viewpoint } from '../text/times.js';
import type { ChatDestination } from './destination.js';

export interface Person {
  id: string;
  name: string;
}

/** An episode, with all that someone who is not in Slack needs to know. */
export interface EpisodeSummary {
  episode: NamedEpisode;
  asset: AssetRow;
  theCase: Case | undefined;
  cardUrl: string | null;
  owner: Person | null;
  acknowledgedBy: Person | null;
}

export type ParcelContent =
  | { type: 'episode'; event: EpisodeNews; brief: EpisodeSummary; by: Person | null; note?: string }
  | {
      type: 'notice';
      event: 'opened' | 'updated' | 'resolved';
      notice: Pick<Notice, 'id' | 'opened_at' | 'resolved_at'> & { kind: string };
      words: NoticeWords;
    }
  | { type: 'case ended'; brief: EpisodeSummary; episodeIds: number[] }
  /** `others` are the case's other active episodes. It is due before the soonest crossing among them all. */
  | {
      type: 'work order';
      brief: EpisodeSummary;
      others: NamedEpisode[];
      by: Person | null;
      dueAt: number | null;
      note?: string;
    }
  | {
      type: 'page';
      step: PageStep;
      page: Pick<
        Page,
        'key' | 'thread' | 'title' | 'reason' | 'priority' | 'is_flood' | 'pager_ref' | 'pager_key' | 'id'
      >;
      briefs: EpisodeSummary[];
      count: number;
      /** How it stands as it is sent, where the page's title says how it stood when it was opened. */
      summary: string;
      words?: NoticeWords;
    }
  | { type: 'test' };

/** A message for a destination besides Slack. `now` is when the thing that it tells of happened. */
export interface ExternalMessage extends Viewpoint {
  /** The same on every try. */
  id: string;
  content: ParcelContent;
  /** Those of the destination's recipients that it is for; undefined for all. */
  recipients?: string[];
}

const MOST_OTHERS = 20;

type Links = Pick<ChatDestination, 'linkTo'>;

async function personOf({ db }: Inquiry, id: string | null | undefined): Promise<Person | null> {
  return id ? { id, name: outsiderName(id) ?? (await findSlackName(db, id)) ?? id } : null;
}

async function briefOf(inquiry: Inquiry, links: Links, asItWas: Episode): Promise<EpisodeSummary> {
  const { db } = inquiry;
  const episode = await readEpisode(inquiry, { ...((await findEpisode(db, asItWas.id)) as NamedEpisode), ...asItWas });
  const card = mainCard((await cardsOf(db, [episode.id])).filter(({ ts }) => ts !== null));
  return {
    episode,
    asset: assetRow(await readRegister(db), episode.asset),
    theCase: await caseOf(db, episode),
    cardUrl: card?.ts ? links.linkTo(card.channel, card.ts) : null,
    owner: await personOf(inquiry, episode.owner),
    acknowledgedBy: await personOf(inquiry, episode.acked_by),
  };
}

/** One episode for each rule. */
async function worstFirst(inquiry: Inquiry, episodes: NamedEpisode[]): Promise<NamedEpisode[]> {
  return nodeEntries(await withCaseReadings(inquiry, episodes)).flatMap((rules) => rules.map(({ episode }) => episode));
}

async function contentOf(inquiry: Inquiry, links: Links, dispatch: ExternalEvent): Promise<ParcelContent> {
  const { db } = inquiry;
  const wordsFor = async (notice: Notice): Promise<NoticeWords> =>
    noticeWords(await noticeContent(db, notice), inquiry);
  if (dispatch.type === 'notice') return { ...dispatch, words: await wordsFor(dispatch.notice) };
  if (dispatch.type === 'page') {
    const { count, episodes } = dispatch;
    const step = dispatch.step === 'repeat' ? 'trigger' : dispatch.step;
    // The pager's reference comes only once the first step has been sent.
    const stored = await findRow(db, 'pages', dispatch.page.id);
    const page = { ...(stored ?? dispatch.page), pager_key: dispatch.page.pager_key ?? null };
    // A page that starts afresh must not go under a routing key that has been replaced.
    if (dispatch.step === 'repeat') page.pager_ref = dispatch.page.pager_ref;
    const notice = page.notice_id === null ? undefined : await findRow(db, 'notices', page.notice_id);
    // Whoever is woken needs to know how it stands now, not how it stood before the pager would take it.
    const isCalling = step === 'trigger' || step === 'update';
    const shown = isCalling ? await worstFirst(inquiry, await episodesById(db, idsOf(episodes))) : episodes;
    const briefs: EpisodeSummary[] = [];
    for (const episode of shown) briefs.push(await briefOf(inquiry, links, episode));
    const summary =
      briefs[0] && !page.is_flood
        ? pageTitle(
            briefs[0].episode,
            briefs.map(({ episode }) => episode),
          )
        : page.title;
    return { type: 'page', step, page, briefs, count, summary, words: notice && (await wordsFor(notice)) };
  }
  const brief = await briefOf(inquiry, links, dispatch.episode);
  if (dispatch.type === 'episode') {
    const { event, note, user } = dispatch;
    return { type: 'episode', event, note, brief, by: await personOf(inquiry, user) };
  }
  const ofCase = await episodesOfCases(db, caseIdsOf([brief.episode]));
  if (dispatch.type === 'case ended') return { type: 'case ended', brief, episodeIds: idsOf(ofCase) };
  const others = await worstFirst(
    inquiry,
    ofCase.filter((one) => isActive(one) && one.id !== brief.episode.id),
  );
  const [soonest] = crossingsAhead([brief.episode, ...others]);
  const dueAt = (soonest && rangeOf(soonest)?.soonest) ?? null;
  return {
    type: 'work order',
    brief,
    others: others.slice(0, MOST_OTHERS),
    by: await personOf(inquiry, dispatch.user),
    dueAt,
    note: dispatch.note,
  };
}

export async function parcelOf(inquiry: Inquiry, links: Links, row: OutboxRow): Promise<ExternalMessage> {
  const [then, dispatch] = [{ ...inquiry, now: row.created_at }, dispatchIn(row)];
  return {
    id: dispatch.id ?? row.delivery_id,
    now: then.now,
    zone: then.zone,
    content: await contentOf(then, links, dispatch),
  };
}

import { type EpisodeNews, type ExternalEvent, externalEventIn, type PageStep } from '../alarms/external/events.js';
import { pageTitle } from '../alarms/external/pages.js';
import type { Case } from '../cases/case.js';
import { nodeEntries } from '../cases/worst-first.js';
import { crossingsAhead, type Episode, isActive, type NamedEpisode, rangeOf } from '../episodes/episode.js';
import type { Inquiry } from '../insight/node-state.js';
import { type NoticeWords, noticeWords } from '../insight/notice-words.js';
import { noticeContent } from '../insight/notices.js';
import { readEpisode, withCaseNodeStatus } from '../insight/with-node-status.js';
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
import { externalUserName } from '../text/people.js';
import type { Viewpoint } from '../text/times.js';

interface Person {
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

/** What an external message is about, with the data that a destination needs to write it. */
export type ExternalContent =
  | { type: 'episode'; event: EpisodeNews; episodeSummary: EpisodeSummary; by: Person | null; note?: string }
  | {
      type: 'notice';
      event: 'opened' | 'updated' | 'resolved';
      notice: Pick<Notice, 'id' | 'opened_at' | 'resolved_at'> & { kind: string };
      words: NoticeWords;
    }
  | { type: 'case ended'; episodeSummary: EpisodeSummary; episodeIds: number[] }
  /**
   * `others` are the case's other active episodes. `dueAt` is the soonest that any of the episodes may cross its
   * threshold.
   */
  | {
      type: 'work order';
      episodeSummary: EpisodeSummary;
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
      episodeSummaries: EpisodeSummary[];
      /** How many episodes the page covers, which may be more than are summarised. */
      count: number;
      /** A title for the state at the time of sending. `page.title` keeps the state when the page was opened. */
      currentTitle: string;
      /** Set if the page is about a notice rather than episodes. */
      words?: NoticeWords;
    }
  | { type: 'test' };

/** A message for an external destination. Its `now` is when the event happened, not when the message is sent. */
export interface ExternalMessage extends Viewpoint {
  /** The same on every try. */
  id: string;
  content: ExternalContent;
  /** Which of the destination's recipients get the message; undefined for all. */
  recipients?: string[];
}

/** A work order lists at most this many of the case's other episodes. */
const MOST_OTHERS = 20;

/** Gives the URL of a message in Slack. */
export interface Links {
  linkTo(channel: string, ref: string): string;
}

async function personOf({ db }: Inquiry, id: string | null | undefined): Promise<Person | null> {
  return id ? { id, name: externalUserName(id) ?? (await findSlackName(db, id)) ?? id } : null;
}

/** The fields of `snapshot`, which may date from when the event was queued, override those of the stored episode. */
async function summaryOf(inquiry: Inquiry, links: Links, snapshot: Episode): Promise<EpisodeSummary> {
  const { db } = inquiry;
  const episode = await readEpisode(inquiry, {
    ...((await findEpisode(db, snapshot.id)) as NamedEpisode),
    ...snapshot,
  });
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

/** The episodes that a card would list, worst first: each node's worst, and others that are active or unanswered. */
async function worstFirst(inquiry: Inquiry, episodes: NamedEpisode[]): Promise<NamedEpisode[]> {
  return nodeEntries(await withCaseNodeStatus(inquiry, episodes)).flatMap((rules) =>
    rules.map(({ episode }) => episode),
  );
}

async function contentOf(inquiry: Inquiry, links: Links, queued: ExternalEvent): Promise<ExternalContent> {
  const { db } = inquiry;
  const wordsFor = async (notice: Notice): Promise<NoticeWords> =>
    noticeWords(await noticeContent(db, notice), inquiry);
  if (queued.type === 'notice') return { ...queued, words: await wordsFor(queued.notice) };
  if (queued.type === 'page') {
    const { count, episodes } = queued;
    const step = queued.step === 'repeat' ? 'trigger' : queued.step;
    // Read the page again: its `pager_ref` is set only once the first step has been sent.
    const stored = await findRow(db, 'pages', queued.page.id);
    const page = { ...(stored ?? queued.page), pager_key: queued.page.pager_key ?? null };
    // A repeat uses the ref that it was queued with. `pageAfresh` clears that, so that the current routing key is used.
    if (queued.step === 'repeat') page.pager_ref = queued.page.pager_ref;
    const notice = page.notice_id === null ? undefined : await findRow(db, 'notices', page.notice_id);
    // A step that wakes someone shows the episodes' current state, since it may have waited long in the outbox.
    const wakesSomeone = step === 'trigger' || step === 'update';
    const shown = wakesSomeone ? await worstFirst(inquiry, await episodesById(db, idsOf(episodes))) : episodes;
    const summaries: EpisodeSummary[] = [];
    for (const episode of shown) summaries.push(await summaryOf(inquiry, links, episode));
    const title =
      summaries[0] && !page.is_flood
        ? pageTitle(
            summaries[0].episode,
            summaries.map(({ episode }) => episode),
          )
        : page.title;
    return {
      type: 'page',
      step,
      page,
      episodeSummaries: summaries,
      count,
      currentTitle: title,
      words: notice && (await wordsFor(notice)),
    };
  }
  const summary = await summaryOf(inquiry, links, queued.episode);
  if (queued.type === 'episode') {
    const { event, note, user } = queued;
    return { type: 'episode', event, note, episodeSummary: summary, by: await personOf(inquiry, user) };
  }
  const caseEpisodes = await episodesOfCases(db, caseIdsOf([summary.episode]));
  if (queued.type === 'case ended')
    return { type: 'case ended', episodeSummary: summary, episodeIds: idsOf(caseEpisodes) };
  const others = await worstFirst(
    inquiry,
    caseEpisodes.filter((one) => isActive(one) && one.id !== summary.episode.id),
  );
  const [soonest] = crossingsAhead([summary.episode, ...others]);
  const dueAt = (soonest && rangeOf(soonest)?.soonest) ?? null;
  return {
    type: 'work order',
    episodeSummary: summary,
    others: others.slice(0, MOST_OTHERS),
    by: await personOf(inquiry, queued.user),
    dueAt,
    note: queued.note,
  };
}

/** Builds the message for an outbox row. */
export async function externalMessageOf(inquiry: Inquiry, links: Links, row: OutboxRow): Promise<ExternalMessage> {
  const [atEvent, queued] = [{ ...inquiry, now: row.created_at }, externalEventIn(row)];
  return {
    id: queued.id ?? row.delivery_id,
    now: atEvent.now,
    zone: atEvent.zone,
    content: await contentOf(atEvent, links, queued),
  };
}

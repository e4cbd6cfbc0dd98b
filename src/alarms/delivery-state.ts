import type { CaseChannel, DeliveryState } from '../cases/call.js';
import { SHIFT } from '../cases/shift.js';
import type { NamedEpisode } from '../episodes/episode.js';
import { groupBy, idsOf } from '../runtime/collections.js';
import { type CallMessage, callMessagesOf, callsOfCases } from '../store/calls.js';
import { cardsOf, type PlacedCard } from '../store/cards.js';
import type { Db } from '../store/database.js';
import { openNotices } from '../store/notices.js';
import { type PageOfEpisode, pagesOf } from '../store/pages.js';
import { currentShift } from '../store/shifts.js';
import { allSubscriptions } from '../store/subscriptions.js';
import { type ChatState, readOutage } from './outage.js';
import { callsShift, mentionIdsIn, mergeMentions, router } from './routing.js';

/** Reads what `attend` needs to know about delivery: a case's channels, its delivered calls and its pages. */

export interface CaseDelivery extends DeliveryState {
  /** The case's messages that have yet to be posted. */
  waiting: CallMessage[];
  pages: PageOfEpisode[];
}

const isFallback = ({ fallback_reason }: PlacedCard): boolean => fallback_reason !== null;

/** Reads the delivery state of many cases at once, and returns a function that gives one case's state. */
export async function readDeliveryState(
  db: Db,
  caseIds: number[],
  allEpisodes: NamedEpisode[],
  chat: ChatState,
): Promise<(caseId: number, episodes: NamedEpisode[]) => CaseDelivery> {
  const cardsOfEpisode = groupBy(await cardsOf(db, idsOf(allEpisodes)), (card) => card.episode_id);
  const callsOf = groupBy(await callsOfCases(db, caseIds), (call) => call.case_id);
  const waitingOf = groupBy(await callMessagesOf(db, caseIds), (row) => row.subject_id);
  const pageOf = await pagesOf(db, idsOf(allEpisodes));
  const outage = await readOutage(db, chat);
  const subscriptions = await allSubscriptions(db);
  const routesOf = router(subscriptions, '');
  const shift = subscriptions.some(callsShift) ? await currentShift(db) : undefined;
  const peopleIn = (list: string): string[] => mentionIdsIn(list.replace(SHIFT, shift?.user_id ?? ''));
  const hasDropped = [...cardsOfEpisode.values()].some((own) => own.some(({ dropped }) => dropped));
  const broken = hasDropped ? (await openNotices(db, 'channel')).map(({ subject }) => subject) : [];

  /**
   * The channels of an episode's cards. A deleted card still counts, but not one dropped because its channel is broken.
   */
  const channelsOf = ({ id }: NamedEpisode): string[] => {
    const cards = cardsOfEpisode.get(id) ?? [];
    const isLeft = (card: PlacedCard): boolean =>
      card.dropped === 1 && !isFallback(card) && (cards.some(isFallback) || broken.includes(card.channel));
    return cards.filter((card) => !isLeft(card)).map(({ channel }) => channel);
  };

  /** Whom to mention in a channel. A card that fell back from a broken channel also mentions that channel's people. */
  const mentionsIn = (channel: string, episodes: NamedEpisode[]): ReturnType<CaseChannel['mentionsFor']> => {
    const all = episodes.flatMap((episode) => {
      const [cards, routes] = [cardsOfEpisode.get(episode.id) ?? [], routesOf(episode)];
      const hasFallback = cards.some((card) => card.channel === channel && isFallback(card));
      const served = cards.filter((card) => card.channel === channel || (hasFallback && card.dropped));
      return served.flatMap((card) => routes.get(card.channel) ?? []);
    });
    const merged = mergeMentions(all);
    return {
      notify: peopleIn(merged.notify),
      escalate: peopleIn(merged.escalate),
      escalateAfterMs: merged.escalate_after_ms,
      lacksShift: !shift && callsShift(merged),
    };
  };

  return (caseId, episodes) => {
    const waiting = waitingOf.get(caseId) ?? [];
    const places = episodes.flatMap((episode) => channelsOf(episode).map((channel) => ({ episode, channel })));
    const channels = [...groupBy(places, ({ channel }) => channel)].map(([channel, own]): CaseChannel => {
      const here = waiting.filter((row) => row.channel === channel);
      return {
        channel,
        episodes: own.map(({ episode }) => episode),
        awaitsCard: here.some(({ kind }) => kind === 'card'),
        mentionsFor: (some) => mentionsIn(channel, some),
        failingSince: outage(channel, here[0]),
      };
    });
    const paged = episodes.flatMap(({ id }) => (pageOf.has(id) ? { id, page: pageOf.get(id) as PageOfEpisode } : []));
    return {
      channels,
      calls: (callsOf.get(caseId) ?? []).filter(({ is_delivered }) => is_delivered),
      ringing: new Map(paged.filter(({ page }) => page.state === 'open').map(({ id, page }) => [id, page.round])),
      waiting,
      pages: paged.map(({ page }) => page),
    };
  };
}

import { byCase, type Case, type CaseEpisodes } from '../../cases/case.js';
import { untoldNews } from '../../cases/channel-calls.js';
import { type NamedEpisode, wantsAcknowledging } from '../../episodes/episode.js';
import type { Inquiry } from '../../insight/node-state.js';
import { leadOf } from '../../insight/with-node-status.js';
import { idsOf } from '../../runtime/collections.js';
import { callsOfCases, callsOnMessage } from '../../store/calls.js';
import { cardsOf, cardsShownBy } from '../../store/cards.js';
import { caseOf } from '../../store/cases.js';
import { episodesById, episodesOfCases } from '../../store/episodes.js';
import { findPosted } from '../../store/outbox.js';

/** The case that a thread is about. */
export interface ThreadCase {
  theCase: Case;
  episodes: CaseEpisodes;
  /** The case's worst episode. */
  lead: NamedEpisode;
  /** The episodes that are on a card in this channel, and have no news that the channel is yet to be told. */
  told: NamedEpisode[];
  /** The episodes in `told` that need acknowledging. */
  waiting: NamedEpisode[];
}

/** Undefined unless the thread is under a card or a post about one case. */
export async function caseOfThread(
  inquiry: Inquiry,
  channel: string,
  threadTs: string,
): Promise<ThreadCase | undefined> {
  const { db } = inquiry;
  const row = await findPosted(db, channel, threadTs);
  if (!row) return undefined;
  const shown = [
    ...(await cardsShownBy(db, row.id)).map(({ episode_id }) => episode_id),
    ...(await callsOnMessage(db, row.id)).flatMap(({ rounds }) => rounds.map(([id]) => id)),
  ];
  const [own, another] = byCase(await episodesById(db, new Set(shown)));
  const theCase = own && !another ? await caseOf(db, own[0]) : undefined;
  if (!theCase) return undefined;
  const episodes = (await episodesOfCases(db, [theCase.id])) as CaseEpisodes;
  const here = (await cardsOf(db, idsOf(episodes))).filter((card) => card.channel === channel);
  const calls = (await callsOfCases(db, [theCase.id])).filter(
    (call) => call.is_delivered && call.channel === channel && call.audience === 'channel',
  );
  const untold = untoldNews(episodes, calls);
  const told = episodes.filter((one) => !untold.has(one) && here.some(({ episode_id }) => episode_id === one.id));
  return { theCase, episodes, lead: await leadOf(inquiry, episodes), told, waiting: told.filter(wantsAcknowledging) };
}

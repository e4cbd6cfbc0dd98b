import type { NamedEpisode } from '../episodes/episode.js';
import { groupBy, idsOf } from '../runtime/collections.js';
import { raisedReply } from '../slack/messages/thread.js';
import { type PlacedCard, updateCards } from '../store/cards.js';
import type { Db } from '../store/database.js';
import { countRecentBroadcasts, enqueue } from '../store/outbox.js';
import type { Viewpoint } from '../text/times.js';
import { FLOOD_ABOVE, FLOOD_WINDOW_MS, gather } from './gatherings.js';
import { fixedMessage } from './posts.js';
import { idsIn } from './routing.js';

export interface Raise {
  card: PlacedCard;
  episode: NamedEpisode;
  because: string;
  mentions: string[];
  /** It must notify even when it joins a gathering that is already posted. */
  isUrgent: boolean;
}

/** Brings episodes to their channels again: each under its own card, or together when they would flood. */
export async function raise(trx: Db, view: Viewpoint, raises: Raise[]): Promise<void> {
  const { now } = view;
  for (const [channel, own] of groupBy(raises, ({ card }) => card.channel)) {
    const wouldFlood = own.length + (await countRecentBroadcasts(trx, channel, now - FLOOD_WINDOW_MS)) > FLOOD_ABOVE;
    const split = groupBy(own, ({ card }) => (wouldFlood || card.flood_id !== null ? 'together' : 'singly'));
    const replies = (split.get('singly') ?? []).map(({ card, episode, because, mentions }) =>
      fixedMessage(channel, raisedReply(episode, because, mentions, view), { under: card.message_id, toChannel: true }),
    );
    await enqueue(trx, now, replies);
    const members = (split.get('together') ?? []).map(({ episode, mentions, isUrgent }) => {
      return { episode_id: episode.id, mentions: mentions.join(' '), urgent: isUrgent ? (1 as const) : (0 as const) };
    });
    if (members.length > 0) await gather(trx, now, 'reminders', channel, members);
  }
}

/** For episodes that want acknowledging afresh: they are raised at once, and their reminders start over. */
export async function raiseAfresh(
  trx: Db,
  view: Viewpoint,
  cards: PlacedCard[],
  reasons: Map<number, { episode: NamedEpisode; because: string }>,
): Promise<void> {
  const own = cards.filter((card) => reasons.has(card.episode_id));
  await updateCards(trx, idsOf(own), { check_at: view.now, reminded_at: null, reminders: 0, warned_near: 0 });
  // A card that has yet to be posted will say it all by itself.
  const raises = own.filter(isSettled).flatMap((card) => {
    const reason = reasons.get(card.episode_id);
    return reason ? [{ card, ...reason, mentions: idsIn(card.notify), isUrgent: true }] : [];
  });
  await raise(trx, view, raises);
}

/** Posted, or given up on; not still waiting for Slack. */
export function isSettled({ ts, dropped }: PlacedCard): boolean {
  return ts !== null || dropped === 1;
}

import type { NamedEpisode } from '../episodes/episode.js';
import { byId, groupBy, idsOf } from '../runtime/collections.js';
import { type PlacedCard, updateCards } from '../store/cards.js';
import type { Db } from '../store/database.js';
import { episodesById } from '../store/episodes.js';
import { countRecentBroadcasts, enqueue, SEND_ORDER } from '../store/outbox.js';
import { FLOOD_ABOVE, FLOOD_WINDOW_MS } from './allowance.js';
import { gather } from './gatherings.js';
import { messageFor, type RaiseReason, sendOrderFor } from './notifications.js';
import { idsIn, withCurrentMentions } from './routing.js';

export interface Raising {
  card: PlacedCard;
  episode: NamedEpisode;
  reason: RaiseReason;
  ms: number;
  mentions: string[];
}

/** A plain reminder may join a gathering in silence. Anything else must notify even there. */
const isUrgent = (reason: RaiseReason): boolean => reason !== 'unacknowledged' && reason !== 'escalation';

/** Brings episodes to their channels again: each under its own card, or together when they would flood. */
export async function raise(trx: Db, now: number, raisings: Raising[]): Promise<void> {
  for (const [channel, own] of groupBy(raisings, ({ card }) => card.channel)) {
    const wouldFlood = own.length + (await countRecentBroadcasts(trx, channel, now - FLOOD_WINDOW_MS)) > FLOOD_ABOVE;
    const split = groupBy(own, ({ card }) => (wouldFlood || card.flood_id !== null ? 'together' : 'singly'));
    const replies = (split.get('singly') ?? []).map(({ card, episode, ...rest }) => ({
      ...messageFor(
        channel,
        { type: 'raised', episodeIds: [episode.id], ...rest },
        { under: card.message_id, toChannel: true },
      ),
      priority: sendOrderFor([episode], SEND_ORDER.click),
    }));
    await enqueue(trx, now, replies);
    const members = (split.get('together') ?? []).map(({ episode, mentions, reason }) => {
      return { episode, mentions: mentions.join(' '), isUrgent: isUrgent(reason) };
    });
    if (members.length > 0) await gather(trx, now, { kind: 'reminders', channel, asset: null }, members);
  }
}

/** For episodes that want acknowledging afresh: they are raised at once, and their reminders start over. */
export async function raiseAfresh(
  trx: Db,
  now: number,
  raisings: Omit<Raising, 'mentions' | 'episode'>[],
): Promise<void> {
  if (raisings.length === 0) return;
  const cards = raisings.map(({ card }) => card);
  await updateCards(trx, idsOf(cards), { check_at: now, reminded_at: null, reminders: 0, warned_near: 0 });
  const episodes = await episodesById(
    trx,
    cards.map((card) => card.episode_id),
  );
  const [current, episodeOf] = [await withCurrentMentions(trx, cards, episodes), byId(episodes)];
  const told = current.flatMap((card, index) => {
    // A card that has yet to be posted will say it all by itself.
    if (isWaiting(card) || card.hasMoved) return [];
    return {
      ...(raisings[index] as Raising),
      episode: episodeOf.get(card.episode_id) as NamedEpisode,
      mentions: idsIn(card.notify),
    };
  });
  await raise(trx, now, told);
}

/** Neither posted nor given up on. */
export function isWaiting({ ts, dropped }: PlacedCard): boolean {
  return ts === null && !dropped;
}

import type { NamedEpisode } from '../episodes/episode.js';
import { groupBy } from '../runtime/collections.js';
import type { PlacedCard } from '../store/cards.js';
import type { Db } from '../store/database.js';
import { enqueue } from '../store/outbox.js';
import { messageFor } from './notifications.js';

/** Asks each owner once about an episode, however many channels show it, and once about all that share a flood card. */
export async function sendFollowUps(
  trx: Db,
  now: number,
  due: { card: PlacedCard; episode: NamedEpisode }[],
): Promise<void> {
  // In one order for all, so that the episodes of a flood are asked about under the same channel's card.
  const oldestFirst = due.toSorted(
    (a, b) => (a.episode.acked_at ?? 0) - (b.episode.acked_at ?? 0) || a.card.message_id - b.card.message_id,
  );
  const onceEach = [...groupBy(oldestFirst, ({ episode }) => episode.id).values()].flatMap(
    (own) => own.find(({ card }) => !card.dropped) ?? own.slice(0, 1),
  );
  const messages = [...groupBy(onceEach, ({ card, episode }) => `${card.message_id} ${episode.owner}`).values()].map(
    (own) => {
      const { card, episode } = own[0] as (typeof own)[number];
      const followUp = {
        type: 'follow-up',
        user: episode.owner ?? '',
        episodeIds: own.map((one) => one.episode.id),
      } as const;
      // A card that was deleted has no thread left to ask in.
      return messageFor(card.channel, followUp, { under: card.message_id, toChannel: card.dropped === 1 });
    },
  );
  await enqueue(trx, now, messages);
}

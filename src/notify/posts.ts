import { DAY } from '../runtime/clock.js';
import { unique } from '../runtime/collections.js';
import type { Message } from '../slack/messages/blocks.js';
import { cardsOf, type PlacedCard } from '../store/cards.js';
import type { Db } from '../store/database.js';
import { gatheringMessagesOf } from '../store/gatherings.js';
import { enqueue, markChanged, type NewMessage, PRIORITY, type Priority } from '../store/outbox.js';

/** A message whose words are settled now. `under` makes it a reply, and `toChannel` shows that in the channel too. */
export function fixedMessage(
  channel: string,
  message: Message,
  { under, toChannel }: { under?: number; toChannel?: boolean } = {},
): NewMessage {
  const isQuiet = under !== undefined && !toChannel;
  return {
    kind: 'fixed',
    channel,
    priority: isQuiet ? PRIORITY.state : PRIORITY.click,
    payload: JSON.stringify(message),
    parent_id: under,
    broadcast: toChannel ? 1 : 0,
  };
}

/** Queues an edit of every message that shows these episodes. Returns their cards. */
export async function redrawEpisodes(
  trx: Db,
  episodeIds: number[],
  priority: Priority,
  now: number,
): Promise<PlacedCard[]> {
  const cards = await cardsOf(trx, episodeIds);
  // Flood cards too: a refused edit is the only way to learn that their channel has been archived.
  const own = unique(cards.map(({ message_id }) => message_id));
  // A gathering of reminders shows counts, which a routine change does not alter.
  const gatherings =
    priority === PRIORITY.routine || cards.length === 0 ? [] : await gatheringMessagesOf(trx, episodeIds, now - DAY);
  await markChanged(trx, [...own, ...gatherings], priority, now);
  return cards;
}

/** A quiet reply under each card that has a thread of its own. */
export async function replyUnder(
  trx: Db,
  now: number,
  cards: PlacedCard[],
  replyTo: (card: PlacedCard) => Message,
): Promise<void> {
  const threads = cards.filter(({ flood_id, dropped }) => flood_id === null && !dropped);
  await enqueue(
    trx,
    now,
    threads.map((card) => fixedMessage(card.channel, replyTo(card), { under: card.message_id })),
  );
}

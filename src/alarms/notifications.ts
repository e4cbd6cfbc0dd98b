import type { Raise } from '../episodes/draft.js';
import type { Episode, NamedEpisode } from '../episodes/episode.js';
import type { Reminder } from '../episodes/reminders.js';
import type { Shelf } from '../episodes/shelving.js';
import { DAY } from '../runtime/clock.js';
import { unique } from '../runtime/collections.js';
import { cardsOf, type PlacedCard } from '../store/cards.js';
import type { Db } from '../store/database.js';
import { gatheringMessagesOf } from '../store/gatherings.js';
import { enqueue, markChanged, type NewMessage, SEND_ORDER, type SendOrder } from '../store/outbox.js';
import type { Action, Digest } from '../store/tables/alarms.table.js';
import type { Gathering } from '../store/tables/delivery.table.js';
import type { Node, Source } from '../store/tables/results.table.js';

export type RaiseReason = Raise | Reminder['reason'];

/**
 * Something that people are told once, as plain data. The destination finds the words. These wait in the outbox as
 * JSON, so a later release must still be able to read them.
 */
export type Notification =
  /** `ms` is how long nobody has acknowledged it, or how much earlier it has moved. */
  | { type: 'raised'; episodeIds: [number]; reason: RaiseReason; ms: number; mentions: string[] }
  | ({ type: 'ended'; episodeIds: [number] } & Pick<Episode, 'cleared_at' | 'ended_as' | 'successor_id'>)
  | { type: 'reopened'; episodeIds: [number] }
  | { type: 'follow-up'; episodeIds: number[]; user: string }
  | { type: 'assigned'; episodeIds: [number]; user: string; owner: string }
  | { type: 'finding wanted'; episodeIds: number[]; user: string | null }
  | { type: 'action'; action: Action; user: string; at: number; words?: string }
  | { type: 'remediation'; piece: string; index: number; count: number }
  | { type: 'gathering news'; episodeIds: number[]; gathering: Gathering; mentions: string[] }
  | { type: 'flood ended'; episodeIds: number[] }
  | { type: 'shelved'; shelf: Shelf }
  | {
      type: 'shelf ended';
      shelf: Shelf;
      user: string | null;
      active: number;
      stillShelved: number;
      episodeIds: number[];
    }
  | { type: 'digest'; digest: Digest }
  | { type: 'syncs recovered'; afterMs: number }
  | { type: 'some syncs recovered'; users: string[]; stillFailing: string[] }
  | { type: 'more syncs failing'; users: string[]; cause: string }
  | { type: 'sources recovered'; sources: Source[] }
  | { type: 'nodes recovered'; nodes: Node[] }
  | { type: 'clock recovered' }
  /** Left waiting by the first format, which queued Slack's own blocks. */
  | { type: 'drawn'; message: unknown };

/** For a post about these episodes: those of high priority are sent before all that is waiting. */
export function sendOrderFor(episodes: NamedEpisode[], usual: SendOrder = SEND_ORDER.card): SendOrder {
  return episodes.some(({ priority }) => priority === 'high') ? SEND_ORDER.highPriority : usual;
}

/** `under` makes it a reply, and `toChannel` shows that in the channel too. */
export function messageFor(
  channel: string,
  notification: Notification,
  { under, toChannel }: { under?: number; toChannel?: boolean } = {},
): NewMessage {
  const isQuiet = under !== undefined && !toChannel;
  return {
    kind: 'fixed',
    channel,
    priority: isQuiet ? SEND_ORDER.state : SEND_ORDER.click,
    payload: JSON.stringify(notification),
    parent_id: under,
    broadcast: toChannel ? 1 : 0,
  };
}

/** Queues an edit of every message that shows these episodes. Returns their cards. */
export async function redrawEpisodes(
  trx: Db,
  episodeIds: number[],
  priority: SendOrder,
  now: number,
): Promise<PlacedCard[]> {
  const cards = await cardsOf(trx, episodeIds);
  // Flood cards too: a refused edit is the only way to learn that their channel has been archived.
  const own = unique(cards.map(({ message_id }) => message_id));
  // A gathering of reminders shows counts, which a routine change does not alter.
  const gatherings =
    priority === SEND_ORDER.routine || cards.length === 0 ? [] : await gatheringMessagesOf(trx, episodeIds, now - DAY);
  await markChanged(trx, [...own, ...gatherings], priority, now);
  return cards;
}

/** A quiet reply under each card that has a thread of its own, and for which there is something to say. */
export async function replyUnder(
  trx: Db,
  now: number,
  cards: PlacedCard[],
  replyTo: (card: PlacedCard) => Notification | undefined,
): Promise<void> {
  const replies = cards.flatMap((card) => {
    const reply = card.flood_id === null && !card.dropped && replyTo(card);
    return reply ? messageFor(card.channel, reply, { under: card.message_id }) : [];
  });
  await enqueue(trx, now, replies);
}

import type { Episode } from '../episodes/episode.js';
import type { Shelf } from '../episodes/shelving.js';
import { DAY } from '../runtime/clock.js';
import { groupBy, unique } from '../runtime/collections.js';
import { cardsOf, type PlacedCard } from '../store/cards.js';
import type { Db } from '../store/database.js';
import { groupCardMessagesOf } from '../store/group-cards.js';
import { enqueue, markChanged, type NewMessage, SEND_ORDER, type SendOrder } from '../store/outbox.js';
import type { Action, Digest, Shift } from '../store/tables/alarms.table.js';
import type { Node, Source } from '../store/tables/results.table.js';

/** Alerts that one channel stops getting after a change, and the channels that get them instead. */
export interface Rerouting {
  user: string | null;
  /** Such as "alerts of high priority on Pump B". */
  what: string;
  from: string;
  to: string[];
  /** Fingerprints of the subscriptions that took the alerts from AOS_CHANNEL, which "Keep them in both" copies. */
  takenBy: string[];
}

/**
 * Something that people are told once, as plain data, which the destination puts into words. Notifications wait in the
 * outbox as JSON, so a later release must still be able to read them.
 */
export type Notification =
  | ({ type: 'ended'; episodeIds: [number] } & Pick<Episode, 'cleared_at' | 'ended_as' | 'successor_id'>)
  | { type: 'several ended'; episodeIds: number[] }
  | { type: 'reopened' | 'reworded'; episodeIds: number[] }
  | { type: 'assigned'; episodeIds: [number]; user: string; owner: string }
  | { type: 'action'; action: Action; user: string; at: number; words?: string; episodeIds?: number[] }
  | { type: 'remediation'; piece: string; index: number; count: number }
  | { type: 'shelved'; shelf: Shelf }
  | {
      type: 'shelf ended';
      shelf: Shelf;
      user: string | null;
      /** How many active episodes are posted again. `inHand` counts those that stay acknowledged instead. */
      active: number;
      inHand?: number;
      stillShelved: number;
      /** How many episodes ended only because their machine stopped. */
      stopped?: number;
      /** Set if only a part was taken out of a shelf: the rest of that shelf. `shelf` is then the part. */
      remains?: Shelf;
      episodeIds: number[];
    }
  | { type: 'shift ended'; shift: Shift; user: string | null }
  | ({ type: 'rerouted' } & Rerouting)
  | { type: 'digest'; digest: Digest }
  | { type: 'syncs recovered'; afterMs: number }
  | { type: 'some syncs recovered'; users: string[]; stillFailing: string[] }
  | { type: 'more syncs failing'; users: string[]; cause: string }
  | { type: 'sources recovered'; sources: Source[] }
  | { type: 'nodes recovered'; nodes: Node[] }
  | { type: 'clock recovered' }
  | { type: 'notice stayed'; noticeId: number }
  /** Left waiting by format 0001, which queued Slack's own blocks. */
  | { type: 'drawn'; message: unknown };

/**
 * The outbox row for a notification. `under` makes it a reply, and `toChannel` also shows that reply in the channel.
 */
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
  // This includes flood cards: a refused edit is the only way to learn that their channel has been archived.
  const own = unique(cards.map(({ message_id }) => message_id));
  // A group card shows counts, which a routine change does not alter. Reminders over a day old are edited only after a
  // person's action, to keep their button right.
  const since = priority === SEND_ORDER.click ? 0 : now - DAY;
  const groupCards =
    priority === SEND_ORDER.routine || cards.length === 0 ? [] : await groupCardMessagesOf(trx, episodeIds, since);
  await markChanged(trx, [...own, ...groupCards], priority, now);
  return cards;
}

/**
 * Queues a quiet reply under each of these cards, except flood cards and dropped cards. `replyTo` gets a card's
 * episodes.
 */
export async function replyUnder(
  trx: Db,
  now: number,
  cards: PlacedCard[],
  replyTo: (episodeIds: [number, ...number[]]) => Notification,
): Promise<void> {
  const withThreads = cards.filter(({ flood_id, dropped }) => flood_id === null && !dropped);
  const replies = [...groupBy(withThreads, (card) => card.message_id)].map(([under, own]) => {
    const episodeIds = own.map((card) => card.episode_id) as [number, ...number[]];
    return messageFor((own[0] as PlacedCard).channel, replyTo(episodeIds), { under });
  });
  await enqueue(trx, now, replies);
}

import type { Episode } from '../episodes/episode.js';
import type { Shelf } from '../episodes/shelving.js';
import { DAY } from '../runtime/clock.js';
import { groupBy, unique } from '../runtime/collections.js';
import { cardsOf, type PlacedCard } from '../store/cards.js';
import type { Db } from '../store/database.js';
import { gatheringMessagesOf } from '../store/gatherings.js';
import { enqueue, markChanged, type NewMessage, SEND_ORDER, type SendOrder } from '../store/outbox.js';
import type { Action, Digest, Shift } from '../store/tables/alarms.table.js';
import type { Node, Source } from '../store/tables/results.table.js';
import type { Rerouting } from './actions/rerouting.js';

/**
 * Something that people are told once, as plain data. The destination finds the words. These wait in the outbox as
 * JSON, so a later release must still be able to read them.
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
      /** How many are posted again, and how many stay acknowledged. */
      active: number;
      inHand?: number;
      stillShelved: number;
      /** How many went away only because their machine stopped. */
      stopped?: number;
      /** Set if only a part was taken out of this shelf. `shelf` is then that part. */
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
  /** Left waiting by the first format, which queued Slack's own blocks. */
  | { type: 'drawn'; message: unknown };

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
  // A gathering shows counts, which a routine change does not alter. An old one is kept up only for its button.
  const since = priority === SEND_ORDER.click ? 0 : now - DAY;
  const gatherings =
    priority === SEND_ORDER.routine || cards.length === 0 ? [] : await gatheringMessagesOf(trx, episodeIds, since);
  await markChanged(trx, [...own, ...gatherings], priority, now);
  return cards;
}

/** A quiet reply under each case's card among these, given the episodes of it that are concerned. */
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

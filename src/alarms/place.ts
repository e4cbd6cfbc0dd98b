import { type NamedEpisode, urgency } from '../episodes/episode.js';
import { shelfFor } from '../episodes/shelving.js';
import { groupBy } from '../runtime/collections.js';
import { countCardsSince } from '../store/cards.js';
import type { Db } from '../store/database.js';
import { episodesAwaitingCards } from '../store/episodes.js';
import { findOpenGathering } from '../store/gatherings.js';
import { enqueue, type NewMessage, PRIORITY } from '../store/outbox.js';
import { addRows } from '../store/rows.js';
import { standingShelves } from '../store/shelves.js';
import { allSubscriptions } from '../store/subscriptions.js';
import type { Mentions } from '../store/tables/alarms.table.js';
import type { Card, OutboxRow } from '../store/tables/delivery.table.js';
import { FLOOD_ABOVE, FLOOD_WINDOW_MS, gather } from './gatherings.js';
import { messageFor } from './notifications.js';
import { type Routing, router } from './routing.js';
import { updateEpisodes } from './update.js';

export interface Placement {
  episode: NamedEpisode;
  mentions: Mentions;
  fallbackReason?: string;
  /** When the card that this one replaces last asked its owner. */
  followedUpAt?: number | null;
}

function cardRow(
  { episode, mentions, fallbackReason, followedUpAt }: Placement,
  channel: string,
  message_id: number,
  flood_id: number | null,
  now: number,
): Omit<Card, 'id'> {
  const { notify, escalate, escalate_after_ms } = mentions;
  return {
    episode_id: episode.id,
    channel,
    message_id,
    flood_id,
    placed_at: now,
    notify,
    escalate,
    escalate_after_ms,
    fallback_reason: fallbackReason ?? null,
    check_at: now,
    reminded_at: null,
    reminders: 0,
    warned_near: 0,
    followed_up_at: followedUpAt ?? null,
  };
}

function underCard(card: OutboxRow, episode: NamedEpisode, routing: Routing): NewMessage[] {
  const { channel, id } = card;
  const pieces = routing.overflowOf(episode);
  const replies = pieces.map((piece, index) =>
    messageFor(channel, { type: 'remediation', piece, index, count: pieces.length }, { under: id }),
  );
  const picture: NewMessage = {
    kind: 'picture',
    channel,
    priority: PRIORITY.routine,
    subject_id: episode.id,
    parent_id: id,
  };
  return routing.autoChart ? [...replies, picture] : replies;
}

/** Gives each episode a card in the channel, or a place in its flood once the channel has had its fill. */
export async function placeInChannel(
  trx: Db,
  routing: Routing,
  now: number,
  channel: string,
  placements: Placement[],
): Promise<void> {
  const isFlooded = (await findOpenGathering(trx, 'flood', channel)) !== undefined;
  const room = isFlooded ? 0 : Math.max(0, FLOOD_ABOVE - (await countCardsSince(trx, channel, now - FLOOD_WINDOW_MS)));
  const own = placements.slice(0, room);
  const flooded = placements.slice(room);
  const messages = await enqueue(
    trx,
    now,
    own.map(({ episode }) => ({ kind: 'card', channel, priority: PRIORITY.card, subject_id: episode.id })),
  );
  // In a flood every post counts, and the cards' buttons still lead to the picture and the whole text.
  if (flooded.length === 0) {
    const replies = own.flatMap(({ episode }, index) => underCard(messages[index] as OutboxRow, episode, routing));
    await enqueue(trx, now, replies);
  }
  const cards = own.map((placement, index) =>
    cardRow(placement, channel, (messages[index] as OutboxRow).id, null, now),
  );
  if (flooded.length > 0) {
    const members = flooded.map(({ episode, mentions }) => ({
      episode_id: episode.id,
      mentions: mentions.notify,
      urgent: 0 as const,
    }));
    const flood = await gather(trx, now, 'flood', channel, members);
    for (const placement of flooded) cards.push(cardRow(placement, channel, flood.message_id, flood.id, now));
  }
  await addRows(trx, 'cards', cards);
}

/** Routes every episode that is waiting for a card, or holds it if a shelf covers it. */
export async function placeDueEpisodes(trx: Db, routing: Routing, now: number): Promise<void> {
  const due = (await episodesAwaitingCards(trx)).sort((a, b) => urgency(a) - urgency(b) || a.id - b.id);
  if (due.length === 0) return;
  const shelves = await standingShelves(trx);
  const channelsFor = router(await allSubscriptions(trx), routing.defaultChannel);
  const placements = due
    .filter((episode) => shelfFor(shelves, episode) === null)
    .flatMap((episode) =>
      [...channelsFor(episode, episode.kind)].map(([channel, mentions]) => ({ channel, episode, mentions })),
    );
  for (const [channel, own] of groupBy(placements, ({ channel }) => channel)) {
    await placeInChannel(trx, routing, now, channel, own);
  }
  await updateEpisodes(trx, now, due, (episode) => ({ type: 'announce', shelfId: shelfFor(shelves, episode) }));
}

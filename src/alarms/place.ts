import { type NamedEpisode, urgency } from '../episodes/episode.js';
import { shelfFor } from '../episodes/shelving.js';
import { groupBy, idsOf } from '../runtime/collections.js';
import { cardsPlacedSince } from '../store/cards.js';
import type { Db } from '../store/database.js';
import { episodesAwaitingCards } from '../store/episodes.js';
import { openGatherings } from '../store/gatherings.js';
import { enqueue, type NewMessage, SEND_ORDER } from '../store/outbox.js';
import { addRows } from '../store/rows.js';
import { sourcesById } from '../store/sources.js';
import { allSubscriptions } from '../store/subscriptions.js';
import type { Mentions } from '../store/tables/alarms.table.js';
import type { Card, OutboxRow } from '../store/tables/delivery.table.js';
import { assetKey } from '../text/names.js';
import { type ChannelState, FLOOD_WINDOW_MS, seat } from './allowance.js';
import { gather } from './gatherings.js';
import { messageFor, sendOrderFor } from './notifications.js';
import { type Routing, router } from './routing.js';
import { startPlannedShelves } from './shelves.js';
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
    priority: SEND_ORDER.routine,
    subject_id: episode.id,
    parent_id: id,
  };
  return routing.autoChart ? [...replies, picture] : replies;
}

async function channelState(trx: Db, channel: string, episodes: NamedEpisode[], now: number): Promise<ChannelState> {
  const recent = await cardsPlacedSince(trx, { channel, since: now - FLOOD_WINDOW_MS });
  const open = (await openGatherings(trx)).filter((gathering) => gathering.channel === channel);
  const sources = (
    await sourcesById(
      trx,
      episodes.map(({ source_id }) => source_id),
    )
  ).values();
  return {
    recent,
    open,
    withoutAsset: new Set(idsOf([...sources].filter((one) => one.asset === one.configuration_id))),
  };
}

/** Gives each episode a card in the channel; or, once its asset or the channel has had its fill, a share of one. */
export async function placeInChannel(
  trx: Db,
  routing: Routing,
  now: number,
  channel: string,
  placements: Placement[],
): Promise<void> {
  const episodes = placements.map(({ episode }) => episode);
  const seats = seat(episodes, await channelState(trx, channel, episodes, now));
  const seated = groupBy(placements, ({ episode }) => seats.get(episode));
  const own = seated.get('own') ?? [];
  const messages = await enqueue(
    trx,
    now,
    own.map(({ episode }) => ({ kind: 'card', channel, priority: sendOrderFor([episode]), subject_id: episode.id })),
  );
  // Where episodes are gathered every post counts, and the cards' buttons still lead to the picture and the whole text.
  if (own.length === placements.length) {
    const replies = own.flatMap(({ episode }, index) => underCard(messages[index] as OutboxRow, episode, routing));
    await enqueue(trx, now, replies);
  }
  const cards = own.map((placement, index) =>
    cardRow(placement, channel, (messages[index] as OutboxRow).id, null, now),
  );
  const byAsset = groupBy(seated.get('asset') ?? [], ({ episode }) => assetKey(episode));
  for (const [asset, shared = []] of [...byAsset, [null, seated.get('flood')] as const]) {
    if (shared.length === 0) continue;
    const members = shared.map(({ episode, mentions }) => ({ episode, mentions: mentions.notify, isUrgent: false }));
    const gathering = await gather(trx, now, { kind: asset === null ? 'flood' : 'asset', channel, asset }, members);
    for (const placement of shared) cards.push(cardRow(placement, channel, gathering.message_id, gathering.id, now));
  }
  await addRows(trx, 'cards', cards);
}

/** Routes every episode that is waiting for a card, or holds it if a shelf covers it. */
export async function placeDueEpisodes(trx: Db, routing: Routing, now: number): Promise<void> {
  const due = (await episodesAwaitingCards(trx)).sort((a, b) => urgency(a) - urgency(b) || a.id - b.id);
  if (due.length === 0) return;
  const shelves = await startPlannedShelves(trx, routing, now);
  const channelsFor = router(await allSubscriptions(trx), routing.defaultChannel);
  const placements = due
    .filter((episode) => shelfFor(shelves, episode) === null)
    .flatMap((episode) => [...channelsFor(episode)].map(([channel, mentions]) => ({ channel, episode, mentions })));
  for (const [channel, own] of groupBy(placements, ({ channel }) => channel)) {
    await placeInChannel(trx, routing, now, channel, own);
  }
  await updateEpisodes(trx, now, due, (episode) => ({ type: 'announce', shelfId: shelfFor(shelves, episode) }));
}

import { byId, idsOf, unique } from '../runtime/collections.js';
import { isUnpostedCall } from '../store/calls.js';
import { cardsOf, updateCards } from '../store/cards.js';
import { caseIdsOf, recheckCases } from '../store/cases.js';
import type { Db } from '../store/database.js';
import { episodesOfCases, openEpisodes } from '../store/episodes.js';
import { openNotices } from '../store/notices.js';
import { markChanged, resumeCards, SEND_ORDER, unpostedColumns, updateMessages } from '../store/outbox.js';
import { allSubscriptions } from '../store/subscriptions.js';
import type { OutboxRow } from '../store/tables/delivery.table.js';
import { openNotice, reviseNotice } from './notices.js';
import { type Placement, putOnCards } from './place.js';
import type { Routing } from './routing.js';

/** Handles the messages for a channel that cannot be used. */

/** Gives up posting or editing these messages. */
export function dropMessages(trx: Db, messageIds: number[]): Promise<void> {
  return updateMessages(trx, messageIds, { dropped: 1, work: null, error: null });
}

/**
 * Moves every open episode's card from a broken channel to AOS_CHANNEL. A card that is there already gains the reason.
 */
async function fallBack(trx: Db, routing: Routing, broken: string, advice: string, now: number): Promise<void> {
  const channel = routing.defaultChannel;
  const fallbackReason = `Posted here because channel ${broken} cannot be used. ${advice}`;
  const episodes = byId(await openEpisodes(trx));
  const everywhere = await cardsOf(trx, [...episodes.keys()]);
  const cards = everywhere.filter((card) => card.channel === broken && !card.dropped);
  const already = new Map(everywhere.filter((card) => card.channel === channel).map((card) => [card.episode_id, card]));
  const placements: Placement[] = [];
  for (const { episode_id } of cards) {
    const [episode, twin] = [episodes.get(episode_id), already.get(episode_id)];
    if (episode && !twin) placements.push({ episode, channel, fallbackReason });
    if (!twin) continue;
    await updateCards(trx, [twin.id], { fallback_reason: fallbackReason });
    if (twin.dropped) await updateMessages(trx, [twin.message_id], unpostedColumns(now));
    else await markChanged(trx, [twin.message_id], SEND_ORDER.state, now);
  }
  await dropMessages(trx, unique(cards.map(({ message_id }) => message_id)));
  await putOnCards(trx, now, placements);
  await recheckCases(trx, caseIdsOf(cards.flatMap(({ episode_id }) => episodes.get(episode_id) ?? [])), now);
}

/**
 * Opens one notice that a channel is broken: in AOS_CHANNEL, or in a subscribed channel if AOS_CHANNEL is the broken
 * one.
 */
export async function reportChannel(
  trx: Db,
  routing: Routing,
  channel: string,
  cause: string,
  now: number,
): Promise<void> {
  if ((await openNotices(trx, 'channel')).some(({ subject }) => subject === channel)) return;
  const candidates = [
    routing.defaultChannel,
    ...(await allSubscriptions(trx)).map((subscription) => subscription.channel),
  ];
  const elsewhere = candidates.find((other) => other !== channel && routing.isAllowed(other));
  if (elsewhere) await openNotice(trx, now, elsewhere, { kind: 'channel', subject: channel, cause });
}

/**
 * After `row` has failed in a broken channel: moves that channel's open cards to AOS_CHANNEL. `row` moves too if it is
 * a notice or an announcement, and is otherwise dropped. New episodes still try the channel, which is how it recovers.
 */
export async function leaveChannel(
  trx: Db,
  routing: Routing,
  row: OutboxRow,
  advice: string,
  now: number,
): Promise<void> {
  await fallBack(trx, routing, row.channel, advice, now);
  if (row.parent_id === null && (row.kind === 'notice' || row.kind === 'fixed'))
    return updateMessages(trx, [row.id], { ...unpostedColumns(now), channel: routing.defaultChannel });
  // `fallBack` moves only open episodes. Drop the case's other cards here too, so that it stops calling this channel.
  const episodes = isUnpostedCall(row) ? await episodesOfCases(trx, [row.subject_id]) : [];
  const cards = (await cardsOf(trx, idsOf(episodes))).filter(({ channel }) => channel === row.channel);
  await dropMessages(trx, unique([row.id, ...cards.map(({ message_id }) => message_id)]));
}

/** After a successful post: resolves any notice that the channel is broken, and queues edits of its dropped cards. */
export async function resumeChannel(trx: Db, channel: string, now: number): Promise<void> {
  for (const notice of await openNotices(trx, 'channel')) {
    if (notice.subject !== channel) continue;
    await reviseNotice(trx, now, notice, { resolved_at: now });
    await resumeCards(trx, channel, now);
  }
}

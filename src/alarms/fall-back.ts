import { byId, idsOf, unique } from '../runtime/collections.js';
import { cardsOf, updateCards } from '../store/cards.js';
import type { Db } from '../store/database.js';
import { openEpisodes } from '../store/episodes.js';
import { openNotices } from '../store/notices.js';
import { markChanged, resumeCards, SEND_ORDER, unposted, unpostedReplies, updateMessages } from '../store/outbox.js';
import { findRow, updateRow } from '../store/rows.js';
import { allSubscriptions } from '../store/subscriptions.js';
import type { OutboxRow } from '../store/tables/delivery.table.js';
import { openNotice, reviseNotice } from './notices.js';
import { type Placement, placeInChannel } from './place.js';
import { mergeMentions, type Routing } from './routing.js';

/** What becomes of the messages for a channel that cannot be used. */

export async function drop(trx: Db, row: OutboxRow, now: number): Promise<void> {
  await updateMessages(trx, [row.id], { dropped: 1, work: null, error: null });
  // Nothing more may join a gathering that nobody can see.
  if (row.kind === 'gathering') await updateRow(trx, 'gatherings', row.subject_id ?? 0, { ended_at: now });
}

/** Gives AOS_CHANNEL every open episode of a broken channel at once, unless it is there already. */
async function fallBack(trx: Db, routing: Routing, broken: string, advice: string, now: number): Promise<void> {
  const channel = routing.defaultChannel;
  const fallbackReason = `Posted here because channel ${broken} cannot be used. ${advice}`;
  const episodes = byId(await openEpisodes(trx));
  const everywhere = await cardsOf(trx, [...episodes.keys()]);
  const cards = everywhere.filter((card) => card.channel === broken && !card.dropped);
  const already = new Map(everywhere.filter((card) => card.channel === channel).map((card) => [card.episode_id, card]));
  const messageIds = unique(cards.map(({ message_id }) => message_id));
  const lost = await unpostedReplies(trx, messageIds);
  const placements: Placement[] = [];
  for (const card of cards) {
    const episode = episodes.get(card.episode_id);
    const twin = already.get(card.episode_id);
    if (!episode) continue;
    if (!twin) {
      // A follow-up that never reached the broken channel is still owed.
      const isOwed = lost.some((one) => one.parent_id === card.message_id && one.created_at === card.followed_up_at);
      placements.push({ episode, mentions: card, fallbackReason, followedUpAt: isOwed ? null : card.followed_up_at });
      continue;
    }
    await updateCards(trx, [twin.id], {
      ...mergeMentions([twin, card]),
      fallback_reason: fallbackReason,
      check_at: now,
    });
    if (twin.dropped) await updateMessages(trx, [twin.message_id], unposted(now));
    else await markChanged(trx, [twin.message_id], SEND_ORDER.state, now);
  }
  await updateCards(trx, idsOf(cards), { check_at: null });
  for (const id of messageIds) {
    await drop(trx, (await findRow(trx, 'outbox', id)) as OutboxRow, now);
  }
  if (placements.length > 0) await placeInChannel(trx, routing, now, channel, placements);
}

/** Tells people once that a channel is broken: in AOS_CHANNEL, or in another channel if that is the broken one. */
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

export async function leaveChannel(
  trx: Db,
  routing: Routing,
  row: OutboxRow,
  advice: string,
  now: number,
): Promise<void> {
  await fallBack(trx, routing, row.channel, advice, now);
  const standsAlone = row.parent_id === null && row.kind !== 'card' && row.kind !== 'gathering';
  if (standsAlone) await updateMessages(trx, [row.id], { ...unposted(now), channel: routing.defaultChannel });
  else await drop(trx, row, now);
}

/** A post has gone through, so a channel that was reported as broken works again, and its cards catch up. */
export async function resumeChannel(trx: Db, channel: string, now: number): Promise<void> {
  for (const notice of await openNotices(trx, 'channel')) {
    if (notice.subject !== channel) continue;
    await reviseNotice(trx, now, notice, { resolved_at: now });
    await resumeCards(trx, channel, now);
  }
}

import { SECOND } from '../runtime/clock.js';
import { byId, idsOf, unique } from '../runtime/collections.js';
import { backOff } from '../runtime/loop.js';
import type { Refusal } from '../slack/refusals.js';
import { cardsOf, updateCards } from '../store/cards.js';
import { type Db, write } from '../store/database.js';
import { openEpisodes } from '../store/episodes.js';
import { explainStoreError } from '../store/errors.js';
import { openNotices } from '../store/notices.js';
import { markChanged, PRIORITY, unposted, updateMessages } from '../store/outbox.js';
import { findRow, updateRow } from '../store/rows.js';
import { allSubscriptions } from '../store/subscriptions.js';
import type { OutboxRow } from '../store/tables/delivery.table.js';
import type { Delivery } from './delivery.js';
import { openNotice } from './notices.js';
import { type Placement, placeInChannel } from './place.js';
import { type Drawing, type Rendered, render } from './render.js';
import { mergeMentions, type Routing } from './routing.js';

/** What becomes of a message that Slack did not take. */

/** Time for a post that Slack did store to show up in its history. */
export const SETTLE_MS = 2 * SECOND;
const LONGEST_RETRY_MS = 30 * SECOND;
const PLAINEST = 2;

export const NOT_ALLOWED: Refusal = {
  kind: 'channel',
  code: 'not_allowed',
  advice: 'The channel is not in AOS_ALLOWED_CHANNELS.',
  waitMs: 0,
};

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
  const placements: Placement[] = [];
  for (const card of cards) {
    const episode = episodes.get(card.episode_id);
    const twin = already.get(card.episode_id);
    if (!episode) continue;
    if (!twin) {
      placements.push({ episode, mentions: card, fallbackReason });
      continue;
    }
    await updateCards(trx, [twin.id], {
      ...mergeMentions([twin, card]),
      fallback_reason: fallbackReason,
      check_at: now,
    });
    if (twin.dropped) await updateMessages(trx, [twin.message_id], unposted(now));
    else await markChanged(trx, [twin.message_id], PRIORITY.state, now);
  }
  await updateCards(trx, idsOf(cards), { check_at: null });
  for (const id of unique(cards.map(({ message_id }) => message_id))) {
    await drop(trx, (await findRow(trx, 'outbox', id)) as OutboxRow, now);
  }
  if (placements.length > 0) await placeInChannel(trx, routing, now, channel, placements);
}

/** Tells people once that a channel is broken: in AOS_CHANNEL, or in another channel if that is the broken one. */
async function reportChannel(trx: Db, routing: Routing, channel: string, cause: string, now: number): Promise<void> {
  if ((await openNotices(trx, 'channel')).some(({ subject }) => subject === channel)) return;
  const candidates = [
    routing.defaultChannel,
    ...(await allSubscriptions(trx)).map((subscription) => subscription.channel),
  ];
  const elsewhere = candidates.find((other) => other !== channel && routing.isAllowed(other));
  if (elsewhere) await openNotice(trx, now, elsewhere, { kind: 'channel', subject: channel, cause });
}

async function leaveChannel(trx: Db, routing: Routing, row: OutboxRow, advice: string, now: number): Promise<void> {
  await fallBack(trx, routing, row.channel, advice, now);
  const standsAlone = row.parent_id === null && row.kind !== 'card' && row.kind !== 'gathering';
  if (standsAlone) await updateMessages(trx, [row.id], { ...unposted(now), channel: routing.defaultChannel });
  else await drop(trx, row, now);
}

/** A message that cannot be drawn steps aside for a while, so that it does not hold up those behind it. */
export async function renderOrPostpone(
  { db, clock, scrub }: Delivery,
  row: OutboxRow,
  drawing: Drawing,
): Promise<Rendered> {
  try {
    return await render(db, row, drawing);
  } catch (error) {
    const setback = { due_at: clock.now() + backOff(row.attempts + 1, LONGEST_RETRY_MS), attempts: row.attempts + 1 };
    await write(db, (trx) => updateMessages(trx, [row.id], { ...setback, error: scrub(explainStoreError(error)) }));
    throw error;
  }
}

/** Records a refused post or edit. `isOpen` says whether a message that is gone is worth posting anew. */
export function recordSetback(delivery: Delivery, row: OutboxRow, refusal: Refusal, isOpen: boolean): Promise<void> {
  const { db, clock, logger, workspace, scrub } = delivery;
  const advice = scrub(refusal.advice);
  logger[refusal.kind === 'channel' || refusal.kind === 'setup' ? 'error' : 'warn'](
    { channel: row.channel, message: row.id },
    advice,
  );
  return write(db, async (trx) => {
    const now = clock.now();
    const isPost = row.ts === null;
    // Another replica may have sent it meanwhile.
    if ((await findRow(trx, 'outbox', row.id))?.ts !== row.ts) return;
    if (refusal.kind === 'channel') {
      await reportChannel(trx, workspace, row.channel, advice, now);
      if (row.channel !== workspace.defaultChannel) return leaveChannel(trx, workspace, row, advice, now);
    } else if (refusal.kind === 'payload' && row.plainness < PLAINEST) {
      return updateMessages(trx, [row.id], { plainness: row.plainness + 1 });
    } else if (refusal.kind === 'gone') {
      // A reply that was meant for the channel too goes there without its thread.
      if (isPost && row.broadcast) return updateMessages(trx, [row.id], { parent_id: null, broadcast: 0 });
      if (isPost || !isOpen || row.reposted) return drop(trx, row, now);
      return updateMessages(trx, [row.id], { ...unposted(now), priority: PRIORITY.card, reposted: 1 });
    }
    const isUnclear = refusal.kind === 'unclear' && isPost;
    const waitMs =
      refusal.kind === 'later'
        ? refusal.waitMs
        : Math.max(backOff(row.attempts + 1, LONGEST_RETRY_MS), isUnclear ? SETTLE_MS : 0);
    await updateMessages(trx, [row.id], {
      attempts: row.attempts + 1,
      due_at: now + waitMs,
      error: advice,
      in_doubt: isUnclear ? 1 : row.in_doubt,
    });
  });
}

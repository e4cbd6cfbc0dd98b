import { FLOOD_WINDOW_MS, hasRoomFor } from '../cases/ration.js';
import type { NamedEpisode } from '../episodes/episode.js';
import { idsOf } from '../runtime/collections.js';
import { callMessagesIn, callsOnMessage, postsSince, type StoredCall } from '../store/calls.js';
import { cardsOf, moveCards, updateCards } from '../store/cards.js';
import { recheckCases } from '../store/cases.js';
import type { Db } from '../store/database.js';
import { episodesById, episodesLinkingTo } from '../store/episodes.js';
import { groupCardShownBy } from '../store/group-cards.js';
import { enqueue, type NewMessage, removeUnposted, SEND_ORDER, updateMessages } from '../store/outbox.js';
import { updateWhere } from '../store/rows.js';
import type { OutboxRow } from '../store/tables/delivery.table.js';
import { messageFor, redrawEpisodes } from './notifications.js';
import type { Routing } from './routing.js';

/** Records a post that made calls, once Slack is known to have it, and queues what follows. */

/**
 * The most long remediations that are posted in a card's thread. People can read the rest through the card's buttons.
 */
const REMEDIATIONS_IN_A_THREAD = 3;

const episodeIdsIn = (calls: StoredCall[]): number[] => calls.flatMap(({ rounds }) => rounds.map(([id]) => id));

/**
 * After a post that covered several cases: deletes those cases' own waiting rows and, if the post is a flood's card,
 * shows on it the episodes that had no card of their own.
 */
async function recordShared(trx: Db, row: OutboxRow, calls: StoredCall[]): Promise<void> {
  const caseIds = new Set(calls.map(({ case_id }) => case_id));
  const groupCard = calls[0]?.audience === 'channel' ? await groupCardShownBy(trx, row.id) : undefined;
  // Only a flood's card replaces a waiting card. After any other shared post, a card queued meanwhile is still needed.
  const others = (await callMessagesIn(trx, row.channel)).filter(
    ({ subject_id, kind, in_doubt }) =>
      caseIds.has(subject_id) && !in_doubt && (kind === 'call' || groupCard?.kind === 'flood'),
  );
  if (groupCard) await updateMessages(trx, [row.id], { kind: 'gathering', subject_id: groupCard.id });
  if (groupCard?.kind === 'flood') {
    const place = { message_id: row.id, flood_id: groupCard.id };
    const cards = await cardsOf(trx, episodeIdsIn(calls));
    await updateCards(
      trx,
      idsOf(cards.filter((card) => card.channel === row.channel && card.flood_id !== null)),
      place,
    );
    await moveCards(trx, [row.id, ...idsOf(others)], place);
  }
  await removeUnposted(trx, idsOf(others), row.id);
}

/** The replies for a new card's thread: the remediations that are too long for the card, and a chart. */
function extrasFor({ id, channel }: OutboxRow, episodes: NamedEpisode[], routing: Routing): NewMessage[] {
  const long = episodes.map(routing.overflowOf).filter((pieces) => pieces.length > 0);
  const replies = long
    .slice(0, REMEDIATIONS_IN_A_THREAD)
    .flatMap((pieces) =>
      pieces.map((piece, index) =>
        messageFor(channel, { type: 'remediation', piece, index, count: pieces.length }, { under: id }),
      ),
    );
  const picture = {
    kind: 'picture',
    channel,
    priority: SEND_ORDER.routine,
    subject_id: episodes[0]?.id,
    parent_id: id,
  } as const;
  return routing.autoChart && episodes[0] ? [...replies, picture] : replies;
}

async function recordBeginning(
  trx: Db,
  routing: Routing,
  now: number,
  row: OutboxRow,
  call: StoredCall,
): Promise<void> {
  const ids = episodeIdsIn([call]).slice(0, REMEDIATIONS_IN_A_THREAD * 10);
  const episodes = (await episodesById(trx, ids)).sort((a, b) => ids.indexOf(a.id) - ids.indexOf(b.id));
  // Other cards can link to these episodes only now that they have been posted.
  for (const episode of episodes)
    await redrawEpisodes(trx, await episodesLinkingTo(trx, episode, now), SEND_ORDER.routine, now);
  const extras = extrasFor(row, episodes, routing);
  if (extras.length === 0) return;
  // Skip the extras in a flood, when posts are scarce. The buttons still lead to the chart and the whole text.
  const [waiting, recent] = [
    await callMessagesIn(trx, row.channel),
    await postsSince(trx, row.channel, now - FLOOD_WINDOW_MS),
  ];
  if (hasRoomFor(waiting.length, recent, now)) await enqueue(trx, now, extras);
}

export async function recordPost(trx: Db, routing: Routing, now: number, row: OutboxRow): Promise<void> {
  const calls = (await callsOnMessage(trx, row.id)).filter(({ is_delivered }) => !is_delivered);
  if (!calls[0]) return;
  await updateWhere(trx, 'calls', 'id', idsOf(calls), { is_delivered: 1, at: now });
  await recheckCases(
    trx,
    calls.map(({ case_id }) => case_id),
    now,
  );
  if (calls.length > 1) await recordShared(trx, row, calls);
  else if (calls[0].reason === 'begins') await recordBeginning(trx, routing, now, row, calls[0]);
}

import { type ChatCall, isNews } from '../cases/call.js';
import { FLOOD_WINDOW_MS, ration } from '../cases/ration.js';
import type { Inquiry } from '../insight/node-state.js';
import { SECOND } from '../runtime/clock.js';
import { groupBy, idsOf, unique } from '../runtime/collections.js';
import {
  addCalls,
  type CallMessage,
  callMessagesIn,
  postsSince,
  removeCalls,
  undeliveredCalls,
} from '../store/calls.js';
import { cardsOf, mainCard, updateCards } from '../store/cards.js';
import type { Db } from '../store/database.js';
import { episodesOfCases } from '../store/episodes.js';
import { addGroupCard, groupCardShownBy, removeGroupCard } from '../store/group-cards.js';
import { removeUnposted, updateMessages, type WaitingMessage } from '../store/outbox.js';
import { findRow } from '../store/rows.js';
import { attendCases, type Conditions } from './attend-cases.js';
import { dropMessages } from './fall-back.js';

/** Decides what a waiting card or call says, just before it is posted. */

/** A waiting outbox row, with the call that its case would make in that channel. */
interface Turn {
  row: CallMessage;
  call: ChatCall;
}

/**
 * Deletes the calls and group cards that were prepared for posts that were not made. Returns the IDs of the cases whose
 * post may have been made, for which they are kept.
 */
async function withdrawUnsent(trx: Db, channel: string): Promise<Set<number>> {
  const inDoubt = new Set<number>();
  for (const [id, calls] of groupBy(await undeliveredCalls(trx, channel), (call) => call.message_id)) {
    const row = await findRow(trx, 'outbox', id);
    if (row?.work === 'post' && (row.in_doubt || row.kind === 'gathering')) {
      for (const { case_id } of calls) inDoubt.add(case_id);
      continue;
    }
    await removeCalls(trx, idsOf(calls));
    const groupCard = calls.length > 1 && (await groupCardShownBy(trx, id));
    if (groupCard) await removeGroupCard(trx, groupCard);
  }
  return inDoubt;
}

/**
 * Attends to the rows' cases again, and pairs each row with its call. A row whose case has no call left is discarded.
 */
async function turnsFor(inquiry: Inquiry, conditions: Conditions, rows: CallMessage[]): Promise<Turn[]> {
  const attended = await attendCases(inquiry, conditions, unique(rows.map((row) => row.subject_id)));
  const callOf = new Map(
    attended.flatMap(({ call }) =>
      call.audience !== 'pager' && call.channel === rows[0]?.channel ? [[call.caseId, call] as const] : [],
    ),
  );
  const [needless, wanted] = [false, true].map((has) => rows.filter((row) => callOf.has(row.subject_id) === has));
  const kinds = groupBy(needless ?? [], ({ kind }) => kind);
  await removeUnposted(inquiry.db, idsOf(kinds.get('call') ?? []));
  await dropMessages(inquiry.db, idsOf(kinds.get('card') ?? []));
  return (wanted ?? []).map((row) => ({ row, call: callOf.get(row.subject_id) as ChatCall }));
}

/** Sets the thread that a row is posted in, if any, and returns the row as the poster needs it. */
async function readyToPost(trx: Db, { id }: CallMessage, parentId: number | null): Promise<WaitingMessage> {
  await updateMessages(trx, [id], { parent_id: parentId, broadcast: 0 });
  const parent = parentId === null ? undefined : await findRow(trx, 'outbox', parentId);
  return {
    ...((await findRow(trx, 'outbox', id)) as CallMessage),
    parent_ts: parent?.ts ?? null,
    parent_dropped: null,
  };
}

/**
 * A call to a person goes in the thread of the case's card, unless Slack has refused it there. Null means the channel.
 */
async function threadFor(db: Db, { row, call }: Turn): Promise<number | null> {
  if (call.audience !== 'person' || row.reposted) return null;
  const cards = await cardsOf(db, idsOf(await episodesOfCases(db, [call.caseId])));
  return mainCard(cards.filter(({ channel, ts }) => channel === row.channel && ts !== null))?.message_id ?? null;
}

async function prepareAlone(trx: Db, now: number, turn: Turn): Promise<WaitingMessage> {
  const { row, call } = turn;
  const all = await cardsOf(trx, idsOf(await episodesOfCases(trx, [call.caseId])));
  const cards = all.filter(({ channel }) => channel === row.channel);
  // A case that began in a flood gets its own card with its next episode.
  if (row.kind === 'call' && call.reason === 'begins' && mainCard(cards)?.flood_id != null) {
    await updateMessages(trx, [row.id], { kind: 'card' });
    const flooded = cards.filter(({ flood_id }) => flood_id !== null);
    await updateCards(trx, idsOf(flooded), { message_id: row.id, flood_id: null });
  }
  const onCard = new Set(cards.filter((card) => card.message_id === row.id).map((card) => card.episode_id));
  const episodes = row.kind === 'card' ? call.episodes.filter(({ id }) => onCard.has(id)) : call.episodes;
  await addCalls(trx, row.id, [{ ...call, episodes }], now);
  return readyToPost(trx, row, await threadFor(trx, turn));
}

/** Calls with the same key can share a post: all news, all reminders, or the same question to the same people. */
const sharingKey = (call: ChatCall): string =>
  call.audience === 'person' ? `${call.reason} ${call.mentions}` : String(isNews(call));

/** Puts on the first row every call that can share its post. The other rows wait, and are deleted once it is posted. */
async function prepareTogether(trx: Db, now: number, [first, ...others]: [Turn, ...Turn[]]): Promise<WaitingMessage> {
  const { row, call } = first;
  const calls = unique([call, ...others.map((turn) => turn.call)]).filter(
    (one) => sharingKey(one) === sharingKey(call),
  );
  if (calls.length === 1) return prepareAlone(trx, now, first);
  await addCalls(trx, row.id, calls, now);
  if (call.audience === 'channel') {
    const kind = isNews(call) ? 'flood' : 'reminders';
    const members = calls.flatMap(({ episodes }) => idsOf(episodes));
    await addGroupCard(trx, { kind, channel: row.channel, message_id: row.id, started_at: now }, members);
  }
  return readyToPost(trx, row, await threadFor(trx, first));
}

/** Prepares the next post in the channel of `next`, which is the most urgent waiting row. Undefined if none is due. */
export async function decidePost(
  inquiry: Inquiry,
  conditions: Conditions,
  next: CallMessage,
): Promise<WaitingMessage | undefined> {
  const { db: trx, now } = inquiry;
  const { channel } = next;
  const inDoubt = await withdrawUnsent(trx, channel);
  const recent = await postsSince(trx, channel, now - FLOOD_WINDOW_MS);
  // Fast path: news is posted alone while the ration allows, so that each card does not load every waiting case.
  const [turn] = inDoubt.has(next.subject_id) ? [] : await turnsFor(inquiry, conditions, [next]);
  if (turn && isNews(turn.call) && ration([turn.call], recent, now).singly.length > 0)
    return prepareAlone(trx, now, turn);

  const due = (await callMessagesIn(trx, channel)).filter(({ due_at, in_doubt }) => due_at <= now && !in_doubt);
  const rows = groupBy(due, (row) => inDoubt.has(row.subject_id));
  await updateMessages(trx, idsOf(rows.get(true) ?? []), { due_at: now + SECOND });
  const turns = await turnsFor(inquiry, conditions, rows.get(false) ?? []);
  const { singly, together, togetherAt } = ration(unique(turns.map(({ call }) => call)), recent, now);
  const alone = turns.find(({ call }) => call === singly[0]);
  if (alone) return prepareAlone(trx, now, alone);
  if (together.length > 0 && togetherAt <= now) return prepareTogether(trx, now, turns as [Turn, ...Turn[]]);
  await updateMessages(trx, idsOf(turns.map(({ row }) => row)), { due_at: togetherAt });
  return undefined;
}

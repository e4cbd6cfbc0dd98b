import { type SelectQueryBuilder, sql } from 'kysely';
import type { ChatCall, DeliveredCall } from '../cases/call.js';
import type { Sent } from '../cases/ration.js';
import { type Db, isAmong, type Tables } from './database.js';
import { asList, type Bind, isListed, prepared } from './prepared.js';
import { addRows } from './rows.js';
import type { CallRow } from './tables/cases.table.js';
import type { OutboxRow } from './tables/delivery.table.js';

export type StoredCall = Omit<CallRow, 'rounds' | 'mentions'> & DeliveredCall & { mentions: string[] };

function fromRow(row: CallRow): StoredCall {
  return {
    ...row,
    mentions: JSON.parse(row.mentions),
    rounds: JSON.parse(row.rounds),
    isEscalated: row.is_escalated === 1,
  };
}

const ofCases = prepared((db, bind: Bind<{ ids: string }>) =>
  db
    .selectFrom('calls')
    .selectAll()
    .where(isListed('case_id', bind('ids')))
    .orderBy('at')
    .orderBy('id'),
);

/** The calls of these cases, delivered or not, oldest first. */
export async function callsOfCases(db: Db, caseIds: number[]): Promise<StoredCall[]> {
  return caseIds.length === 0 ? [] : (await ofCases(db, { ids: asList(caseIds) })).map(fromRow);
}

const onMessage = prepared((db, bind: Bind<{ id: number }>) =>
  db.selectFrom('calls').selectAll().where('message_id', '=', bind('id')).orderBy('id'),
);

export async function callsOnMessage(db: Db, id: number): Promise<StoredCall[]> {
  return (await onMessage(db, { id })).map(fromRow);
}

const undelivered = prepared((db, bind: Bind<{ channel: string }>) =>
  db.selectFrom('calls').selectAll().where(sql<boolean>`is_delivered = 0`).where('channel', '=', bind('channel')),
);

/** The calls on messages that were about to be posted in a channel, and are not known to have been. */
export async function undeliveredCalls(db: Db, channel: string): Promise<StoredCall[]> {
  return (await undelivered(db, { channel })).map(fromRow);
}

export async function addCalls(trx: Db, message_id: number, calls: ChatCall[], at: number): Promise<void> {
  const rows = calls.map(({ caseId, audience, channel, reason, episodes, mentions, isEscalated }) => ({
    case_id: caseId,
    message_id,
    audience,
    channel,
    reason,
    rounds: JSON.stringify(episodes.map(({ id, round }) => [id, round])),
    mentions: JSON.stringify(mentions),
    is_escalated: isEscalated ? (1 as const) : (0 as const),
    is_delivered: 0 as const,
    at,
  }));
  await addRows(trx, 'calls', rows);
}

export async function removeCalls(trx: Db, ids: number[]): Promise<void> {
  if (ids.length > 0) await trx.deleteFrom('calls').where(isAmong('id', ids)).execute();
}

const since = prepared((db, bind: Bind<{ channel: string; since: number }>) =>
  db
    .selectFrom('calls')
    .select([sql<number>`max(at)`.as('at'), sql<number>`count(distinct case_id)`.as('cases')])
    .where('channel', '=', bind('channel'))
    .where('at', '>', bind('since'))
    .groupBy('message_id'),
);

/**
 * The posts that made calls in a channel, oldest first. One whose outcome is unknown counts, since it may have been
 * made.
 */
export async function postsSince(db: Db, channel: string, from: number): Promise<Sent[]> {
  const rows = await since(db, { channel, since: from });
  return rows.map(({ at, cases }) => ({ at, isShared: cases > 1 })).sort((a, b) => a.at - b.at);
}

export async function lastDeliveryIn(db: Db, channel: string): Promise<number | undefined> {
  const newest = db.selectFrom('calls').select('at').where('channel', '=', channel).where('is_delivered', '=', 1);
  return (await newest.orderBy('at', 'desc').limit(1).executeTakeFirst())?.at;
}

/** An outbox row that reserves a post for a case in a channel. What it says is decided just before it is posted. */
export type CallMessage = OutboxRow & { kind: 'card' | 'call'; subject_id: number };

export function isUnpostedCall(row: OutboxRow): row is CallMessage {
  return row.ts === null && (row.kind === 'card' || row.kind === 'call');
}

const unposted = (db: Db): SelectQueryBuilder<Tables, 'outbox', CallMessage> =>
  db
    .selectFrom('outbox')
    .selectAll()
    .where('work', '=', 'post')
    .where('kind', 'in', ['card', 'call'])
    .orderBy('priority')
    .orderBy('waiting_since')
    .orderBy('id')
    .$castTo<CallMessage>();

const unpostedOfCases = prepared((db, bind: Bind<{ ids: string }>) =>
  unposted(db).where(isListed('subject_id', bind('ids'))),
);
const unpostedIn = prepared((db, bind: Bind<{ channel: string }>) =>
  unposted(db).where('channel', '=', bind('channel')),
);

export function callMessagesOf(db: Db, caseIds: number[]): Promise<CallMessage[]> {
  return unpostedOfCases(db, { ids: asList(caseIds) });
}

/** A channel's unposted cards and calls, in the order in which they are to be sent. */
export function callMessagesIn(db: Db, channel: string): Promise<CallMessage[]> {
  return unpostedIn(db, { channel });
}

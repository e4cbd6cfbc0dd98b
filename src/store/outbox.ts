import { randomUUID } from 'node:crypto';
import { sql } from 'kysely';
import { type Db, isAmong } from './database.js';
import { asList, type Bind, prepared } from './prepared.js';
import { addRows, updateWhere } from './rows.js';
import type { OutboxRow } from './tables/delivery.table.js';

/**
 * The values of `outbox.priority`; lower is sent first. `card` is for news, `click` for what a person is waiting to
 * see, `state` for a change of state, and `routine` for new figures and pictures.
 */
export const SEND_ORDER = { highPriority: -1, card: 0, click: 1, state: 2, routine: 3 } as const;
export type SendOrder = (typeof SEND_ORDER)[keyof typeof SEND_ORDER];

/** The `destination` of the outbox rows for Slack. */
export const CHAT_DESTINATION = 'slack';

export type NewMessage = Pick<OutboxRow, 'kind' | 'channel' | 'priority'> &
  Partial<Pick<OutboxRow, 'subject_id' | 'parent_id' | 'broadcast' | 'payload' | 'destination'>>;

/** The columns of a message that has yet to be posted. */
export function unpostedColumns(now: number): Omit<OutboxRow, 'id' | keyof NewMessage | 'version' | 'reposted'> {
  return {
    delivery_id: randomUUID(),
    ts: null,
    work: 'post',
    due_at: now,
    waiting_since: now,
    created_at: now,
    attempts: 0,
    in_doubt: 0,
    failed_lookups: 0,
    plainness: 0,
    dropped: 0,
    error: null,
  };
}

/** The columns that queue an edit of a posted message which had been dropped. */
export function resumedEditColumns(now: number): Partial<OutboxRow> {
  return { dropped: 0, work: 'edit', due_at: now, waiting_since: now, attempts: 0 };
}

export function enqueue(trx: Db, now: number, messages: NewMessage[]): Promise<OutboxRow[]> {
  const rows = messages.map(
    ({
      kind,
      channel,
      priority,
      subject_id = null,
      parent_id = null,
      broadcast = 0,
      payload = null,
      destination = CHAT_DESTINATION,
    }) => ({
      destination,
      kind,
      channel,
      priority,
      subject_id,
      parent_id,
      broadcast,
      payload,
      version: 0,
      reposted: 0 as const,
      ...unpostedColumns(now),
      work:
        destination !== CHAT_DESTINATION
          ? ('send' as const)
          : kind === 'picture'
            ? ('upload' as const)
            : ('post' as const),
    }),
  );
  return addRows(trx, 'outbox', rows);
}

export async function enqueueOne(trx: Db, now: number, message: NewMessage): Promise<OutboxRow> {
  return (await enqueue(trx, now, [message]))[0] as OutboxRow;
}

/**
 * Queues an edit of each message that is not dropped. Repeated calls still make one edit, at the most urgent priority.
 */
export async function markChanged(trx: Db, ids: number[], priority: SendOrder, now: number): Promise<void> {
  if (ids.length === 0) return;
  await trx
    .updateTable('outbox')
    .set({
      version: sql`version + 1`,
      work: sql`coalesce(work, 'edit')`,
      priority: sql`case when work is null or priority > ${priority} then ${priority} else priority end`,
      waiting_since: sql`case when work is null then ${now} else waiting_since end`,
    })
    .where(isAmong('id', ids))
    .where('dropped', '=', 0)
    .execute();
}

/** An outbox row, with the `ts` and `dropped` of the message that it replies to. */
export interface WaitingMessage extends OutboxRow {
  parent_ts: string | null;
  parent_dropped: 0 | 1 | null;
}

type Work = NonNullable<OutboxRow['work']>;

const firstWaiting = prepared((db, bind: Bind<{ destination: string; work: Work; now: number; resting: string }>) =>
  db
    .selectFrom('outbox as m')
    .leftJoin('outbox as parent', 'parent.id', 'm.parent_id')
    .selectAll('m')
    .select(['parent.ts as parent_ts', 'parent.dropped as parent_dropped'])
    // With a bare parameter, SQLite would plan this anew at each run, to see if the partial index on 'send' applies.
    .where('m.work', '=', sql<Work>`cast(${bind('work')} as text)`)
    .where('m.destination', '=', bind('destination'))
    .where('m.due_at', '<=', bind('now'))
    .where(sql<boolean>`m.channel not in (select key from json_each(${bind('resting')}))`)
    .where(sql<boolean>`(m.parent_id is null or parent.ts is not null or parent.dropped = 1)`)
    .orderBy('m.priority')
    .orderBy('m.waiting_since')
    .orderBy('m.id')
    .limit(1),
);

/** The most urgent due message outside `restingChannels`. A reply waits until its parent is posted or dropped. */
export async function nextWaiting(
  db: Db,
  destination: string,
  work: Work,
  now: number,
  restingChannels: string[] = [],
): Promise<WaitingMessage | undefined> {
  return (await firstWaiting(db, { destination, work, now, resting: asList(restingChannels) }))[0];
}

/**
 * Records that Slack shows `version` of a message. If the row has changed since, an edit stays queued. Returns false if
 * another sender posted the message first.
 */
export async function markSent(
  trx: Db,
  message: OutboxRow,
  ts: string,
  version: number,
  now: number,
): Promise<boolean> {
  const { numUpdatedRows } = await trx
    .updateTable('outbox')
    .set({
      ts,
      attempts: 0,
      in_doubt: 0,
      failed_lookups: 0,
      error: null,
      waiting_since: now,
      work: sql`case when version = ${version} or kind = 'fixed' or dropped = 1 then null else 'edit' end`,
      priority: sql`case when priority <= ${SEND_ORDER.card} then ${SEND_ORDER.click} else priority end`,
    })
    .where('id', '=', message.id)
    .where('delivery_id', '=', message.delivery_id)
    .where(({ or, eb }) => or([eb('ts', 'is', null), eb('ts', '=', ts)]))
    .executeTakeFirst();
  return numUpdatedRows > 0n;
}

/**
 * For a new leader: marks as in doubt every unposted message that the previous leader could have posted, and makes each
 * due at `lookAt`.
 */
export async function markUnpostedInDoubt(trx: Db, destination: string, lookAt: number): Promise<void> {
  const posted = trx
    .selectFrom('outbox as parent')
    .select('parent.id')
    .whereRef('parent.id', '=', sql.ref('outbox.parent_id'));
  await trx
    .updateTable('outbox')
    .set({ in_doubt: 1, due_at: lookAt })
    .where('destination', '=', destination)
    .where('work', '=', 'post')
    .where(({ or, eb, exists }) =>
      or([
        eb('parent_id', 'is', null),
        exists(posted.where(sql<boolean>`(parent.ts is not null or parent.dropped = 1)`)),
      ]),
    )
    .execute();
}

/**
 * The due messages in doubt in the same channel or thread as `message`, which one search of Slack's history can settle.
 */
export function inDoubtBeside(db: Db, message: OutboxRow, now: number): Promise<OutboxRow[]> {
  return db
    .selectFrom('outbox')
    .selectAll()
    .where('work', '=', 'post')
    .where('in_doubt', '=', 1)
    .where('due_at', '<=', now)
    .where('destination', '=', message.destination)
    .where('channel', '=', message.channel)
    .where('parent_id', message.parent_id === null ? 'is' : '=', message.parent_id)
    .execute();
}

export function findPosted(db: Db, channel: string, ts: string): Promise<OutboxRow | undefined> {
  return db.selectFrom('outbox').selectAll().where('ts', '=', ts).where('channel', '=', channel).executeTakeFirst();
}

export function findByDeliveryId(db: Db, deliveryId: string): Promise<OutboxRow | undefined> {
  return db.selectFrom('outbox').selectAll().where('delivery_id', '=', deliveryId).executeTakeFirst();
}

export function updateMessages(trx: Db, ids: number[], change: Partial<OutboxRow>): Promise<void> {
  return updateWhere(trx, 'outbox', 'id', ids, change);
}

/** Queues an edit of each card in a channel that was posted and later dropped. */
export async function resumeCards(trx: Db, channel: string, now: number): Promise<void> {
  await trx
    .updateTable('outbox')
    .set({ ...resumedEditColumns(now), priority: SEND_ORDER.routine })
    .where('channel', '=', channel)
    .where('dropped', '=', 1)
    .where('ts', 'is not', null)
    .where('kind', 'in', ['card', 'gathering'])
    .execute();
}

export interface Backlog {
  depth: number;
  /** When the oldest post or edit began to wait, not counting those of routine priority. */
  oldestSince: number | null;
  error: string | null;
}

export async function readBacklog(db: Db): Promise<Backlog> {
  return db
    .selectFrom('outbox')
    .select(({ fn }) => [
      fn.countAll<number>().as('depth'),
      sql<number | null>`min(case when priority < ${SEND_ORDER.routine} then waiting_since end)`.as('oldestSince'),
      fn.max('error').as('error'),
    ])
    .where('work', 'in', ['post', 'edit'])
    .executeTakeFirstOrThrow();
}

/** Each Slack channel in which a post has failed to go out, with when the oldest such post began to wait. */
export const failingChannels = prepared((db) =>
  db
    .selectFrom('outbox')
    .select(['channel', sql<number>`min(waiting_since)`.as('since')])
    .where('work', '=', 'post')
    .where('error', 'is not', null)
    .groupBy('channel'),
);

/** Deletes messages that were never posted. Their waiting replies and pictures move under `newParentId`. */
export async function removeUnposted(trx: Db, ids: number[], newParentId: number | null = null): Promise<void> {
  if (ids.length === 0) return;
  await trx.deleteFrom('outbox').where(isAmong('id', ids)).execute();
  await trx
    .updateTable('outbox')
    .set({ parent_id: newParentId })
    .where('work', 'in', ['post', 'upload'])
    .where(isAmong('parent_id', ids))
    .execute();
}

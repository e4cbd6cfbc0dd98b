import { type SelectQueryBuilder, sql } from 'kysely';
import type { Db, Tables } from './database.js';
import { type Bind, prepared } from './prepared.js';
import type { OutboxRow } from './tables/delivery.table.js';
import type { DestinationRow, Role } from './tables/hand-off.table.js';

/** The external destinations, and their rows in the outbox. */

const all = prepared((db) => db.selectFrom('destinations').selectAll().orderBy('name'));
const itemsIn = (list: string): string[] => list.split(',').filter(Boolean);

export async function allDestinations(db: Db): Promise<DestinationRow[]> {
  return (await all(db)).map((row) => ({
    ...row,
    roles: itemsIn(row.roles) as Role[],
    recipients: itemsIn(row.recipients),
  }));
}

export async function destinationsFor(db: Db, role: Role): Promise<DestinationRow[]> {
  return (await allDestinations(db)).filter(({ roles }) => roles.includes(role));
}

// 'send' is a literal, not a parameter, so that the query planner can use the partial index.
const toSend = (table: string): ReturnType<typeof sql<boolean>> => sql<boolean>`${sql.ref(`${table}.work`)} = 'send'`;

const sendable = (
  db: Db,
  bind: Bind<{ destination: string; now: number }>,
): SelectQueryBuilder<Tables & { m: OutboxRow }, 'm', OutboxRow> =>
  db
    .selectFrom('outbox as m')
    .selectAll()
    .where(toSend('m'))
    .where('destination', '=', bind('destination'))
    .where('due_at', '<=', bind('now'))
    .where(sql<boolean>`not exists (select 1 from outbox e
      where ${toSend('e')} and e.destination = m.destination and e.channel = m.channel and e.id < m.id)`)
    .orderBy('priority')
    .orderBy('waiting_since')
    .orderBy('id');

const firstToSend = prepared((db, bind: Bind<{ destination: string; now: number }>) => sendable(db, bind).limit(1));
const alikeToSend = prepared((db, bind: Bind<{ destination: string; now: number; start: string }>) =>
  sendable(db, bind).where('payload', 'like', bind('start')),
);

/**
 * The due rows that hold the same message as this row, one for each recipient. Their payloads begin with the same ID.
 */
export function sendableWith(db: Db, { destination, payload }: OutboxRow, now: number): Promise<OutboxRow[]> {
  return alikeToSend(db, { destination, now, start: `${payload?.split(',')[0]}%` });
}

/** The destination's most urgent due row that has no earlier unsent row with the same ordering key (`channel`). */
export async function nextToSend(db: Db, destination: string, now: number): Promise<OutboxRow | undefined> {
  return (await firstToSend(db, { destination, now }))[0];
}

export async function removeSent(trx: Db, { id, delivery_id }: OutboxRow): Promise<void> {
  await trx.deleteFrom('outbox').where('id', '=', id).where('delivery_id', '=', delivery_id).execute();
}

/** A destination's unsent rows, oldest first. With `channel`, only those with that ordering key. */
export function unsentAbout(db: Db, destination: string, channel?: string): Promise<OutboxRow[]> {
  const own = db.selectFrom('outbox').selectAll().where(toSend('outbox')).where('destination', '=', destination);
  return (channel === undefined ? own : own.where('channel', '=', channel)).orderBy('id').execute();
}

export async function hasUnsent(
  db: Db,
  destination: string,
  filter: { channel?: string; leastAttempts?: number },
): Promise<boolean> {
  let query = db.selectFrom('outbox').select('id').where(toSend('outbox')).where('destination', '=', destination);
  if (filter.channel) query = query.where('channel', '=', filter.channel);
  return (
    (await query
      .where('attempts', '>=', filter.leastAttempts ?? 0)
      .limit(1)
      .executeTakeFirst()) !== undefined
  );
}

/** Replaces the stored destinations, and makes every unsent external message due at once. */
export async function replaceDestinations(trx: Db, rows: DestinationRow[], now: number): Promise<void> {
  await trx.deleteFrom('destinations').execute();
  if (rows.length > 0)
    await trx
      .insertInto('destinations')
      .values(rows.map((row) => ({ ...row, roles: row.roles.join(), recipients: row.recipients.join() })))
      .execute();
  await trx.updateTable('outbox').set({ due_at: now }).where(toSend('outbox')).execute();
}

export interface DestinationHealth extends DestinationRow {
  waiting: number;
}

export async function readDestinationHealth(db: Db): Promise<DestinationHealth[]> {
  const rows = await allDestinations(db);
  if (rows.length === 0) return [];
  const counts = await db
    .selectFrom('outbox')
    .select(({ fn }) => ['destination', fn.countAll<number>().as('count')])
    .where(toSend('outbox'))
    .groupBy('destination')
    .execute();
  return rows.map((row) => ({
    ...row,
    waiting: counts.find(({ destination }) => destination === row.name)?.count ?? 0,
  }));
}

import type { SelectQueryBuilder } from 'kysely';
import { type Db, isAmong, type Tables } from './database.js';
import type { Card } from './tables/delivery.table.js';

export interface PlacedCard extends Card {
  ts: string | null;
  dropped: 0 | 1;
}

function placed(db: Db): SelectQueryBuilder<Tables, 'cards' | 'outbox', PlacedCard> {
  return db
    .selectFrom('cards')
    .crossJoin('outbox')
    .whereRef('outbox.id', '=', 'cards.message_id')
    .selectAll('cards')
    .select(['outbox.ts', 'outbox.dropped']);
}

export async function cardsOf(db: Db, episodeIds: number[]): Promise<PlacedCard[]> {
  if (episodeIds.length === 0) return [];
  return placed(db).where(isAmong('episode_id', episodeIds)).orderBy('cards.id').execute();
}

export function cardsShownBy(db: Db, messageId: number): Promise<Card[]> {
  return db.selectFrom('cards').selectAll().where('message_id', '=', messageId).execute();
}

export function cardsToCheck(db: Db, now: number): Promise<PlacedCard[]> {
  return placed(db).where('check_at', '<=', now).execute();
}

export async function updateCards(trx: Db, ids: number[], change: Partial<Card>): Promise<void> {
  if (ids.length > 0) await trx.updateTable('cards').set(change).where(isAmong('id', ids)).execute();
}

export async function countCardsSince(db: Db, channel: string, since: number): Promise<number> {
  const { count } = await db
    .selectFrom('cards')
    .select(({ fn }) => fn.countAll<number>().as('count'))
    .where('channel', '=', channel)
    .where('placed_at', '>', since)
    .executeTakeFirstOrThrow();
  return count;
}

/** Moves what was queued under a channel's name to its ID, unless an episode would then be there twice. */
export async function renameChannel(trx: Db, name: string, id: string): Promise<void> {
  const alreadyThere = trx.selectFrom('cards').select('episode_id').where('channel', '=', id);
  await trx
    .updateTable('cards')
    .set({ channel: id })
    .where('channel', '=', name)
    .where('episode_id', 'not in', alreadyThere)
    .execute();
  const leftBehind = trx
    .selectFrom('cards')
    .select('message_id')
    .where('channel', '=', name)
    .where('flood_id', 'is', null);
  await trx
    .updateTable('outbox')
    .set({ channel: id })
    .where('channel', '=', name)
    .where('id', 'not in', leftBehind)
    .execute();
  await trx.updateTable('gatherings').set({ channel: id }).where('channel', '=', name).execute();
}

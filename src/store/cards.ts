import { type Db, isAmong } from './database.js';
import { asList, type Bind, isListed, prepared } from './prepared.js';
import { updateWhere } from './rows.js';
import type { Card } from './tables/delivery.table.js';

/** A card, with the `ts` and `dropped` of its outbox row. */
export interface PlacedCard extends Card {
  ts: string | null;
  dropped: 0 | 1;
}

const cardsOfListed = prepared((db, bind: Bind<{ episodes: string }>) =>
  db
    .selectFrom('cards')
    .crossJoin('outbox')
    .whereRef('outbox.id', '=', 'cards.message_id')
    .selectAll('cards')
    .select(['outbox.ts', 'outbox.dropped'])
    .where(isListed('episode_id', bind('episodes')))
    .orderBy('cards.id'),
);

export async function cardsOf(db: Db, episodeIds: number[]): Promise<PlacedCard[]> {
  return episodeIds.length === 0 ? [] : cardsOfListed(db, { episodes: asList(episodeIds) });
}

const shownBy = prepared((db, bind: Bind<{ id: number }>) =>
  db.selectFrom('cards').selectAll().where('message_id', '=', bind('id')).orderBy('id'),
);

export function cardsShownBy(db: Db, messageId: number): Promise<Card[]> {
  return shownBy(db, { id: messageId });
}

/** Of one case's cards, its newest own card, or else its newest flood card. Dropped cards are ignored. */
export function mainCard(cards: PlacedCard[]): PlacedCard | undefined {
  const usable = cards.filter(({ dropped }) => !dropped).sort((a, b) => b.message_id - a.message_id);
  return usable.find(({ flood_id }) => flood_id === null) ?? usable[0];
}

export function updateCards(trx: Db, ids: number[], change: Partial<Card>): Promise<void> {
  return updateWhere(trx, 'cards', 'id', ids, change);
}

export async function moveCards(trx: Db, from: number[], to: Pick<Card, 'message_id' | 'flood_id'>): Promise<void> {
  await trx.updateTable('cards').set(to).where(isAmong('message_id', from)).execute();
}

/**
 * Moves what was queued under a channel's #name to its ID, except for an episode that would then have two cards there.
 */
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
  await trx.updateTable('calls').set({ channel: id }).where('channel', '=', name).execute();
}

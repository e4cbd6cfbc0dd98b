import type { SelectQueryBuilder } from 'kysely';
import type { Db, Tables } from './database.js';
import { asList, type Bind, isListed, prepared } from './prepared.js';
import { updateWhere } from './rows.js';
import type { Card, Gathering } from './tables/delivery.table.js';

export interface PlacedCard extends Card {
  ts: string | null;
  dropped: 0 | 1;
  error: string | null;
  waiting_since: number;
}

function placed(db: Db): SelectQueryBuilder<Tables, 'cards' | 'outbox', PlacedCard> {
  return db
    .selectFrom('cards')
    .crossJoin('outbox')
    .whereRef('outbox.id', '=', 'cards.message_id')
    .selectAll('cards')
    .select(['outbox.ts', 'outbox.dropped', 'outbox.error', 'outbox.waiting_since']);
}

const cardsOfListed = prepared((db, bind: Bind<{ episodes: string }>) =>
  placed(db)
    .where(isListed('episode_id', bind('episodes')))
    .orderBy('cards.id'),
);

export async function cardsOf(db: Db, episodeIds: number[]): Promise<PlacedCard[]> {
  return episodeIds.length === 0 ? [] : cardsOfListed(db, { episodes: asList(episodeIds) });
}

export function cardsShownBy(db: Db, messageId: number): Promise<Card[]> {
  return db.selectFrom('cards').selectAll().where('message_id', '=', messageId).execute();
}

export const cardsToCheck = prepared((db, bind: Bind<{ now: number }>) =>
  placed(db).where('check_at', '<=', bind('now')),
);

/** Has every active episode's timers worked out again, after a change to the settings or the subscriptions. */
export async function recheckActiveCards(trx: Db, now: number): Promise<void> {
  const active = trx.selectFrom('episodes').select('id').where('cleared_at', 'is', null);
  await trx.updateTable('cards').set({ check_at: now }).where('episode_id', 'in', active).execute();
}

export function updateCards(trx: Db, ids: number[], change: Partial<Card>): Promise<void> {
  return updateWhere(trx, 'cards', 'id', ids, change);
}

/** Cards that one message in a channel has taken lately, on one asset. */
export interface RecentCards {
  message_id: number;
  /** Null for a card of its own. */
  kind: Gathering['kind'] | null;
  user: string;
  asset: string;
  count: number;
}

export const cardsPlacedSince: (db: Db, values: { channel: string; since: number }) => Promise<RecentCards[]> =
  prepared((db, bind: Bind<{ channel: string; since: number }>) =>
    db
      .selectFrom('cards')
      .innerJoin('episodes', 'episodes.id', 'cards.episode_id')
      .innerJoin('nodes', 'nodes.id', 'episodes.node_id')
      .leftJoin('gatherings', 'gatherings.id', 'cards.flood_id')
      .select(['cards.message_id', 'gatherings.kind', 'nodes.user_id as user', 'nodes.asset'])
      .select(({ fn }) => fn.countAll<number>().as('count'))
      .where('cards.channel', '=', bind('channel'))
      .where('placed_at', '>', bind('since'))
      .groupBy(['cards.message_id', 'gatherings.kind', 'nodes.user_id', 'nodes.asset']),
  );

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

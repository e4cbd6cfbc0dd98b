import { type Db, isAmong } from './database.js';
import { addRow, addRows } from './rows.js';
import type { Gathered, Gathering } from './tables/delivery.table.js';

export async function addMembers(trx: Db, gathering_id: number, episodeIds: number[]): Promise<void> {
  await addRows(
    trx,
    'gathered',
    episodeIds.map((episode_id) => ({ gathering_id, episode_id })),
  );
}

export async function addGathering(trx: Db, groupCard: Omit<Gathering, 'id'>, episodeIds: number[]): Promise<void> {
  await addMembers(trx, (await addRow(trx, 'gatherings', groupCard)).id, episodeIds);
}

export function gatheringShownBy(db: Db, messageId: number): Promise<Gathering | undefined> {
  return db
    .selectFrom('gatherings')
    .selectAll()
    .where('message_id', '=', messageId)
    .orderBy('id', 'desc')
    .executeTakeFirst();
}

export async function removeGathering(trx: Db, { id }: Gathering): Promise<void> {
  await trx.deleteFrom('gathered').where('gathering_id', '=', id).execute();
  await trx.deleteFrom('gatherings').where('id', '=', id).execute();
}

export function membersOf(db: Db, groupCardId: number): Promise<Gathered[]> {
  return db.selectFrom('gathered').selectAll().where('gathering_id', '=', groupCardId).orderBy('id').execute();
}

/**
 * The IDs of the messages of the group cards that list any of these episodes, except reminders older than
 * `remindersSince`.
 */
export async function gatheringMessagesOf(db: Db, episodeIds: number[], remindersSince: number): Promise<number[]> {
  if (episodeIds.length === 0) return [];
  const rows = await db
    .selectFrom('gathered')
    .crossJoin('gatherings')
    .whereRef('gatherings.id', '=', 'gathered.gathering_id')
    .select('message_id')
    .distinct()
    .where(isAmong('episode_id', episodeIds))
    .where(({ or, eb }) => or([eb('kind', '!=', 'reminders'), eb('started_at', '>', remindersSince)]))
    .execute();
  return rows.map((row) => row.message_id);
}

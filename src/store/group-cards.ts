import { type Db, isAmong } from './database.js';
import { addRow, addRows } from './rows.js';
import type { GroupCard, GroupCardMember } from './tables/delivery.table.js';

export async function addGroupCardMembers(trx: Db, gathering_id: number, episodeIds: number[]): Promise<void> {
  await addRows(
    trx,
    'gathered',
    episodeIds.map((episode_id) => ({ gathering_id, episode_id })),
  );
}

export async function addGroupCard(trx: Db, groupCard: Omit<GroupCard, 'id'>, episodeIds: number[]): Promise<void> {
  await addGroupCardMembers(trx, (await addRow(trx, 'gatherings', groupCard)).id, episodeIds);
}

export function groupCardShownBy(db: Db, messageId: number): Promise<GroupCard | undefined> {
  return db
    .selectFrom('gatherings')
    .selectAll()
    .where('message_id', '=', messageId)
    .orderBy('id', 'desc')
    .executeTakeFirst();
}

export async function removeGroupCard(trx: Db, { id }: GroupCard): Promise<void> {
  await trx.deleteFrom('gathered').where('gathering_id', '=', id).execute();
  await trx.deleteFrom('gatherings').where('id', '=', id).execute();
}

export function groupCardMembers(db: Db, groupCardId: number): Promise<GroupCardMember[]> {
  return db.selectFrom('gathered').selectAll().where('gathering_id', '=', groupCardId).orderBy('id').execute();
}

/**
 * The IDs of the messages of the group cards that list any of these episodes, except reminders older than
 * `remindersSince`.
 */
export async function groupCardMessagesOf(db: Db, episodeIds: number[], remindersSince: number): Promise<number[]> {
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

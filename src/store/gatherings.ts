import { type Db, isAmong } from './database.js';
import { prepared } from './prepared.js';
import type { Gathered, Gathering } from './tables/delivery.table.js';

export const openGatherings: (db: Db) => Promise<Gathering[]> = prepared((db) =>
  db.selectFrom('gatherings').selectAll().where('ended_at', 'is', null),
);

export async function findOpenGathering(
  db: Db,
  kind: Gathering['kind'],
  channel: string,
  asset: string | null = null,
): Promise<Gathering | undefined> {
  return (await openGatherings(db)).find((one) => one.kind === kind && one.channel === channel && one.asset === asset);
}

export function membersOf(db: Db, gatheringId: number, after: number = 0): Promise<Gathered[]> {
  return db
    .selectFrom('gathered')
    .selectAll()
    .where('gathering_id', '=', gatheringId)
    .where('id', '>', after)
    .orderBy('id')
    .execute();
}

/** The messages that gather any of these episodes: every flood's or asset's card, and the reminders that are still current. */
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

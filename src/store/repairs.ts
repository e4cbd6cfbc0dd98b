import type { Episode } from '../episodes/episode.js';
import type { Finding } from '../episodes/findings.js';
import { type Db, isAmong } from './database.js';
import { insertRows } from './dialects/bulk.js';
import { asList, type Bind, isListed, prepared } from './prepared.js';
import type { Repair } from './tables/hand-off.table.js';

export type RepairWithFinding = Repair & Finding & { found_at: number };

export function hasFinding(repair: Repair | undefined): repair is RepairWithFinding {
  return repair?.outcome != null;
}

const ofListed = prepared((db, bind: Bind<{ ids: string }>) =>
  db
    .selectFrom('repairs')
    .selectAll()
    .where(isListed('episode_id', bind('ids'))),
);

/** By episode. */
export async function repairsOf(db: Db, episodeIds: number[]): Promise<Map<number, Repair>> {
  return new Map((await ofListed(db, { ids: asList(episodeIds) })).map((row) => [row.episode_id, row]));
}

export async function findRepair(db: Db, episodeId: number): Promise<Repair | undefined> {
  return (await repairsOf(db, [episodeId])).get(episodeId);
}

export async function saveRepairs(trx: Db, episodeIds: number[], change: Partial<Repair>): Promise<void> {
  const rows = episodeIds.map((episode_id) => ({ episode_id }) as Repair);
  await insertRows(trx, 'repairs', rows, 'on conflict do nothing');
  await trx.updateTable('repairs').set(change).where(isAmong('episode_id', episodeIds)).execute();
}

const foundBefore = prepared((db, bind: Bind<Pick<Episode, 'node_id' | 'rule_key' | 'first_at'>>) =>
  db
    .selectFrom('episodes as e')
    .innerJoin('repairs as r', 'r.episode_id', 'e.id')
    .selectAll('r')
    .select('e.first_at')
    .where('e.node_id', '=', bind('node_id'))
    .where('e.first_at', '<', bind('first_at'))
    .where('e.rule_key', '=', bind('rule_key'))
    .where('r.outcome', 'is not', null)
    .orderBy('e.first_at', 'desc')
    .limit(1),
);

/** What was found on the latest earlier episode of the same rule, and when that began. */
export async function lastFinding(db: Db, episode: Episode): Promise<(Finding & { first_at: number }) | undefined> {
  const [found] = await foundBefore(db, episode);
  return hasFinding(found) ? found : undefined;
}

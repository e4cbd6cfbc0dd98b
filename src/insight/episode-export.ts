import { ruleSetOf } from '../episodes/episode.js';
import type { Period } from '../runtime/clock.js';
import { idsOf } from '../runtime/collections.js';
import type { Db } from '../store/database.js';
import { episodesDuring } from '../store/episodes.js';
import type { ExportRow } from '../store/exports.js';
import { repairsOf } from '../store/repairs.js';

const ROWS_A_BATCH = 1000;

/** The episodes that overlap a period, oldest first, with their findings and work orders. */
export async function* episodeRows(
  db: Db,
  { from, to, nodeIds }: Period & { nodeIds: number[] },
): AsyncGenerator<ExportRow[]> {
  const all = await episodesDuring(db, from, to, nodeIds);
  for (let start = 0; start < all.length; start += ROWS_A_BATCH) {
    const episodes = all.slice(start, start + ROWS_A_BATCH);
    const repairs = await repairsOf(db, idsOf(episodes));
    yield episodes.map(({ id, node_id, kind, priority, owner, ...episode }) => {
      const repair = repairs.get(id);
      return {
        ...repair,
        at: episode.first_at,
        node_id,
        episode: id,
        kind,
        asset_name: episode.assetName ?? null,
        priority,
        rule_set: ruleSetOf(episode.detail),
        acknowledged: episode.first_acked_at,
        ended: episode.cleared_at,
        owner,
        found: repair?.found_at ?? null,
        work_order: repair?.order_number ?? null,
        work_order_link: repair?.order_link ?? null,
      };
    });
  }
}

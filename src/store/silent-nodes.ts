import { sql } from 'kysely';
import type { Db } from './database.js';
import { insertRows } from './dialects/bulk.js';
import { prepared } from './prepared.js';
import { labelled } from './register.js';
import { updateWhere } from './rows.js';
import type { Node, SilentNodeRow } from './tables/results.table.js';

export type SilentNode = SilentNodeRow & Node;

/** A node whose source has sent evaluations since its last median. */
export interface LeftOutNode {
  node_id: number;
  source_id: number;
  at: number;
  /** The node's own interval, once it has been worked out. */
  interval_ms: number | null;
}

export const leftOutNodes: (db: Db) => Promise<LeftOutNode[]> = prepared((db) =>
  db
    .selectFrom('latest_values as v')
    .innerJoin('sources as s', 's.id', 'v.source_id')
    .select(['v.node_id', 'v.source_id', 'v.at', 'v.interval_ms'])
    .whereRef('v.at', '<', 's.last_at'),
);

const everSilent = prepared((db) =>
  db
    .selectFrom('silent_nodes')
    .crossJoin('nodes')
    .whereRef('nodes.id', '=', 'silent_nodes.node_id')
    .selectAll()
    .orderBy('silent_nodes.node_id'),
);

/** The nodes that are silent, and those that have recovered, which an older notice may still list. */
export async function silentNodes(db: Db): Promise<SilentNode[]> {
  return labelled(db, await everSilent(db));
}

export function addSilentNodes(trx: Db, rows: SilentNodeRow[]): Promise<void> {
  const columns = ['silent_after', 'notice_id', 'dismissed_at', 'recovered_at'];
  const replace = `on conflict (node_id) do update set ${columns.map((column) => `${column} = excluded.${column}`)}`;
  return insertRows(trx, 'silent_nodes', rows, replace);
}

export function updateSilentNodes(trx: Db, nodeIds: number[], change: Partial<SilentNodeRow>): Promise<void> {
  return updateWhere(trx, 'silent_nodes', 'node_id', nodeIds, change);
}

const EVALUATIONS_SEARCHED = 3000;

/** The times of the node's last few medians from the source, newest first. */
export async function recentMedianTimes(
  db: Db,
  { node_id, source_id, at }: LeftOutNode,
  count: number,
): Promise<number[]> {
  const { rows } = await sql<{ at: number }>`
    select e.at from (
      select id, at from evaluations where source_id = ${source_id} and at <= ${at}
      order by at desc limit ${EVALUATIONS_SEARCHED}
    ) e where (select p50 from calculations c where c.evaluation_id = e.id and c.node_id = ${node_id}) is not null
    order by e.at desc limit ${count}`.execute(db);
  return rows.map((row) => row.at);
}

export async function setNodeInterval(
  trx: Db,
  { node_id, source_id }: LeftOutNode,
  interval_ms: number,
): Promise<void> {
  await trx
    .updateTable('latest_values')
    .set({ interval_ms })
    .where('node_id', '=', node_id)
    .where('source_id', '=', source_id)
    .execute();
}

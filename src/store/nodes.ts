import type { Distribution } from '../analyticsos/results.js';
import { type Db, isAmong } from './database.js';
import { asList, type Bind, isListed, prepared } from './prepared.js';
import type { Node, Source } from './tables/results.table.js';

export function allNodes(db: Db): Promise<Node[]> {
  return db.selectFrom('nodes').selectAll().execute();
}

/** The nodes that a source has sent values for; or, if it sends none, those on its asset. */
export async function nodesOfSource(db: Db, { id, user_id, asset }: Source): Promise<Node[]> {
  const onAsset = db.selectFrom('nodes').selectAll().where('user_id', '=', user_id).where('asset', '=', asset);
  const valued = db.selectFrom('latest_values').select('node_id').where('source_id', '=', id);
  const own = await onAsset.where('id', 'in', valued).execute();
  return own.length > 0 ? own : onAsset.execute();
}

export interface LatestValue extends Distribution {
  node_id: number;
  source_id: number;
  at: number;
  units_id: number;
  units: string | null;
  interval_ms: number | null;
  pruned_to: number | null;
}

const latestOfListed = prepared((db, bind: Bind<{ nodes: string }>) =>
  db
    .selectFrom('latest_values as v')
    .innerJoin('sources as s', 's.id', 'v.source_id')
    .leftJoin('units as u', 'u.id', 'v.units_id')
    .select([
      'v.node_id',
      'v.source_id',
      'v.at',
      'v.units_id',
      'v.p10',
      'v.p30',
      'v.p50',
      'v.p70',
      'v.p90',
      'v.min',
      'v.max',
    ])
    .select(['u.name as units', 's.interval_ms', 's.pruned_to'])
    .where(isListed('v.node_id', bind('nodes')))
    .orderBy('v.at', 'desc'),
);

/** A row for each source that has sent a value for each node, newest first. */
export function latestValues(db: Db, nodeIds: Iterable<number>): Promise<LatestValue[]> {
  return latestOfListed(db, { nodes: asList(nodeIds) });
}

export interface StoredSample extends Omit<Distribution, 'min' | 'max'> {
  at: number;
  units_id: number;
}

/** A node's calculations, oldest first. They are kept by evaluation, so they are reached through its sources. */
export async function readSamples(
  db: Db,
  nodeId: number,
  sourceIds: number[],
  from: number,
  to: number,
): Promise<StoredSample[]> {
  const rows = await db
    .selectFrom('evaluations as e')
    .crossJoin('calculations as c')
    .select(['e.at', 'c.units_id', 'c.p10', 'c.p30', 'c.p50', 'c.p70', 'c.p90'])
    .where(isAmong('e.source_id', sourceIds))
    .where('e.at', '>=', from)
    .where('e.at', '<=', to)
    .whereRef('c.evaluation_id', '=', 'e.id')
    .where('c.node_id', '=', nodeId)
    .execute();
  return rows.sort((a, b) => a.at - b.at);
}

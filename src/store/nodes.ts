import { sql } from 'kysely';
import type { Distribution } from '../analyticsos/results.js';
import type { Period } from '../runtime/clock.js';
import { NameIndex } from '../text/name-index.js';
import { assetKey, assetLabel, compareNames } from '../text/names.js';
import { type Db, isAmong } from './database.js';
import { asList, type Bind, isListed, prepared } from './prepared.js';
import { labelled, readRegister } from './register.js';
import { nextId } from './rows.js';
import type { Node, Source } from './tables/results.table.js';

const indexes = new WeakMap<Db, { version: string; index: NameIndex<Node> }>();

export const byName = (a: Node, b: Node): number =>
  compareNames(a.name, b.name) || compareNames(assetLabel(a), assetLabel(b));

/**
 * The nodes, indexed by name. Nodes are never deleted, so the index is cached until one is added or the register
 * changes.
 */
export async function nodeIndex(db: Db): Promise<NameIndex<Node>> {
  const version = `${await nextId(db, 'nodes')} ${(await readRegister(db)).token}`;
  const known = indexes.get(db);
  if (known?.version === version) return known.index;
  const index = new NameIndex<Node>(
    await labelled(db, await db.selectFrom('nodes').selectAll().orderBy('id').execute()),
  );
  indexes.set(db, { version, index });
  return index;
}

/** Callers share the list, and must not change it. */
export async function allNodes(db: Db): Promise<Node[]> {
  return (await nodeIndex(db)).nodes;
}

/** The IDs of the nodes whose newest value is older than the time that `staleBefore` gives for that value's source. */
export async function nodesWithOldValues(db: Db, staleBefore: Map<number, number>): Promise<number[]> {
  const newest = [...staleBefore.values()].reduce((a, b) => Math.max(a, b), 0);
  const { rows } = await sql<{ ids: string | null }>`
    select string_agg(cast(v.node_id as text), ',') as ids
    from json_each(${JSON.stringify(Object.fromEntries(staleBefore))}) s
    cross join latest_values v
    where v.source_id = cast(s.key as integer) and v.at < ${newest} and v.at < cast(cast(s.value as text) as bigint)
      and not exists (select 1 from latest_values w where w.node_id = v.node_id and w.at > v.at)`.execute(db);
  return JSON.parse(`[${rows[0]?.ids ?? ''}]`);
}

/** The nodes that a source has sent values for; or, if it sends none, those on its asset. */
export async function nodesOfSource(db: Db, { id, user_id, asset }: Source): Promise<Node[]> {
  const onAsset = db.selectFrom('nodes').selectAll().where('user_id', '=', user_id).where('asset', '=', asset);
  const valued = db.selectFrom('latest_values').select('node_id').where('source_id', '=', id);
  const own = await onAsset.where('id', 'in', valued).execute();
  return own.length > 0 ? own : onAsset.execute();
}

/** Each node's `assetKey`. */
export async function machinesOf(db: Db, nodeIds: number[]): Promise<Map<number, string>> {
  const nodes = await db.selectFrom('nodes').selectAll().where(isAmong('id', nodeIds)).execute();
  return new Map(nodes.map(({ id, user_id: user, asset }) => [id, assetKey({ user, asset })]));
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

const NORMAL_MEDIANS = 12;

/** The node's last 12 medians in a period from evaluations that had no alert on the node. Newest first. */
export const normalMedians = prepared(
  (db, bind: Bind<Period & { sourceId: number; nodeId: number; unitsId: number }>) =>
    db
      .selectFrom('evaluations as e')
      .crossJoin('calculations as c')
      .select(['e.at', 'c.p50'])
      .where('e.source_id', '=', bind('sourceId'))
      .where('e.at', '>=', bind('from'))
      .where('e.at', '<', bind('to'))
      .whereRef('c.evaluation_id', '=', 'e.id')
      .where('c.node_id', '=', bind('nodeId'))
      .where('c.units_id', '=', bind('unitsId'))
      .where('c.p50', 'is not', null)
      .where(sql<boolean>`not exists (select 1 from alerts a where a.node_id = c.node_id and a.at = e.at)`)
      .orderBy('e.at', 'desc')
      .limit(NORMAL_MEDIANS)
      .$narrowType<{ p50: number }>(),
);

interface StoredSample extends Omit<Distribution, 'min' | 'max'> {
  at: number;
  units_id: number;
}

/** A node's calculations, oldest first. They are stored by evaluation, so they are found through the node's sources. */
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

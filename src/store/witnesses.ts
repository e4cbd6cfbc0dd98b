import { sql } from 'kysely';
import type { Db } from './database.js';
import { prepared } from './prepared.js';

export interface Witness {
  sourceId: number;
  nodeId: number;
  nodeName: string;
  kind: 'alert' | 'prediction';
  /** The time of the last calculation for the node from this source; null if it never sent one. */
  lastCalculationAt: number | null;
}

type Arguments = [
  sourceId: number,
  nodeId: number,
  name: string,
  kind: string,
  needsMedian: number,
  after: number,
  through: number,
  most: number,
];

const vouching = prepared((db, ...[sourceId, nodeId, name, kind, needsMedian, after, through, most]: Arguments) =>
  db
    .selectFrom('evaluations as e')
    .select('e.at')
    .where('e.source_id', '=', sourceId)
    .where('e.at', '>', after)
    .where('e.at', '<=', through)
    .where(sql<boolean>`(${needsMedian} = 0 or (
      select c.p50 from calculations c where c.evaluation_id = e.id and c.node_id = ${nodeId}) is not null)`)
    .where(sql<boolean>`not exists (
      select 1 from rejected_records r where r.evaluation_id = e.id
        and (r.kind = ${kind} and r.node is null or r.kind in (${kind}, 'calculation') and r.node = ${name}))`)
    .orderBy('e.at')
    .limit(most),
);

/**
 * The evaluations that can vouch for a node: they hold its calculation, if it ever had one, and no unreadable
 * record that might have been about it.
 */
export async function informativeTimes(
  db: Db,
  { sourceId, nodeId, nodeName, kind, lastCalculationAt }: Witness,
  { after, through, most }: { after: number; through: number; most: number },
): Promise<number[]> {
  const end = Math.min(through, lastCalculationAt ?? through);
  const rows = await vouching(
    db,
    sourceId,
    nodeId,
    nodeName,
    kind,
    Number(lastCalculationAt !== null),
    after,
    end,
    most,
  );
  return rows.map(({ at }) => at);
}

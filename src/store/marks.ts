import { sql } from 'kysely';
import type { Episode, EpisodeKind } from '../episodes/episode.js';
import { pastThreshold, sameUnits } from '../episodes/forecast.js';
import type { RuleMark } from '../episodes/spells.js';
import type { Db } from './database.js';
import type { LatestValue } from './nodes.js';
import { type Bind, prepared } from './prepared.js';

/** One rule on one node, as one source reports it. */
export interface RuleAtSource {
  sourceId: number;
  nodeId: number;
  nodeName: string;
  kind: EpisodeKind;
  ruleKey: string;
  /** The time of the source's last median for the node; null if it never sent one. */
  lastMedianAt: number | null;
  threshold?: { thresholdType: string | null; threshold: number | null; units: string | null };
}

export function ruleAtSource(
  { node_id, rule_key, detail }: Pick<Episode, 'node_id' | 'rule_key' | 'detail'>,
  sourceId: number,
  series: LatestValue[],
): RuleAtSource {
  return {
    sourceId,
    nodeId: node_id,
    nodeName: detail.node,
    kind: detail.kind,
    ruleKey: rule_key,
    lastMedianAt: series.find(({ source_id }) => source_id === sourceId)?.at ?? null,
    threshold: detail.kind === 'prediction' ? detail : undefined,
  };
}

interface Row {
  at: number;
  median: number | null;
  units: string | null;
  is_alarm: number;
}

type Arguments = Record<'sourceId' | 'nodeId' | 'hasMedians' | 'after' | 'through' | 'most', number> &
  Record<'nodeName' | 'ruleKey', string>;

/**
 * Builds the query for a source's evaluations that are evidence about a rule. An evaluation that reports the rule
 * always is. Any other must be settled, have the node's median, and have no rejected record that might be about the
 * node. If the node has never had a median, any other median or warning will do instead; and from a source that sends
 * only warnings, so will an empty evaluation.
 */
function evidenceQuery(kind: EpisodeKind): (db: Db, values: Arguments) => Promise<Row[]> {
  const withRange = kind === 'alert' ? sql`` : sql`and r.likely is not null`;
  return prepared((db, bind: Bind<Arguments>) => {
    // Adding zero keeps the query planner on the node's index: an evaluation in a flood has thousands of alerts. `limit
    // 1` replaces `exists`, with which PostgreSQL would read every alert that the node has ever had.
    const isAlarm = sql<boolean>`((select 1 from ${sql.table(`${kind}s`)} r where r.node_id = ${bind('nodeId')}
      and r.at = e.at and r.evaluation_id + 0 = e.id and r.rule_key = ${bind('ruleKey')} ${withRange} limit 1) is not null)`;
    const hasOtherResults = sql`c.node_id is null and (
      exists (select 1 from calculations o where o.evaluation_id = e.id and o.p50 is not null)
      or e.calculation_count = 0 and (
        not exists (select 1 from latest_values v where v.source_id = e.source_id)
        or exists (select 1 from alerts a where a.evaluation_id = e.id)
        or exists (select 1 from predictions p where p.evaluation_id = e.id)))`;
    const isReadable = sql`not exists (select 1 from rejected_records j where j.evaluation_id = e.id
      and (j.kind = ${kind} and j.node is null or j.kind in (${kind}, 'calculation') and j.node = ${bind('nodeName')}))`;
    return db
      .selectFrom('evaluations as e')
      .leftJoin('calculations as c', (join) =>
        join.onRef('c.evaluation_id', '=', 'e.id').on('c.node_id', '=', bind('nodeId')),
      )
      .leftJoin('units as u', 'u.id', 'c.units_id')
      .select([
        'e.at',
        'c.p50 as median',
        'u.name as units',
        sql<number>`case when ${isAlarm} then 1 else 0 end`.as('is_alarm'),
      ])
      .where('e.source_id', '=', bind('sourceId'))
      .where('e.at', '>', bind('after'))
      .where('e.at', '<=', bind('through'))
      .where('e.misdated', 'is', null)
      .where(sql<boolean>`(${isAlarm} or e.settles_at is null and ${isReadable}
        and (c.p50 is not null or ${bind('hasMedians')} = 0 and ${hasOtherResults}))`)
      .orderBy('e.at')
      .limit(bind('most'));
  });
}

const QUERIES = { alert: evidenceQuery('alert'), prediction: evidenceQuery('prediction') };
const UNBOUNDED = 2 ** 31 - 1;

/** A mark for each stored evaluation in (`after`, `through`] that is evidence about the rule. Oldest first. */
export async function readMarks(
  db: Db,
  { sourceId, nodeId, nodeName, kind, ruleKey, lastMedianAt, threshold }: RuleAtSource,
  after: number,
  through: number,
  most: number = UNBOUNDED,
): Promise<RuleMark[]> {
  if (through <= after) return [];
  const hasMedians = Number(lastMedianAt !== null);
  const rows = await QUERIES[kind](db, { sourceId, nodeId, nodeName, ruleKey, hasMedians, after, through, most });
  const isPast = threshold && pastThreshold(threshold.thresholdType, threshold.threshold);
  return rows.map(({ at, median, units, is_alarm }) => {
    const holds = isPast && median !== null && sameUnits(units, threshold.units) && isPast(median);
    return { at, verdict: is_alarm ? 'alarm' : holds ? 'past' : 'clean', isNew: false };
  });
}

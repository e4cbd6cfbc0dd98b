import { type RunningLimit, readRunningLimit, type SignalSample } from '../episodes/stops.js';
import type { Period } from '../runtime/clock.js';
import { type AssetLabels, assetKey } from '../text/names.js';
import type { Db } from './database.js';
import { type Bind, prepared } from './prepared.js';
import { labelsOf, readRegister } from './register.js';

/** The node that shows whether a machine is running, with its newest median and the source that sent it. */
export interface Signal extends RunningLimit, AssetLabels {
  user: string;
  asset: string;
  name: string;
  node_id: number;
  at: number;
  p50: number | null;
  units: string | null;
  source_id: number;
  interval_ms: number | null;
}

const newestValues = prepared((db) =>
  db
    .selectFrom('nodes as n')
    .innerJoin('assets as a', (join) => join.onRef('a.asset', '=', 'n.asset').onRef('a.running_node', '=', 'n.name'))
    .innerJoin('latest_values as v', 'v.node_id', 'n.id')
    .innerJoin('sources as s', 's.id', 'v.source_id')
    .leftJoin('units as u', 'u.id', 'v.units_id')
    .select(['n.user_id as user', 'n.asset', 'n.name', 'a.running_when', 'u.name as units', 's.interval_ms'])
    .select(['v.node_id', 'v.at', 'v.p50', 'v.source_id'])
    .orderBy('v.at'),
);

/** Each machine's running signal, by `assetKey`. A signal that has never had a median is left out. */
export async function readSignals(db: Db): Promise<Map<string, Signal>> {
  const register = await readRegister(db);
  const isUsed = [...register.assets.values()].some(({ running_node }) => running_node !== null);
  const signals = (isUsed ? await newestValues(db) : []).flatMap(({ running_when, ...row }) => {
    const limit = readRunningLimit(running_when ?? '');
    return limit ? { ...row, ...limit, ...labelsOf(register, row.asset) } : [];
  });
  return new Map(signals.map((signal) => [assetKey(signal), signal]));
}

const samplesDuring = prepared((db, bind: Bind<Period & { source_id: number; node_id: number }>) =>
  db
    .selectFrom('evaluations as e')
    .leftJoin('calculations as c', (join) =>
      join.onRef('c.evaluation_id', '=', 'e.id').on('c.node_id', '=', bind('node_id')),
    )
    .select(['e.at', 'c.p50 as median'])
    .where('e.source_id', '=', bind('source_id'))
    .where('e.at', '>=', bind('from'))
    .where('e.at', '<=', bind('to'))
    .where('e.misdated', 'is', null)
    .orderBy('e.at'),
);

/**
 * The signal's median in each of its source's evaluations in a period, oldest first. It is null where it was missing.
 */
export function signalSamples(db: Db, { source_id, node_id }: Signal, period: Period): Promise<SignalSample[]> {
  return samplesDuring(db, { ...period, source_id, node_id });
}

/** The time of the newest evaluation before `before` that showed the machine running. */
export async function lastRanBefore(db: Db, signal: Signal, before: number): Promise<number | undefined> {
  const row = await db
    .selectFrom('evaluations as e')
    .crossJoin('calculations as c')
    .select('e.at')
    .where('e.source_id', '=', signal.source_id)
    .where('e.at', '<', before)
    .whereRef('c.evaluation_id', '=', 'e.id')
    .where('c.node_id', '=', signal.node_id)
    .where('c.p50', signal.side === 'above' ? '>' : '<', signal.limit)
    .orderBy('e.at', 'desc')
    .limit(1)
    .executeTakeFirst();
  return row?.at;
}

import { pastThreshold } from '../episodes/forecast.js';
import { DAY, HOUR } from '../runtime/clock.js';
import type { Db } from '../store/database.js';
import { latestValues, readSamples } from '../store/nodes.js';
import { readRollups } from '../store/rollups.js';

export interface Limit {
  nodeId: number;
  type: string | null;
  value: number | null;
  units: string | null;
}

/** How far back to look for the side of the threshold that the median started on. */
const LOOK_BACK_MS = 2 * DAY;

const sameUnits = (a: string | null, b: string | null): boolean =>
  a === null || b === null || a.toLowerCase() === b.toLowerCase();

/**
 * The evaluations after `from`, up to `to`, at which the stored median passed a threshold from its safe side.
 * Null when that cannot be told: the node has no medians in the threshold's units, or the direction is unknown.
 */
export async function findCrossings(db: Db, limit: Limit, from: number, to: number): Promise<number[] | null> {
  const isPast = pastThreshold(limit.type, limit.value);
  const series = await latestValues(db, [limit.nodeId]);
  const latest = series[0];
  if (!isPast || !latest || !sameUnits(latest.units, limit.units)) return null;
  const sourceIds = series.map((value) => value.source_id);
  const crossings: number[] = [];
  let wasPast: boolean | null = null;
  // An hour's lowest and highest median say whether it can hold a crossing, so few hours are read in full.
  for (const hour of await readRollups(db, limit.nodeId, 1, from - LOOK_BACK_MS, Math.min(to, latest.at))) {
    if (hour.units_id !== latest.units_id) continue;
    const side = isPast(hour.low) === isPast(hour.high) ? isPast(hour.low) : 'both';
    if (side !== 'both' && !(side && wasPast === false)) {
      wasPast = side;
      continue;
    }
    const samples = await readSamples(db, limit.nodeId, sourceIds, hour.bucket * HOUR, (hour.bucket + 1) * HOUR - 1);
    if (samples.length === 0) wasPast = null;
    for (const { at, p50, units_id } of samples) {
      if (p50 === null || units_id !== latest.units_id) continue;
      if (isPast(p50) && wasPast === false && at > from && at <= to) crossings.push(at);
      wasPast = isPast(p50);
    }
  }
  return crossings;
}

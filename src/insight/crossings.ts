import { pastThreshold, sameUnits } from '../episodes/forecast.js';
import { DAY, HOUR } from '../runtime/clock.js';
import { groupBy, unique } from '../runtime/collections.js';
import type { Db } from '../store/database.js';
import { type LatestValue, latestValues, readSamples } from '../store/nodes.js';
import { bucketOf, readRollups } from '../store/rollups.js';
import { findRow } from '../store/rows.js';
import type { Rollup } from '../store/tables/results.table.js';
import { YEAR } from '../text/durations.js';

interface NodeThreshold {
  nodeId: number;
  type: string | null;
  value: number | null;
  units: string | null;
}

/** How far back to look first for the median before a period, which shows the side of the threshold it starts on. */
const LOOK_BACK_MS = 2 * DAY;

/** The hourly rollups of a period, preceded by at least one earlier hour with medians, if the last year has one. */
async function hoursFrom(db: Db, nodeId: number, from: number, to: number): Promise<Rollup[]> {
  const start = from - LOOK_BACK_MS;
  const hours = await readRollups(db, nodeId, 1, start, to);
  if ((hours[0]?.bucket ?? Infinity) < bucketOf(from, 1)) return hours;
  const days = await readRollups(db, nodeId, 24, start - YEAR, start);
  const earlier: Rollup[] = [];
  // Read the last two days, since the day that holds `start` may have no data before `start`.
  for (const day of unique(days.map(({ bucket }) => bucket)).slice(-2)) {
    earlier.push(...(await readRollups(db, nodeId, 1, day * DAY, (day + 1) * DAY - 1)));
  }
  return [...earlier.filter(({ bucket }) => bucket < bucketOf(start, 1)).slice(-1), ...hours];
}

/** The IDs of the units that match the threshold's. They are used even if the node has changed units since. */
async function comparableUnits(
  db: Db,
  threshold: NodeThreshold,
  latest: LatestValue,
  hours: Rollup[],
): Promise<Set<number>> {
  const ids = new Set(sameUnits(latest.units, threshold.units) ? [latest.units_id] : []);
  if (threshold.units === null) return ids;
  for (const id of unique(hours.map(({ units_id }) => units_id))) {
    if (id !== latest.units_id && sameUnits((await findRow(db, 'units', id))?.name ?? null, threshold.units))
      ids.add(id);
  }
  return ids;
}

/**
 * The times of the evaluations after `from`, up to `to`, whose median is past a threshold when the one before was not.
 * A crossing during an outage is thus timed at the first result after it. Null if the node has no medians in the
 * threshold's units, or the direction is unknown.
 */
export async function findCrossings(
  db: Db,
  threshold: NodeThreshold,
  from: number,
  to: number,
): Promise<number[] | null> {
  const isPast = pastThreshold(threshold.type, threshold.value);
  const series = await latestValues(db, [threshold.nodeId]);
  const latest = series[0];
  if (!isPast || !latest) return null;
  const hours = await hoursFrom(db, threshold.nodeId, from, Math.min(to, latest.at));
  const unitsIds = await comparableUnits(db, threshold, latest, hours);
  if (unitsIds.size === 0) return null;
  const sourceIds = series.map((value) => value.source_id);
  const crossings: number[] = [];
  let wasPast: boolean | null = null;
  // An hour's lowest and highest median show whether it can hold a crossing, so few hours are read in full.
  const comparable = hours.filter(({ units_id }) => unitsIds.has(units_id));
  for (const [bucket, own] of groupBy(comparable, (hour) => hour.bucket)) {
    const sides = unique(own.flatMap(({ low, high }) => [isPast(low), isPast(high)]));
    const side: boolean | 'both' = sides.length === 1 ? (sides[0] as boolean) : 'both';
    if (side !== 'both' && !(side && wasPast === false)) {
      wasPast = side;
      continue;
    }
    const samples = await readSamples(db, threshold.nodeId, sourceIds, bucket * HOUR, (bucket + 1) * HOUR - 1);
    if (samples.length === 0) wasPast = null;
    for (const { at, p50, units_id } of samples) {
      if (p50 === null || !unitsIds.has(units_id)) continue;
      if (isPast(p50) && wasPast === false && at > from && at <= to) crossings.push(at);
      wasPast = isPast(p50);
    }
  }
  return crossings;
}

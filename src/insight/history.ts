import { DAY, HOUR } from '../runtime/clock.js';
import { median, stepsBetween } from '../runtime/statistics.js';
import type { Db } from '../store/database.js';
import { readSamples } from '../store/nodes.js';
import { type RollupHours, readRollups } from '../store/rollups.js';
import type { Rollup } from '../store/tables/results.table.js';
import type { NodeState } from './node-state.js';

export interface Sample {
  at: number;
  p10: number | null;
  p30: number | null;
  p50: number | null;
  p70: number | null;
  p90: number | null;
  /** On a sample that averages several evaluations: their lowest and highest median, so no spike is hidden. */
  low?: number;
  high?: number;
}

export interface History {
  from: number;
  to: number;
  /** In the node's latest units, oldest first, with an all-null sample in each gap. */
  samples: Sample[];
  /** The span that each sample averages; null when they are the evaluations themselves. */
  hours: RollupHours | null;
  hasOtherUnits: boolean;
  /** Where there is data, and its lowest and highest median. */
  extent: { from: number; to: number; low: number; high: number } | null;
}

const MOST_RAW_SAMPLES = 1500;
const LONGEST_HOURLY_MS = 45 * DAY;
/** With fewer averages than this there is no shape to see, so the evaluations are read however many they are. */
const FEWEST_BUCKETS = 8;
const GAP_IN_STEPS = 2.5;
const NEIGHBOURING_STEPS = 5;
/** Beside a bucket with this many evaluations, an empty one is an outage rather than a slow pace. */
const BUSY_BUCKET = 3;

export function approximationOf(hours: RollupHours | null): string | null {
  if (hours === null) return null;
  return `Percentiles are approximate: ${hours === 1 ? 'hourly' : 'daily (UTC)'} averages, with the true extremes of the median.`;
}

/** A gap is a step much longer than those on both sides, so a source that changes its pace shows none. */
export function withGaps(samples: Sample[], isSureGap: (index: number) => boolean = () => false): Sample[] {
  const steps = stepsBetween(samples.map(({ at }) => at));
  const shortest = steps.reduce((least, step) => Math.min(least, step), Infinity);
  const isGap = (index: number, step: number): boolean => {
    if (step <= shortest * GAP_IN_STEPS) return false;
    const sides = [
      steps.slice(Math.max(0, index - NEIGHBOURING_STEPS), index),
      steps.slice(index + 1, index + 1 + NEIGHBOURING_STEPS),
    ];
    // One or two steps on a side may be gaps themselves, and say nothing of the pace.
    const paces = sides.filter((side) => side.length > 2).map((side) => median(side) as number);
    return step > GAP_IN_STEPS * Math.max(shortest, ...paces);
  };
  return samples.flatMap((sample, index) => {
    const step = steps[index];
    if (step === undefined || !(isSureGap(index) || isGap(index, step))) return [sample];
    return [sample, { at: sample.at + step / 2, p10: null, p30: null, p50: null, p70: null, p90: null }];
  });
}

function averaged(rollup: Rollup, from: number, to: number): Sample & { units_id: number } {
  const { count, low, high, units_id } = rollup;
  const middle = (rollup.bucket + 0.5) * rollup.hours * HOUR;
  return {
    at: Math.min(Math.max(middle, from), to),
    low,
    high,
    units_id,
    p10: rollup.sum_p10 / count,
    p30: rollup.sum_p30 / count,
    p50: rollup.sum_p50 / count,
    p70: rollup.sum_p70 / count,
    p90: rollup.sum_p90 / count,
  };
}

function extentOf(samples: Sample[]): History['extent'] {
  let extent: History['extent'] = null;
  for (const { at, p50, low, high } of samples) {
    if (p50 === null) continue;
    extent ??= { from: at, to: at, low: p50, high: p50 };
    extent.to = at;
    extent.low = Math.min(extent.low, low ?? p50);
    extent.high = Math.max(extent.high, high ?? p50);
  }
  return extent;
}

/** The finest history that stays cheap: the evaluations themselves, else hourly or daily rollups. */
export async function readHistory(
  db: Db,
  { node, latest, series }: NodeState,
  from: number,
  to: number,
  mostRaw: number = MOST_RAW_SAMPLES,
): Promise<History> {
  let hours: RollupHours = to - from > LONGEST_HOURLY_MS ? 24 : 1;
  let rollups = latest ? await readRollups(db, node.id, hours, Math.max(from, 0), to) : [];
  const dataFrom = Math.max(from, (rollups[0]?.bucket ?? 0) * hours * HOUR);
  if (hours === 24 && rollups.length > 0 && to - dataFrom <= LONGEST_HOURLY_MS) {
    hours = 1;
    rollups = await readRollups(db, node.id, hours, dataFrom, to);
  }
  const count = rollups.reduce((sum, rollup) => sum + rollup.count, 0);
  const isPruned = rollups.length > 0 && series.some(({ pruned_to }) => pruned_to !== null && pruned_to >= dataFrom);
  const isRaw = !isPruned && (count <= mostRaw || (hours === 1 && rollups.length < FEWEST_BUCKETS));
  const sourceIds = series.map((value) => value.source_id);
  const all =
    isRaw && count > 0
      ? await readSamples(db, node.id, sourceIds, dataFrom, to)
      : rollups.map((rollup) => averaged(rollup, from, to));
  const own = all.filter(({ units_id }) => units_id === latest?.units_id);
  const buckets = isRaw ? [] : rollups.filter(({ units_id }) => units_id === latest?.units_id);
  const skipsBucket = (index: number): boolean => {
    const [before, after] = [buckets[index], buckets[index + 1]];
    return (
      !!before && !!after && after.bucket - before.bucket > 1 && Math.max(before.count, after.count) >= BUSY_BUCKET
    );
  };
  const samples = withGaps(
    own.map(({ units_id: _units, ...sample }) => sample),
    skipsBucket,
  );
  const hasOtherUnits = all.some(({ units_id, p50 }) => units_id !== latest?.units_id && p50 !== null);
  return { from, to, samples, hours: isRaw ? null : hours, hasOtherUnits, extent: extentOf(samples) };
}

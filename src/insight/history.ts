import { DAY, HOUR } from '../runtime/clock.js';
import { groupBy } from '../runtime/collections.js';
import { median, stepsBetween } from '../runtime/statistics.js';
import type { Db } from '../store/database.js';
import { readSamples } from '../store/nodes.js';
import { bucketOf, type RollupHours, readRollups } from '../store/rollups.js';
import type { Rollup } from '../store/tables/results.table.js';
import type { NodeState } from './node-state.js';
import { type Counted, type Scaled, splitOffScale, suspectsAmong } from './off-scale.js';
import type { Sample } from './sample.js';

export interface History {
  from: number;
  to: number;
  /** In the node's latest units, oldest first, with an all-null sample in each gap. */
  samples: Sample[];
  /** The samples to draw, with the values that are off the scale set apart. */
  shown: Scaled;
  /** The span that each sample averages; null when they are the evaluations themselves. */
  hours: RollupHours | null;
  hasOtherUnits: boolean;
  /** Where there is data, and the lowest and highest median on the scale. */
  extent: { from: number; to: number; low: number; high: number } | null;
}

/** Up to this many evaluations are shown as they are. Longer histories use averages. */
const MOST_RAW_SAMPLES = 1500;
/** Averages are hourly for up to this much data, and daily (UTC) beyond it. */
const LONGEST_HOURLY_MS = 45 * DAY;
/** Fewer hourly averages than this show no shape, so the evaluations are read instead, however many they are. */
const FEWEST_BUCKETS = 8;
/** A step between samples is a gap if it is over this many times the usual step nearby. */
const GAP_IN_STEPS = 2.5;
const NEIGHBOURING_STEPS = 5;
/** Beside a bucket with this many evaluations, an empty one is an outage rather than a slow pace. */
const BUSY_BUCKET = 3;
/** The most evaluations that `scaleAverages` reads to check suspect averages. */
const MOST_INSPECTED_SAMPLES = 20_000;

export function approximationOf(hours: RollupHours | null): string | null {
  if (hours === null) return null;
  return `Percentiles are approximate: ${hours === 1 ? 'hourly' : 'daily (UTC)'} averages, with the true extremes of the median.`;
}

/**
 * Inserts an all-null sample in each gap. A gap is a step much longer than the steps on both sides of it, so a change
 * in a source's pace is not one.
 */
export function withGaps(samples: Sample[], isSureGap: (index: number) => boolean = () => false): Sample[] {
  const steps = stepsBetween(samples.map(({ at }) => at));
  const shortest = steps.reduce((least, step) => Math.min(least, step), Infinity);
  const isGap = (index: number, step: number): boolean => {
    if (step <= shortest * GAP_IN_STEPS) return false;
    const sides = [
      steps.slice(Math.max(0, index - NEIGHBOURING_STEPS), index),
      steps.slice(index + 1, index + 1 + NEIGHBOURING_STEPS),
    ];
    // One or two steps on a side may be gaps themselves, so they do not show the pace.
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

/** Averages evaluations as a rollup does, except that missing percentiles are skipped. */
function averageOf(evaluations: Sample[], at: number): Sample {
  const valuesOf = (field: keyof Sample): number[] => evaluations.flatMap((sample) => sample[field] ?? []);
  const mean = (field: keyof Sample): number | null => {
    const values = valuesOf(field);
    return values.length > 0 ? values.reduce((sum, value) => sum + value) / values.length : null;
  };
  const [low, high] = [Math.min(...valuesOf('p50')), Math.max(...valuesOf('p50'))];
  return { at, low, high, p10: mean('p10'), p30: mean('p30'), p50: mean('p50'), p70: mean('p70'), p90: mean('p90') };
}

/**
 * `splitOffScale` for averages. One faulty value distorts its average, which then looks like real trouble. So suspect
 * averages are replaced by their evaluations, where those are still stored, and averaged again without the values that
 * are off the scale.
 */
async function scaleAverages(
  samples: Sample[],
  rollups: Rollup[],
  hours: RollupHours,
  readBucket: (rollup: Rollup) => Promise<Sample[]>,
): Promise<Scaled> {
  const bucketAt = ({ at }: Sample): number => bucketOf(at, hours);
  const rollupOf = new Map(rollups.map((rollup) => [rollup.bucket, rollup]));
  const inspected = new Map<number, { at: number; evaluations: Sample[] }>();
  let allowance = MOST_INSPECTED_SAMPLES;
  for (const suspect of suspectsAmong(samples)) {
    const rollup = rollupOf.get(bucketAt(suspect)) as Rollup;
    allowance -= rollup.count;
    if (allowance < 0) break;
    const evaluations = await readBucket(rollup);
    if (evaluations.length === rollup.count) inspected.set(rollup.bucket, { at: suspect.at, evaluations });
  }
  const scaled = splitOffScale(
    samples.flatMap((sample): Counted[] => {
      if (sample.p50 === null) return [sample];
      const bucket = bucketAt(sample);
      return inspected.get(bucket)?.evaluations ?? [{ ...sample, count: rollupOf.get(bucket)?.count }];
    }),
  );
  // A gap's sample may fall in a bucket with data, and must not be averaged into it.
  const groups = groupBy(scaled.samples, (sample) => (sample.p50 === null ? `gap ${sample.at}` : bucketAt(sample)));
  const reaveraged = [...groups].flatMap(([key, own]) => {
    const bucket = typeof key === 'number' ? inspected.get(key) : undefined;
    return bucket ? [averageOf(own, bucket.at)] : own;
  });
  return { samples: reaveraged, offScale: scaled.offScale };
}

function extentOf(samples: Sample[], shown: Sample[]): History['extent'] {
  const times = samples.flatMap(({ at, p50 }) => (p50 === null ? [] : at));
  const [from, to] = [times[0], times.at(-1)];
  if (from === undefined || to === undefined) return null;
  const medians = shown.flatMap(({ p50, low, high }) => (p50 === null ? [] : [low ?? p50, high ?? p50]));
  return {
    from,
    to,
    low: medians.reduce((least, value) => Math.min(least, value), Infinity),
    high: medians.reduce((most, value) => Math.max(most, value), -Infinity),
  };
}

/** A node's history, in the finest detail that is cheap to read: evaluations, or else hourly or daily averages. */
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
  const readBucket = async ({ bucket, units_id }: Rollup): Promise<Sample[]> => {
    const stored = await readSamples(db, node.id, sourceIds, bucket * hours * HOUR, (bucket + 1) * hours * HOUR - 1);
    return stored.filter((sample) => sample.units_id === units_id && sample.p50 !== null);
  };
  const scaled = isRaw ? splitOffScale(samples) : await scaleAverages(samples, buckets, hours, readBucket);
  // The first and last buckets may reach outside the period.
  const shown = { ...scaled, offScale: scaled.offScale.filter(({ at }) => at >= from && at <= to) };
  const extent = extentOf(samples, shown.samples);
  return { from, to, samples, shown, hours: isRaw ? null : hours, hasOtherUnits, extent };
}

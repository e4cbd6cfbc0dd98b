import { groupBy } from '../runtime/collections.js';
import { median } from '../runtime/statistics.js';
import { listSome } from '../text/clip.js';
import { formatCount } from '../text/numbers.js';
import type { Sample } from './sample.js';

/**
 * Decides which values a chart leaves off its scale, so that a sensor's -32768 does not flatten the rest. A value is
 * left off if it is far from the rest (`FAR`), brief (`LONGEST_RUN`) and one of few (`FEW`). The latest value and a
 * gradual run-up stay on the scale. An error code that is far is left off however often and however recently it occurs.
 */

export interface OffScale {
  at: number;
  value: number;
  side: 'above' | 'below';
  field: Percentile;
  /** The value is known only from an average, so `at` is the middle of that average's span. */
  isAveraged: boolean;
}

export interface Scaled {
  /** The samples, without the values that are off the scale. */
  samples: Sample[];
  /** Oldest first. */
  offScale: OffScale[];
}

/** `count` is how many evaluations an averaged sample holds. */
export type Counted = Sample & { count?: number };

interface Scale {
  low: number;
  high: number;
}

/** Which of a sample's values are being judged. */
type Picker = (sample: Sample) => number[];

const PERCENTILES = ['p10', 'p30', 'p50', 'p70', 'p90'] as const;
type Percentile = (typeof PERCENTILES)[number];

/** A value is far when its gap to the rest is over this many times the largest of the rest. A real spike is nearer. */
const FAR = 15;
/** More far values than this in a row are a real state of the machine, and stay on the scale. */
const LONGEST_RUN = 5;
/** At most `count` far values are left off, or `share` of the history if that is more, but never over `mostShare`. */
const FEW = { count: 5, share: 0.05, mostShare: 0.25 };

const isNumber = (value: number | null | undefined): value is number => Number.isFinite(value);
const isOutside = (value: number, { low, high }: Scale): boolean => value < low || value > high;

/** Values that instruments send for "no value": the ends of a 16-bit or 32-bit register, all nines, or over 1e30. */
function isErrorCode(value: number): boolean {
  const size = Math.abs(value);
  return (
    [2 ** 15, 2 ** 16, 2 ** 31, 2 ** 32].some((end) => size === end || size === end - 1) ||
    /^9{3,}(\.9+)?$/.test(String(size)) ||
    size > 1e30
  );
}

function mediansOf({ p50, low, high }: Sample): number[] {
  return [low ?? p50, high ?? p50].filter(isNumber);
}

function valuesOf(sample: Sample): number[] {
  return [...PERCENTILES.map((field) => sample[field]), sample.low, sample.high].filter(isNumber);
}

function widened(scale: Scale, values: number[]): Scale {
  return {
    low: values.reduce((least, value) => Math.min(least, value), scale.low),
    high: values.reduce((most, value) => Math.max(most, value), scale.high),
  };
}

/** The span of a typical sample: from the median of the samples' lowest values to the median of their highest. */
function usualScale(samples: Sample[]): Scale {
  const values = samples.map(valuesOf).filter(({ length }) => length > 0);
  return {
    low: median(values.map((own) => Math.min(...own))) ?? 0,
    high: median(values.map((own) => Math.max(...own))) ?? 0,
  };
}

/**
 * Widens a scale to the values within `reach` times its magnitude, repeatedly. So a gradual run-up stays on the scale
 * however high it climbs.
 */
function grown(start: Scale, values: number[], reach: number): Scale {
  for (let scale = start; ; ) {
    const margin = reach * Math.max(Math.abs(scale.low), Math.abs(scale.high));
    const near = { low: scale.low - margin, high: scale.high + margin };
    const next = widened(
      scale,
      values.filter((value) => !isOutside(value, near)),
    );
    if (next.low === scale.low && next.high === scale.high) return scale;
    scale = next;
  }
}

/** How many of a sample's evaluations are far. For an average, this is estimated from how far its median has moved. */
function farCount({ p50, low, high, count }: Counted, scale: Scale): number {
  const extreme = [low, high].filter(isNumber).find((value) => isOutside(value, scale));
  if (extreme === undefined || count === undefined || p50 === null) return 1;
  const middle = (scale.low + scale.high) / 2;
  return Math.max(1, Math.round((count * (p50 - middle)) / (extreme - middle)));
}

/** The far values that must stay on the scale: those in a long run, or all of them if they are not few. */
function lasting(samples: Counted[], pick: Picker, scale: Scale): number[] {
  const farIn = (some: Sample[]): number[] => some.flatMap(pick).filter((value) => isOutside(value, scale));
  const runs: Counted[][] = [[]];
  for (const sample of samples) {
    if (pick(sample).some((value) => isOutside(value, scale))) runs.at(-1)?.push(sample);
    else runs.push([]);
  }
  const lengthOf = (run: Counted[]): number => run.reduce((sum, sample) => sum + farCount(sample, scale), 0);
  // A run at the start of the period may be the end of a long one, unless it is stuck at one value.
  const isCutShort = (run: Counted[]): boolean => run === runs[0] && new Set(run.flatMap(mediansOf)).size > 1;
  const long = runs.filter((run) => lengthOf(run) > (isCutShort(run) ? 1 : LONGEST_RUN)).flat();
  const total = samples.reduce((sum, { count = 1 }) => sum + count, 0);
  const most = Math.min(Math.max(FEW.count, total * FEW.share), total * FEW.mostShare);
  return farIn(lengthOf(runs.flat()) > most ? runs.flat() : long);
}

/** The scale that holds all the picked values, except those that are far, brief and few. */
function scaleFor(all: Counted[], pick: Picker, start: Scale): Scale {
  const samples = all.filter((sample) => pick(sample).length > 0);
  const values = samples.flatMap(pick);
  let scale = start;
  // The latest value stays on the scale, since nothing shows yet that it is a passing fault.
  let real = samples
    .slice(-1)
    .flatMap(pick)
    .filter((value) => !isErrorCode(value));
  do {
    scale = grown(widened(scale, real), values, FAR);
    // Add only the nearest lasting value each time, since a faulty value may lie in the middle of a real run.
    real = lasting(samples, pick, scale)
      .filter((value) => !isErrorCode(value))
      .sort((a, b) => Math.abs(a) - Math.abs(b))
      .slice(0, 1);
  } while (real.length > 0);
  const rest = values.filter((value) => !isOutside(value, scale));
  // If the rest are constant, there is no shape to flatten, so the far values stay on the scale.
  return rest.every((value) => value === rest[0]) ? widened(scale, values) : scale;
}

/** The furthest value on each side that the scale does not hold. */
function outside(sample: Sample, values: [Percentile, number][], scale: Scale): OffScale[] {
  const sorted = values.toSorted(([, a], [, b]) => a - b);
  const ends = [
    { side: 'below', end: sorted.find(([, value]) => value < scale.low) },
    { side: 'above', end: sorted.findLast(([, value]) => value > scale.high) },
  ] as const;
  const isAveraged = sample.low !== undefined;
  return ends.flatMap(({ side, end }) =>
    end ? { at: sample.at, field: end[0], value: end[1], side, isAveraged } : [],
  );
}

/** Drops each sample whose median is far. Of an average, the lowest or highest median is kept if it is not far. */
function withoutFarMedians(samples: Counted[], scale: Scale): Scaled {
  const offScale: OffScale[] = [];
  const kept = samples.flatMap((sample): Counted[] => {
    const medians = mediansOf(sample);
    const far = outside(
      sample,
      medians.map((value) => ['p50', value]),
      scale,
    );
    if (far.length === 0) return [sample];
    offScale.push(...far);
    return medians
      .filter((value) => !isOutside(value, scale))
      .map((p50) => ({ at: sample.at, p10: null, p30: null, p50, p70: null, p90: null }));
  });
  return { samples: kept, offScale };
}

function withoutFarBands(samples: Counted[], scale: Scale): Scaled {
  const offScale: OffScale[] = [];
  const kept = samples.map(({ count: _count, ...sample }) => {
    const far = PERCENTILES.flatMap((field): [Percentile, number][] => {
      const value = sample[field];
      return isNumber(value) && isOutside(value, scale) ? [[field, value]] : [];
    });
    offScale.push(...outside(sample, far, scale));
    for (const [field] of far) sample[field] = null;
    return sample;
  });
  return { samples: kept, offScale };
}

/**
 * Sets apart the values that are off the scale. Medians are judged before bands, since the bands and averages that a
 * far median has distorted would otherwise look like a gradual run-up to it.
 */
export function splitOffScale(samples: Counted[]): Scaled {
  const medians = withoutFarMedians(samples, scaleFor(samples, mediansOf, usualScale(samples)));
  const rest = medians.samples;
  const start = widened(usualScale(rest), rest.flatMap(mediansOf));
  const bands = withoutFarBands(rest, scaleFor(rest, valuesOf, start));
  return { samples: bands.samples, offScale: [...medians.offScale, ...bands.offScale].sort((a, b) => a.at - b.at) };
}

/**
 * The averages that may hide a value that is off the scale, furthest first. Averaging dilutes such a value, so the test
 * is much looser than `FAR`.
 */
export function suspectsAmong<Average extends Sample>(averages: Average[]): Average[] {
  const scale = grown(usualScale(averages), averages.flatMap(valuesOf), 1);
  const size = (average: Sample): number => Math.max(...valuesOf(average).map(Math.abs));
  return averages
    .filter((average) => valuesOf(average).some((value) => isOutside(value, scale)))
    .sort((a, b) => size(b) - size(a));
}

export const ARROWS = { above: '↑', below: '↓' } as const;

const VALUES_LISTED = 3;

export interface OffScaleFormat {
  value(value: number): string;
  time(at: number): string;
  /** The name to show for each percentile. A percentile with no name is shown as a bare value. */
  fields?: Partial<Record<Percentile, string>>;
}

const PERCENTILE_NAMES: OffScaleFormat['fields'] = {
  p10: '10th percentile',
  p30: '30th percentile',
  p70: '70th percentile',
  p90: '90th percentile',
};

/** Such as "↓ -32768 (10 Jun 14:05); ↑ 9999 (3 times)", with the furthest of each side first. */
export function describeOffScale(
  offScale: OffScale[],
  { value, time, fields = PERCENTILE_NAMES }: OffScaleFormat,
): string {
  const entry = (alike: OffScale[]): string => {
    const first = alike[0] as OffScale;
    const name = fields?.[first.field];
    const once = `${first.isAveraged ? 'around ' : ''}${time(first.at)}`;
    const when = alike.length > 1 ? `${formatCount(alike.length)} times` : once;
    return `${value(first.value)} (${name ? `${first.isAveraged ? 'average ' : ''}${name}, ` : ''}${when})`;
  };
  const furthestFirst = offScale.toSorted((a, b) => Math.abs(b.value) - Math.abs(a.value));
  return [...groupBy(furthestFirst, ({ side }) => side)]
    .map(([side, own]) => {
      const entries = [...groupBy(own, (one) => `${one.field} ${value(one.value)}`).values()].map(entry);
      return `${ARROWS[side]} ${listSome(entries, VALUES_LISTED)}`;
    })
    .join('; ');
}

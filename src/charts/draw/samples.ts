import type { Sample } from '../picture.js';
import { isIsolated, type Series, type SeriesPoint, type Surface } from './plot.js';
import { fillDot, strokeDown } from './shapes.js';
import { COLOUR, STROKE } from './theme.js';
import { isNumber } from './value-axis.js';

type Field = Exclude<keyof Sample, 'at'>;

interface Band {
  low: Field;
  high: Field;
  colour: string;
}

export const OUTER_BAND: Band = { low: 'p10', high: 'p90', colour: COLOUR.outerBand };
export const INNER_BAND: Band = { low: 'p30', high: 'p70', colour: COLOUR.innerBand };
export const EXTREMES: Band = { low: 'low', high: 'high', colour: COLOUR.extremes };
/** Above this many samples, the median's line and dots are drawn smaller so that they do not hide the bands. */
const DENSE = 300;

export function valuesOf({ p10, p30, p50, p70, p90, low, high }: Sample): number[] {
  return [p10, p30, p50, p70, p90, low, high].filter(isNumber);
}

export function hasBand(samples: Sample[], band: Band): boolean {
  return samples.some((sample) => {
    const [low, high] = [sample[band.low], sample[band.high]];
    return isNumber(low) && isNumber(high) && low !== high;
  });
}

/**
 * One field's points. A point is a gap if `partner`, the band's other edge, is missing, or the fill would bridge it.
 */
function pointsOf(samples: Sample[], field: Field, partner: Field = field): SeriesPoint[] {
  return samples.map((sample) => {
    const value = sample[field];
    return { at: sample.at, value: isNumber(value) && isNumber(sample[partner]) ? value : null };
  });
}

export function seriesOf(samples: Sample[]): Series[] {
  const stroke = samples.length > DENSE ? { ...STROKE.median, width: 3 } : STROKE.median;
  return [
    { line: pointsOf(samples, 'p50'), stroke },
    ...[INNER_BAND, OUTER_BAND].map(({ low, high, colour }) => ({
      low: pointsOf(samples, low, high),
      high: pointsOf(samples, high, low),
      colour,
    })),
  ];
}

/**
 * Paints a line from each average's lowest median to its highest, so that averaging hides no spike. It goes under the
 * bands, so only what sticks out of them shows.
 */
export function paintExtremes({ pen, xOf, yOf }: Surface, samples: Sample[]): void {
  for (const { at, low, high } of samples) {
    if (isNumber(low) && isNumber(high)) strokeDown(pen, xOf(at), yOf(high), yOf(low), STROKE.extremes);
  }
}

/** Paints a dot or a bar for a sample between two gaps, and a dot for a run too short to show as a line. */
export function paintLoneSamples({ pen, xOf, yOf }: Surface, samples: Sample[]): void {
  const radius = samples.length > DENSE ? 5 : 9;
  for (const { low, high, colour } of [OUTER_BAND, INNER_BAND]) {
    const lows = pointsOf(samples, low, high);
    for (const [index, sample] of samples.entries()) {
      if (!isIsolated(lows, index)) continue;
      strokeDown(pen, xOf(sample.at), yOf(sample[high] ?? 0), yOf(sample[low] ?? 0), { colour, width: 2.4 * radius });
    }
  }
  const medians = pointsOf(samples, 'p50');
  let runStart: number | null = null;
  for (const [index, { at, value }] of medians.entries()) {
    if (value === null) continue;
    runStart ??= at;
    if (isNumber(medians[index + 1]?.value)) continue;
    if (xOf(at) - xOf(runStart) < radius) fillDot(pen, { x: xOf(at), y: yOf(value) }, radius, COLOUR.median);
    runStart = null;
  }
}

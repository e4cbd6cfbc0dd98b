import type { Sample } from '../picture.js';
import { isIsolated, type Reading, type Series, type Surface } from './plot.js';
import { fillDot, strokeDown } from './shapes.js';
import { COLOUR, STROKE } from './theme.js';
import { isNumber } from './value-axis.js';

type Field = Exclude<keyof Sample, 'at'>;

export interface Band {
  low: Field;
  high: Field;
  colour: string;
}

export const OUTER_BAND: Band = { low: 'p10', high: 'p90', colour: COLOUR.outerBand };
export const INNER_BAND: Band = { low: 'p30', high: 'p70', colour: COLOUR.innerBand };
export const EXTREMES: Band = { low: 'low', high: 'high', colour: COLOUR.extremes };
/** Above this many samples a full-width line would blot out the bands. */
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

/** A band's edge needs the other edge too, or the fill would bridge the gap. */
function readingsOf(samples: Sample[], field: Field, partner: Field = field): Reading[] {
  return samples.map((sample) => {
    const value = sample[field];
    return { at: sample.at, value: isNumber(value) && isNumber(sample[partner]) ? value : null };
  });
}

export function seriesOf(samples: Sample[]): Series[] {
  const stroke = samples.length > DENSE ? { ...STROKE.median, width: 3 } : STROKE.median;
  return [
    { line: readingsOf(samples, 'p50'), stroke },
    ...[INNER_BAND, OUTER_BAND].map(({ low, high, colour }) => ({
      low: readingsOf(samples, low, high),
      high: readingsOf(samples, high, low),
      colour,
    })),
  ];
}

/** Goes under the bands, so that only what sticks out of them shows. */
export function paintExtremes({ pen, xOf, yOf }: Surface, samples: Sample[]): void {
  for (const { at, low, high } of samples) {
    if (isNumber(low) && isNumber(high)) strokeDown(pen, xOf(at), yOf(high), yOf(low), STROKE.extremes);
  }
}

/** A sample with no neighbour, or a run too short to have any width, would otherwise be invisible. */
export function paintLoneSamples({ pen, xOf, yOf }: Surface, samples: Sample[]): void {
  const radius = samples.length > DENSE ? 5 : 9;
  for (const { low, high, colour } of [OUTER_BAND, INNER_BAND]) {
    const lows = readingsOf(samples, low, high);
    for (const [index, sample] of samples.entries()) {
      if (!isIsolated(lows, index)) continue;
      strokeDown(pen, xOf(sample.at), yOf(sample[high] ?? 0), yOf(sample[low] ?? 0), { colour, width: 2.4 * radius });
    }
  }
  const medians = readingsOf(samples, 'p50');
  let runStart: number | null = null;
  for (const [index, { at, value }] of medians.entries()) {
    if (value === null) continue;
    runStart ??= at;
    if (isNumber(medians[index + 1]?.value)) continue;
    if (xOf(at) - xOf(runStart) < radius) fillDot(pen, { x: xOf(at), y: yOf(value) }, radius, COLOUR.median);
    runStart = null;
  }
}

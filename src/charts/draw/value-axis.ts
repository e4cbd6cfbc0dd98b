import { formatNumber } from '../../text/numbers.js';

export interface Extent {
  low: number;
  high: number;
}

export interface Tick {
  /** 0 at the start of the axis, 1 at its end. */
  place: number;
  lines: string[];
}

export interface ValueAxis extends Extent {
  ticks: Tick[];
  placeOf(value: number): number;
}

/** A smaller relative difference is rounding noise, and ticks could not be told apart. */
const FINEST_SPREAD = 1e-13;

export function isNumber(value: number | null | undefined): value is number {
  return Number.isFinite(value);
}

export function extentOf(values: number[]): Extent {
  return {
    low: values.reduce((least, value) => Math.min(least, value), Infinity),
    high: values.reduce((most, value) => Math.max(most, value), -Infinity),
  };
}

/** Widens an extent that has no height, so that a flat line or a single point is drawn in the middle of the plot. */
export function withSpread({ low, high }: Extent): Extent {
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (high - low > size * FINEST_SPREAD) return { low, high };
  const half = size * 0.1 || 1;
  return { low: low - half, high: high + half };
}

/** `below` and `above` are the shares of the axis to leave empty at its ends. */
export function valueAxis(shown: Extent, mostTicks: number, below: number, above: number): ValueAxis {
  const span = (shown.high - shown.low) / (1 - below - above);
  const low = shown.low - span * below;
  const high = shown.high + span * above;
  const placeOf = (value: number): number => (value - low) / span;
  const values = roundValues(low, high, mostTicks);
  const labels = tickLabels(values);
  const ticks = values.map((value, index) => ({ place: placeOf(value), lines: [labels[index] ?? ''] }));
  return { low, high, placeOf, ticks };
}

function roundValues(low: number, high: number, most: number): number[] {
  const exponent = Math.floor(Math.log10((high - low) / most));
  for (const multiple of [1, 2, 2.5, 5, 10, 20]) {
    const step = multiple * 10 ** exponent;
    const first = Math.ceil(low / step);
    const count = Math.floor(high / step) - first + 1;
    // Parsing the decimal gives 0.3 where multiplying would give 0.30000000000000004.
    if (count <= most) return Array.from({ length: count }, (_, n) => Number(`${(first + n) * multiple}e${exponent}`));
  }
  return [];
}

function tickLabels(values: number[]): string[] {
  const plain = values.map((value) => formatNumber(value, 17));
  const scientific = values.map((value) => (value === 0 ? '0' : value.toExponential()));
  const longest = (labels: string[]): number => Math.max(...labels.map((label) => label.length));
  // One notation for the whole axis, and rows of zeros would take the plot's width.
  const mixed = plain.some((label) => label.includes('e'));
  return mixed || (longest(plain) > 7 && longest(scientific) < longest(plain)) ? scientific : plain;
}

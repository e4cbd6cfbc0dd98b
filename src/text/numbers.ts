import { clip } from './clip.js';

const SIGNIFICANT_DIGITS = 6;
const LONGEST_UNITS = 40;

/** Six significant digits at any magnitude. Whole digits are never rounded away below 10^15. */
export function formatNumber(value: number, digits: number = SIGNIFICANT_DIGITS): string {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-6 || size >= 1e15)) return Number(value.toPrecision(digits)).toExponential();
  return String(size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
}

/** A measurement, with the decimals that its spread justifies: 145 where it runs from 140 to 150. */
export function formatMeasured(value: number, { p10, p90 }: { p10: number | null; p90: number | null }): string {
  const spread = p10 === null || p90 === null ? 0 : Math.abs(p90 - p10);
  const step = Math.min(1, 10 ** Math.floor(Math.log10(spread / 3)));
  const steps = Math.round(value / step);
  return formatNumber(
    Number.isFinite(steps) && steps !== 0 ? steps * step : Number(value.toPrecision(steps === 0 ? 1 : 15)),
  );
}

export function withUnits(value: number | string, units: string | null): string {
  const shown = typeof value === 'number' ? formatNumber(value) : value;
  return units ? `${shown} ${clip(units, LONGEST_UNITS)}` : shown;
}

export function formatCount(count: number): string {
  return count.toLocaleString('en-US');
}

export function plural(count: number, noun: string, nouns: string = `${noun}s`): string {
  return `${formatCount(count)} ${count === 1 ? noun : nouns}`;
}

export function formatShare(part: number, whole: number): string {
  return `${formatNumber((100 * part) / whole, 3)} %`;
}

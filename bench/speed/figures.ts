import { percentile } from '../../src/runtime/statistics.js';

export interface Figure {
  what: string;
  value: number;
  unit: string;
  /** Without one, the figure is only reported. */
  target?: { atMost: number } | { atLeast: number };
  /** The measurements behind it. */
  basis: string;
}

/** The percentile at `share`, from 0 to 1. Throws if there are no values. */
export function rank(values: number[], share: number): number {
  const value = percentile(values, share);
  if (value === null) throw new Error('Nothing was measured.');
  return value;
}

/** To three significant digits. */
export const short = (value: number): string => Number(value.toPrecision(3)).toLocaleString('en-US');

export function ratioOfMedians(what: string, overMs: number[], underMs: number[], atMost?: number): Figure {
  const [over, under] = [rank(overMs, 0.5), rank(underMs, 0.5)];
  return {
    what,
    value: over / under,
    unit: '×',
    target: atMost ? { atMost } : undefined,
    basis: `${short(over)} ms against ${short(under)} ms`,
  };
}

export function isMet({ value, target }: Figure): boolean {
  return !target || ('atMost' in target ? value <= target.atMost : value >= target.atLeast);
}

export function tableRow(figure: Figure): string {
  const { what, value, unit, target, basis } = figure;
  const goal = target && ('atMost' in target ? `≤ ${target.atMost}${unit}` : `≥ ${target.atLeast}${unit}`);
  return `| ${what} | ${goal ?? ''} | ${short(value)}${unit}${isMet(figure) ? '' : ' **missed**'} | ${basis} |`;
}

export function ensure(condition: unknown, problem: string): asserts condition {
  if (!condition) throw new Error(problem);
}

import type { Period } from './clock.js';

/** Sorts periods oldest first, and merges those that overlap or lie within `apartMs` of each other. */
export function merged(periods: Period[], apartMs: number = 0): Period[] {
  const all: Period[] = [];
  for (const { from, to } of periods.toSorted((a, b) => a.from - b.from)) {
    const last = all.at(-1);
    if (last && from <= last.to + apartMs) last.to = Math.max(last.to, to);
    else all.push({ from, to });
  }
  return all;
}

/** Covers all the periods with at most `most` periods, by closing the narrowest gaps between them. */
export function atMost(most: number, periods: Period[]): Period[] {
  const all = merged(periods);
  const gaps = all.slice(1).map(({ from }, index) => ({ index, ms: from - (all[index] as Period).to }));
  const closed = gaps.sort((a, b) => b.ms - a.ms).slice(most - 1);
  for (const { index, ms } of closed) (all[index] as Period).to += ms;
  return merged(all);
}

export function spanOf(times: number[]): Period {
  return { from: times.reduce((a, b) => Math.min(a, b)), to: times.reduce((a, b) => Math.max(a, b)) };
}

import type { Period } from './clock.js';

/** The same periods, oldest first, with those that overlap or lie within `apartMs` of each other made one. */
export function merged(periods: Period[], apartMs: number = 0): Period[] {
  const all: Period[] = [];
  for (const { from, to } of periods.toSorted((a, b) => a.from - b.from)) {
    const last = all.at(-1);
    if (last && from <= last.to + apartMs) last.to = Math.max(last.to, to);
    else all.push({ from, to });
  }
  return all;
}

/** At most `most` periods that cover them all, made by closing the narrowest spaces between them. */
export function atMost(most: number, periods: Period[]): Period[] {
  const all = merged(periods);
  const spaces = all.slice(1).map(({ from }, index) => ({ index, ms: from - (all[index] as Period).to }));
  const closed = spaces.sort((a, b) => b.ms - a.ms).slice(most - 1);
  for (const { index, ms } of closed) (all[index] as Period).to += ms;
  return merged(all);
}

export function spanOf(times: number[]): Period {
  return { from: times.reduce((a, b) => Math.min(a, b)), to: times.reduce((a, b) => Math.max(a, b)) };
}

import type { Sample } from '../../charts/picture.js';
import { percentile } from '../../insight/statistics.js';
import { groupBy } from '../../runtime/collections.js';

export interface Slice {
  /** Which of the equal spans it fills. */
  index: number;
  at: number;
  p10: number;
  /** The median that strays furthest from the usual, rather than an average that would hide it. */
  p50: number;
  p90: number;
  followsGap: boolean;
}

/** At most `count` slices of equal spans. A span with no data gives no slice: nothing is invented. */
export function squeeze(samples: Sample[], count: number): Slice[] {
  const present = samples.flatMap((sample, index) =>
    sample.p50 === null ? [] : [{ ...sample, p50: sample.p50, followsGap: samples[index - 1]?.p50 === null }],
  );
  const start = present[0]?.at ?? 0;
  const span = (present.at(-1)?.at ?? 0) - start + 1;
  const usual =
    percentile(
      present.map(({ p50 }) => p50),
      0.5,
    ) ?? 0;
  const spans = groupBy(present.entries(), ([index, { at }]) =>
    present.length <= count ? index : Math.floor(((at - start) / span) * count),
  );
  return [...spans].map(([index, entries]) => {
    const own = entries.map(([, sample]) => sample);
    const medians = own.flatMap(({ p50, low = p50, high = p50 }) => [low, high]);
    const p50 = medians.reduce((furthest, value) =>
      Math.abs(value - usual) > Math.abs(furthest - usual) ? value : furthest,
    );
    return {
      index,
      at: own[0]?.at ?? start,
      // The band also holds every median, so that a dip and a spike in one span both show.
      p10: own.reduce((least, sample) => Math.min(least, sample.p10 ?? sample.p50, sample.low ?? least), Infinity),
      p50,
      p90: own.reduce((most, sample) => Math.max(most, sample.p90 ?? sample.p50, sample.high ?? most), -Infinity),
      followsGap: index > 0 && own.some(({ followsGap }) => followsGap),
    };
  });
}

const BARS = '▁▂▃▄▅▆▇█';
const GAP = '·';
const WIDTH = 24;

/** Dots stand where data is missing. */
export function sparkline(samples: Sample[]): string {
  const slices = squeeze(samples, WIDTH);
  const low = Math.min(...slices.map(({ p50 }) => p50));
  const range = Math.max(...slices.map(({ p50 }) => p50)) - low;
  return slices
    .map(({ index, p50, followsGap }, position) => {
      const missing = followsGap ? Math.max(1, index - (slices[position - 1]?.index ?? 0) - 1) : 0;
      return GAP.repeat(missing) + BARS[range > 0 ? Math.round(((p50 - low) / range) * (BARS.length - 1)) : 3];
    })
    .join('');
}

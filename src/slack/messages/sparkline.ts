import type { Sample } from '../../charts/picture.js';
import { ARROWS, type OffScale } from '../../insight/off-scale.js';
import { groupBy } from '../../runtime/collections.js';
import { median } from '../../runtime/statistics.js';

/** One point of a sparkline or inline chart, which summarises the samples in one span of time. */
export interface Slice {
  /** The index of its span. */
  index: number;
  at: number;
  p10: number;
  /** The span's median that is furthest from the median of the whole history. An average would hide a spike. */
  p50: number;
  p90: number;
  followsGap: boolean;
}

/**
 * The index of the span, among `count` of equal length, that each moment falls in. With `closeGaps`, and fewer gaps
 * than half of `count`, gaps take up no time and a new span starts after each.
 */
function spanOfEach(moments: { at: number; followsGap: boolean }[], count: number, closeGaps: boolean): number[] {
  if (moments.length <= count) return moments.map((_, index) => index);
  const gaps = moments.slice(1).filter(({ followsGap }) => followsGap).length;
  const closed = closeGaps && gaps < count / 2 ? gaps : 0;
  let [elapsed, gapsPassed] = [0, 0];
  const places = moments.map(({ at, followsGap }, index) => {
    if (index > 0 && followsGap && closed > 0) gapsPassed++;
    else elapsed += at - (moments[index - 1]?.at ?? at);
    return { elapsed, gapsPassed };
  });
  return places.map((place) => Math.floor((place.elapsed / (elapsed + 1)) * (count - closed)) + place.gapsPassed);
}

/**
 * Reduces samples to at most `count` slices. Each keeps its span's lowest 10th percentile, highest 90th and most
 * unusual median, so that a spike survives. A span with no data gives no slice.
 */
export function downsample(samples: Sample[], count: number, { closeGaps }: { closeGaps: boolean }): Slice[] {
  const present = samples.flatMap((sample, index) =>
    sample.p50 === null ? [] : [{ ...sample, p50: sample.p50, followsGap: samples[index - 1]?.p50 === null }],
  );
  const usual = median(present.map(({ p50 }) => p50)) ?? 0;
  const spanOf = spanOfEach(present, count, closeGaps);
  const spans = groupBy(present.entries(), ([index]) => spanOf[index] as number);
  return [...spans].map(([index, entries]) => {
    const own = entries.map(([, sample]) => sample);
    const medians = own.flatMap(({ p50, low = p50, high = p50 }) => [low, high]);
    const p50 = medians.reduce((furthest, value) =>
      Math.abs(value - usual) > Math.abs(furthest - usual) ? value : furthest,
    );
    return {
      index,
      at: own[0]?.at ?? 0,
      // The band also holds every median, so that a dip and a spike in one span both show.
      p10: own.reduce((least, sample) => Math.min(least, sample.p10 ?? sample.p50, sample.low ?? least), Infinity),
      p50,
      p90: own.reduce((most, sample) => Math.max(most, sample.p90 ?? sample.p50, sample.high ?? most), -Infinity),
      followsGap: index > 0 && own.some(({ followsGap }) => followsGap),
    };
  });
}

/** An arrow for what is off the scale between two times, or nothing. */
export function arrowBetween(offScale: OffScale[], from: number = -Infinity, to: number = Infinity): string {
  const [side, other] = new Set(offScale.filter(({ at }) => at >= from && at < to).map((one) => one.side));
  if (other) return '↕';
  return side ? ARROWS[side] : '';
}

const BARS = '▁▂▃▄▅▆▇█';
const GAP = '·';
const WIDTH = 24;

/** The medians as a line of bar characters. Dots mark missing data, and arrows mark values that are off the scale. */
export function sparkline(samples: Sample[], offScale: OffScale[] = []): string {
  const slices = downsample(samples, WIDTH, { closeGaps: false });
  const low = Math.min(...slices.map(({ p50 }) => p50));
  const range = Math.max(...slices.map(({ p50 }) => p50)) - low;
  const bars = slices.map(({ index, at, p50, followsGap }, position) => {
    const missing = followsGap ? Math.max(1, index - (slices[position - 1]?.index ?? 0) - 1) : 0;
    const bar = BARS[range > 0 ? Math.round(((p50 - low) / range) * (BARS.length - 1)) : 3];
    return GAP.repeat(missing) + bar + arrowBetween(offScale, at, slices[position + 1]?.at);
  });
  return arrowBetween(offScale, -Infinity, slices[0]?.at) + bars.join('');
}

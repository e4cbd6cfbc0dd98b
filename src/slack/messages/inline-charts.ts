import type { DataVisualizationBlock, KnownBlock } from '@slack/types';
import type { Forecast, Sample } from '../../charts/picture.js';
import { withGaps } from '../../insight/history.js';
import { DAY, HOUR, MINUTE } from '../../runtime/clock.js';
import { clip } from '../../text/clip.js';
import { inZone } from '../../text/times.js';
import { type Slice, squeeze } from './sparkline.js';

/** Slack's limits for a data_visualization block. */
const MOST_POINTS = 20;
const LONGEST_LABEL = 20;
const LONGEST_TITLE = 50;

const AFTER_GAP = '⋯ ';

function labelsFor(slices: Slice[], zone: string): string[] {
  const span = (slices.at(-1)?.at ?? 0) - (slices[0]?.at ?? 0);
  const formats = [
    span > 300 * DAY && 'LLL d, yyyy',
    span > 20 * DAY && 'LLL d',
    span < DAY && 'HH:mm',
    span < DAY && 'HH:mm:ss',
    'LLL d HH:mm',
  ];
  const spell = (format: string): string[] => slices.map(({ at }) => inZone(at, zone).toFormat(format));
  const distinct = formats
    .flatMap((format) => (format ? [spell(format)] : []))
    .find((labels) => new Set(labels).size === slices.length);
  // Labels name the points, so they must differ even in the hour that a clock change repeats.
  const labels = distinct ?? spell('LLL d HH:mm').map((label, index) => `${label} #${index + 1}`);
  return labels.map((label, index) => `${slices[index]?.followsGap ? AFTER_GAP : ''}${label}`);
}

function lineChart(
  title: string,
  yLabel: string | null,
  names: [string, string, string],
  samples: Sample[],
  zone: string,
): KnownBlock[] {
  // Slack spaces the points evenly whatever their times, so leaving room for a gap would only waste points.
  const slices = squeeze(samples, MOST_POINTS, { closeGaps: true });
  if (slices.length === 0) return [];
  const categories = labelsFor(slices, zone);
  const series = (['p10', 'p50', 'p90'] as const).map((key, index) => ({
    name: names[index] as string,
    data: slices.map((slice, at) => ({ label: categories[at] as string, value: Number(slice[key].toPrecision(15)) })),
  }));
  const zoneName = inZone(slices[0]?.at ?? 0, zone).toFormat('ZZZZ');
  const x_label = slices.some(({ followsGap }) => followsGap) ? `${zoneName}; ${AFTER_GAP}= gap` : `Time (${zoneName})`;
  const axis_config = {
    categories,
    x_label: clip(x_label, LONGEST_LABEL),
    ...(yLabel && { y_label: clip(yLabel, LONGEST_LABEL) }),
  };
  const chart: DataVisualizationBlock = {
    type: 'data_visualization',
    title: clip(title, LONGEST_TITLE),
    chart: { type: 'line', series, axis_config },
  };
  return [chart];
}

export function percentileChart(name: string, units: string | null, samples: Sample[], zone: string): KnownBlock[] {
  return lineChart(name, units, ['10th percentile', 'Median (50th)', '90th percentile'], samples, zone);
}

export function forecastChart(forecasts: Forecast[], zone: string): KnownBlock[] {
  const longest = forecasts.reduce((most, { at, latest }) => Math.max(most, latest - at), 0);
  const [size, unit] = longest > 3 * DAY ? [DAY, 'Days'] : longest > 3 * HOUR ? [HOUR, 'Hours'] : [MINUTE, 'Minutes'];
  const left = (crossing: number, at: number): number => Number(((crossing - at) / size).toPrecision(4));
  const samples = forecasts.map(({ at, soonest, likely, latest }) => ({
    at,
    p10: left(soonest, at),
    p30: null,
    p50: left(likely, at),
    p70: null,
    p90: left(latest, at),
  }));
  return lineChart('Time to crossing, by evaluation', unit, ['Soonest', 'Likely', 'Latest'], withGaps(samples), zone);
}

import type { DataVisualizationBlock, KnownBlock } from '@slack/types';
import type { Forecast } from '../../charts/picture.js';
import { TIME_LEFT_FORMAT, timeLeftSample } from '../../insight/forecast-history.js';
import { withGaps } from '../../insight/history.js';
import { describeOffScale, type OffScaleFormat, type Scaled, splitOffScale } from '../../insight/off-scale.js';
import { DAY, HOUR, MINUTE } from '../../runtime/clock.js';
import { clip } from '../../text/clip.js';
import { withUnits } from '../../text/numbers.js';
import { formatTime, inZone, type Viewpoint } from '../../text/times.js';
import { footnote } from './blocks.js';
import { arrowBetween, downsample, type Slice } from './sparkline.js';

/** Slack's limits for a data_visualization block. */
const MOST_POINTS = 20;
const LONGEST_LABEL = 20;
const LONGEST_TITLE = 50;

/** Slack cannot draw a gap. A span with no data gets no point, and the next point's label starts with this. */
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
  // Slack identifies points by label, so labels must differ even in the hour that a clock change repeats.
  const labels = distinct ?? spell('LLL d HH:mm').map((label, index) => `${label} #${index + 1}`);
  return labels.map((label, index) => `${slices[index]?.followsGap ? AFTER_GAP : ''}${label}`);
}

function lineChart(
  title: string,
  yLabel: string | null,
  names: [string, string, string],
  { samples, offScale }: Scaled,
  zone: string,
): KnownBlock[] {
  // Slack spaces the points evenly whatever their times, so leaving room for a gap would only waste points.
  const slices = downsample(samples, MOST_POINTS, { closeGaps: true });
  if (slices.length === 0) return [];
  // Slack scales a chart to fit its points and cannot mark a point, so an off-scale arrow goes in the label.
  const categories = labelsFor(slices, zone).map((label, index) => {
    const arrow = arrowBetween(offScale, index > 0 ? slices[index]?.at : -Infinity, slices[index + 1]?.at);
    return arrow ? `${label} ${arrow}` : label;
  });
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

function offScaleNote({ offScale }: Scaled, spelling: Omit<OffScaleFormat, 'time'>, view: Viewpoint): KnownBlock[] {
  if (offScale.length === 0) return [];
  const time = (at: number): string => formatTime(at, view);
  return [footnote(`Off the scale of the chart: ${describeOffScale(offScale, { ...spelling, time })}`)];
}

export function percentileChart(name: string, units: string | null, shown: Scaled, view: Viewpoint): KnownBlock[] {
  return [
    ...lineChart(name, units, ['10th percentile', 'Median (50th)', '90th percentile'], shown, view.zone),
    ...offScaleNote(shown, { value: (value) => withUnits(value, units) }, view),
  ];
}

export function forecastChart(forecasts: Forecast[], view: Viewpoint): KnownBlock[] {
  const { samples, offScale } = splitOffScale(withGaps(forecasts.map(timeLeftSample)));
  const longest = samples.reduce((most, { p50, p90 }) => Math.max(most, p90 ?? p50 ?? 0), 0);
  const [size, unit] = longest > 3 * DAY ? [DAY, 'Days'] : longest > 3 * HOUR ? [HOUR, 'Hours'] : [MINUTE, 'Minutes'];
  const inUnit = (ms: number | null): number | null => (ms === null ? null : Number((ms / size).toPrecision(4)));
  const shown = {
    samples: samples.map((one) => ({ ...one, p10: inUnit(one.p10), p50: inUnit(one.p50), p90: inUnit(one.p90) })),
    offScale,
  };
  return [
    ...lineChart('Time to crossing, by evaluation', unit, ['Soonest', 'Likely', 'Latest'], shown, view.zone),
    ...offScaleNote(shown, TIME_LEFT_FORMAT, view),
  ];
}

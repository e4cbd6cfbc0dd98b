import type { DataVisualizationBlock } from '@slack/types';
import { el, svg } from './dom.js';

const [WIDTH, HEIGHT] = [440, 190];
const PLOT = { left: 56, right: WIDTH - 8, top: 10, bottom: HEIGHT - 26 };
/** The stylesheet has this many series styles, which differ in dashes as well as colour. */
const STYLES = 4;

/** Round values that enclose the data, about four steps apart. */
function ticksFor(values: number[]): number[] {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const rough = (most - least || Math.abs(most) || 1) / 4;
  const magnitude = 10 ** Math.floor(Math.log10(rough));
  const step = magnitude * ([1, 2, 5].find((factor) => factor * magnitude >= rough) ?? 10);
  const first = Math.floor(least / step);
  const steps = Math.max(Math.ceil(most / step) - first, 1);
  return Array.from({ length: steps + 1 }, (_, index) => Number(((first + index) * step).toPrecision(12)));
}

function legendEntry(name: string, index: number): HTMLElement {
  const sample = svg('line', { class: `series series-${index % STYLES}`, x1: 0, x2: 24, y1: 5, y2: 5 });
  return el('span', {}, svg('svg', { width: 24, height: 10, 'aria-hidden': 'true' }, sample), name);
}

export function lineChart({ title, chart }: DataVisualizationBlock): HTMLElement {
  const caption = el('figcaption', {}, title);
  if (chart.type === 'pie') return el('figure', { class: 'chart' }, caption, 'The demo draws line charts only.');
  const { categories, x_label: xLabel, y_label: yLabel } = chart.axis_config;
  const ticks = ticksFor(chart.series.flatMap(({ data }) => data.map(({ value }) => value)));
  const [low, high] = [Math.min(...ticks), Math.max(...ticks)];
  const last = categories.length - 1;
  const x = (label: string): number =>
    PLOT.left + ((PLOT.right - PLOT.left) * categories.indexOf(label)) / Math.max(last, 1);
  const y = (value: number): number => PLOT.bottom - ((PLOT.bottom - PLOT.top) * (value - low)) / (high - low);

  const grid = ticks.flatMap((tick) => [
    svg('line', { class: 'grid', x1: PLOT.left, x2: PLOT.right, y1: y(tick), y2: y(tick) }),
    svg('text', { x: PLOT.left - 6, y: y(tick) + 4, 'text-anchor': 'end' }, String(tick)),
  ]);
  const labels = categories.flatMap((label, index) => {
    if (index !== 0 && index !== last && index !== last >> 1) return [];
    const anchor = index === 0 ? 'start' : index === last ? 'end' : 'middle';
    return svg('text', { x: x(label), y: HEIGHT - 6, 'text-anchor': anchor }, label);
  });
  const lines = chart.series.map(({ name, data }, index) => {
    const points = data.map(({ label, value }) => `${x(label)},${y(value)}`).join(' ');
    const dots = data.map(({ label, value }) =>
      svg('circle', { cx: x(label), cy: y(value), r: 2.5 }, svg('title', {}, `${name}, ${label}: ${value}`)),
    );
    return svg('g', { class: `series series-${index % STYLES}` }, svg('polyline', { points }), ...dots);
  });
  return el(
    'figure',
    { class: 'chart' },
    caption,
    yLabel && el('div', { class: 'muted' }, yLabel),
    svg('svg', { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: 'img', 'aria-label': title }, ...grid, ...labels, ...lines),
    xLabel && el('div', { class: 'muted x-label' }, xLabel),
    el('div', { class: 'legend' }, ...chart.series.map(({ name }, index) => legendEntry(name, index))),
  );
}

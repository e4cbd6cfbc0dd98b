import { createCanvas, type SKRSContext2D } from '@napi-rs/canvas';
import {
  BasicPlatform,
  Chart,
  type ChartDataset,
  type ChartItem,
  Filler,
  LinearScale,
  LineController,
  LineElement,
  PointElement,
  type Scale,
  type ScaleOptions,
} from 'chart.js';
import type { LayoutBlock } from './blocks.js';
import type { Box, Point } from './shapes.js';
import { FONT_FAMILIES, lineHeight, widestOf } from './text.js';
import { COLOUR, type Stroke } from './theme.js';
import { type TimeAxis, ticksOf } from './time-axis.js';
import type { Tick, ValueAxis } from './value-axis.js';

Chart.register(LineController, LineElement, PointElement, LinearScale, Filler);

/** One point of a line. A null value is a gap. */
export interface SeriesPoint {
  at: number;
  value: number | null;
}

/** Earlier series are drawn over later ones. */
export type Series =
  { line: SeriesPoint[]; stroke: Stroke } | { low: SeriesPoint[]; high: SeriesPoint[]; colour: string };

/**
 * What a layer needs to paint on a plot. The layers (limits, marks, the cone) are painted by hand because
 * chartjs-plugin-annotation cannot keep labels off each other and the data, hatch a range, or fill a cone. A port to it
 * drew worse pictures with about as much code.
 */
export interface Surface {
  pen: SKRSContext2D;
  area: Box;
  typeSize: number;
  xOf(at: number): number;
  yOf(value: number): number;
}

interface Plot {
  width: number;
  /** The height of the framed area, without `headroom` and the time labels. */
  height: number;
  /** Room above the frame. */
  headroom: number;
  typeSize: number;
  zone: string;
  time: TimeAxis;
  values: ValueAxis;
  series: Series[];
  /** Paints between the grid and the series. */
  paintUnder?(surface: Surface): void;
  paintOver(surface: Surface): void;
}

const RIGHT_PADDING = 22;
const TICK_LENGTH = 10;
const TICK_PADDING = 5;

export function plotBlock(plot: Plot): LayoutBlock {
  const style = { size: plot.typeSize };
  const labelWidth = widestOf(
    plot.values.ticks.flatMap((tick) => tick.lines),
    style,
  );
  const area: Box = {
    left: Math.ceil(Math.max(labelWidth, plot.typeSize * 2) + TICK_LENGTH + 2 * TICK_PADDING),
    top: plot.headroom,
    right: plot.width - RIGHT_PADDING,
    bottom: plot.headroom + plot.height,
  };
  const height = area.bottom + TICK_LENGTH + TICK_PADDING + 2 * lineHeight(style) + 4;
  return {
    height,
    paint(sheet: SKRSContext2D, left: number, top: number): void {
      const canvas = createCanvas(plot.width, height);
      const pen = canvas.getContext('2d');
      try {
        drawChart(plot, pen, area, height);
        sheet.drawImage(canvas, left, top);
      } finally {
        // Chart.js holds every chart until it is destroyed, even one whose first drawing threw.
        Chart.getChart(pen as unknown as ChartItem)?.destroy();
      }
    },
  };
}

function drawChart(plot: Plot, pen: SKRSContext2D, area: Box, height: number): void {
  const width = area.right - area.left;
  const surface: Surface = {
    pen,
    area,
    typeSize: plot.typeSize,
    xOf: (at: number): number => area.left + plot.time.placeOf(at) * width,
    yOf: (value: number): number => area.bottom - plot.values.placeOf(value) * plot.height,
  };
  const layer = (paint: Plot['paintUnder']) => (): void => {
    pen.save();
    paint?.(surface);
    pen.restore();
  };
  const timeTicks = ticksOf(plot.time, plot.zone, width, [area.left, RIGHT_PADDING], plot.typeSize);
  new Chart(pen as unknown as ChartItem, {
    type: 'line',
    platform: BasicPlatform,
    data: { datasets: plot.series.flatMap((series) => datasetsOf(series, plot)) },
    options: {
      responsive: false,
      animation: false,
      devicePixelRatio: 1,
      events: [],
      layout: { autoPadding: false, padding: { top: area.top, right: RIGHT_PADDING } },
      elements: { point: { radius: 0 }, line: { borderJoinStyle: 'round' } },
      scales: {
        x: scaleOf(timeTicks, plot.typeSize, { height: height - area.bottom }),
        y: scaleOf(plot.values.ticks, plot.typeSize, { width: area.left }),
      },
    },
    plugins: [{ id: 'layers', beforeDatasetsDraw: layer(plot.paintUnder), afterDraw: layer(plot.paintOver) }],
  });
}

/** Both scales run from 0 to 1: that allows a broken time axis, and values of any magnitude. */
function scaleOf(
  ticks: Tick[],
  size: number,
  thickness: { width: number } | { height: number },
): ScaleOptions<'linear'> & { type: 'linear' } {
  return {
    type: 'linear',
    min: 0,
    max: 1,
    afterBuildTicks(scale: Scale): void {
      scale.ticks = ticks.map(({ place }) => ({ value: place }));
    },
    afterFit(scale: Scale): void {
      Object.assign(scale, thickness, { paddingLeft: 0, paddingRight: 0, paddingTop: 0, paddingBottom: 0 });
    },
    border: { color: COLOUR.frame, width: 2 },
    grid: { color: COLOUR.grid, lineWidth: 2, tickColor: COLOUR.frame, tickLength: TICK_LENGTH },
    ticks: {
      autoSkip: false,
      maxRotation: 0,
      padding: TICK_PADDING,
      color: COLOUR.quietInk,
      font: { family: FONT_FAMILIES, size },
      callback: (_place: number | string, index: number): string[] => ticks[index]?.lines ?? [],
    },
  };
}

function datasetsOf(series: Series, plot: Plot): ChartDataset<'line', Point[]>[] {
  const points = (seriesPoints: SeriesPoint[]): Point[] =>
    seriesPoints.map(({ at, value }) => ({
      x: plot.time.placeOf(at),
      y: value === null ? Number.NaN : plot.values.placeOf(value),
    }));
  if ('line' in series) {
    const { colour, width, dash = [] } = series.stroke;
    return [{ data: points(series.line), borderColor: colour, borderWidth: width, borderDash: dash }];
  }
  return [
    { data: points(series.high), borderWidth: 0, backgroundColor: series.colour, fill: '+1' },
    { data: points(series.low), borderWidth: 0 },
  ];
}

/** Whether the point has a gap on both sides, so that no line reaches it. */
export function isIsolated(seriesPoints: SeriesPoint[], index: number): boolean {
  const has = (position: number): boolean => (seriesPoints[position]?.value ?? null) !== null;
  return has(index) && !has(index - 1) && !has(index + 1);
}

import type { Sample } from '../picture.js';
import type { PlotLimit } from './limits.js';
import type { Surface } from './plot.js';
import { valuesOf } from './samples.js';
import { type Box, fillBox, hatchBox, strokeAcross } from './shapes.js';
import { lineHeight, paintLines, widestOf, wrapText } from './text.js';
import { COLOUR, STROKE } from './theme.js';

const INSET = 7;
const POSITIONS_ACROSS = 9;
/** How much worse it is for a label to overlap another label than to overlap the data, pixel for pixel. */
const LABEL_CLASH_COST = 1e4;

export function paintLimits(surface: Surface, limits: PlotLimit[]): void {
  const { pen, area } = surface;
  const ranges = limits.filter(({ kind }) => kind === 'range');
  const thresholds = edgesOf(
    limits.filter(({ kind }) => kind === 'threshold'),
    surface,
  );
  for (const range of ranges) hatchBox(pen, boxOf(range, surface));
  // A solid edge would fill in the dashes of a threshold at the same value.
  for (const y of edgesOf(ranges, surface).filter((edge) => !thresholds.includes(edge))) {
    strokeAcross(pen, y, area.left, area.right, { colour: COLOUR.alarm, width: 2.5 });
  }
  for (const y of thresholds) strokeAcross(pen, y, area.left, area.right, STROKE.threshold);
}

/** Paints each label beside its limit, where it overlaps least. `taken` holds the areas that other layers use. */
export function paintLimitLabels(surface: Surface, limits: PlotLimit[], samples: Sample[], taken: Box[]): void {
  const edges = edgesOf(limits, surface).map((y) => ({ ...surface.area, top: y - 2, bottom: y + 2 }));
  const obstacles = [...edges, ...dataBoxes(samples, surface)];
  const labels = [...taken];
  for (const limit of limits) labels.push(paintLabel(surface, limit, obstacles, labels));
}

/** The y of each end of these limits that lies inside the plot. */
function edgesOf(limits: PlotLimit[], { area, yOf }: Surface): number[] {
  const edges = new Set(limits.flatMap(({ low, high }) => [yOf(low), yOf(high)]));
  return [...edges].filter((y) => y >= area.top && y <= area.bottom);
}

export function labelColour(limit: PlotLimit): string {
  return limit.kind === 'range' ? COLOUR.alarm : COLOUR.ink;
}

function boxOf(limit: PlotLimit, { area, yOf }: Surface): Box {
  return { ...area, top: Math.max(area.top, yOf(limit.high)), bottom: Math.min(area.bottom, yOf(limit.low)) };
}

/** Boxes that cover the data, each from one sample to the next. */
function dataBoxes(samples: Sample[], { xOf, yOf }: Surface): Box[] {
  return samples.flatMap((sample, index) => {
    if (valuesOf(sample).length === 0) return [];
    const following = samples[index + 1];
    const next = following && valuesOf(following).length > 0 ? following : sample;
    const ys = [...valuesOf(sample), ...valuesOf(next)].map(yOf);
    return [
      { left: xOf(sample.at) - 4, right: xOf(next.at) + 4, top: Math.min(...ys) - 4, bottom: Math.max(...ys) + 4 },
    ];
  });
}

function overlap(a: Box, b: Box): number {
  const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
  const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
  return Math.max(0, across) * Math.max(0, down);
}

function paintLabel(surface: Surface, limit: PlotLimit, obstacles: Box[], labels: Box[]): Box {
  const { pen, area, typeSize } = surface;
  const style = { size: typeSize, bold: true, colour: labelColour(limit) };
  const lines = wrapText(limit.label, area.right - area.left - 4 * INSET, 3, style);
  const width = widestOf(lines, style) + 2 * INSET;
  const height = lines.length * lineHeight(style);
  const own = boxOf(limit, surface);
  const inside = own.bottom - own.top >= height + 2 * INSET;
  const tops = inside
    ? [own.top + INSET, own.bottom - height - INSET, (own.top + own.bottom - height) / 2]
    : [own.top - height - INSET, own.bottom + INSET, own.top - 2 * height - INSET, own.bottom + height + INSET];
  const slack = area.right - area.left - width - 2 * INSET;
  const places = tops.flatMap((wanted, rank) =>
    Array.from({ length: POSITIONS_ACROSS }, (_, position) => {
      const top = Math.min(Math.max(wanted, area.top), area.bottom - height - 2);
      const left = area.left + INSET + (slack * position) / (POSITIONS_ACROSS - 1);
      const box = { left, top, right: left + width, bottom: top + height };
      const covered = (others: Box[]): number => others.reduce((sum, other) => sum + overlap(box, other), 0);
      // A label a row away from its line is a last resort.
      const detour = !inside && rank >= 2 ? 10 * width * height : 0;
      return { box, cost: covered(obstacles) + LABEL_CLASH_COST * covered(labels) + detour };
    }),
  );
  const { box } = places.reduce((best, place) => (place.cost < best.cost ? place : best));
  fillBox(pen, box, COLOUR.backing);
  paintLines(pen, lines, box.left + INSET, box.top, style);
  return box;
}

import { formatNumber } from '../../text/numbers.js';
import type { Panel } from '../picture.js';
import { type LayoutBlock, paragraph, stack } from './blocks.js';
import { coneLayer } from './cone-layer.js';
import type { LegendKey } from './legend.js';
import { labelColour, paintLimitLabels, paintLimits } from './limit-layer.js';
import { isOnScale, limitsOf, offScaleCaption, type PlotLimit, shownExtent } from './limits.js';
import { markLanesHeight, paintMarks } from './mark-layer.js';
import { arrowRoom, offScaleFootprint, offScaleLine, paintOffScale } from './off-scale-layer.js';
import { plotBlock, type Surface } from './plot.js';
import {
  EXTREMES,
  hasBand,
  INNER_BAND,
  OUTER_BAND,
  paintExtremes,
  paintLoneSamples,
  seriesOf,
  valuesOf,
} from './samples.js';
import { fillBox, strokeDown, strokePath } from './shapes.js';
import { lineHeight, paintLines, widestOf, wrapText } from './text.js';
import { COLOUR } from './theme.js';
import { timeAxis } from './time-axis.js';
import { extentOf, isNumber, type ValueAxis, valueAxis } from './value-axis.js';

interface PanelSize {
  width: number;
  height: number;
  typeSize: number;
  /** How many limits can be labelled inside the plot. With more, they are listed above it. */
  mostLabels: number;
}

export interface NodePanel {
  block: LayoutBlock;
  /** What the legend must explain. */
  drawn: LegendKey[];
  /** Whether the time axis changes scale to fit a distant crossing. */
  hasBreak: boolean;
}

const NO_SCALE: ValueAxis = { ...valueAxis({ low: 0, high: 1 }, 2, 0, 0), ticks: [] };
const EMPTY_HEIGHT = 280;
const END_ROOM = 16;
const NARROWEST_STOP = 3;

/** One node's plot. A limit that is not labelled inside the plot gets a caption above it. */
export function nodePanel(given: Panel, zone: string, size: PanelSize): NodePanel {
  const panel = withoutInvalidCone(given);
  const { samples, offScale = [], cone } = panel;
  const { width, typeSize } = size;
  const crossings = cone ? [cone.soonest, cone.likely, cone.latest] : [];
  const history = extentOf([panel.from, panel.to, ...samples.map(({ at }) => at), ...(cone ? [cone.at] : [])]);
  const time = timeAxis(history, cone ? Math.max(...crossings) : null);
  const marks = panel.marks.filter(({ at }) => at >= time.from && at <= time.to);
  const forecast = cone && coneLayer(cone, zone, time.breakAt, typeSize, offScale);

  const extent = shownExtent(panel);
  const limits = limitsOf(panel);
  const height = extent ? size.height : Math.min(size.height, EMPTY_HEIGHT);
  const emptyShareAt = (side: 'above' | 'below'): number => {
    if (forecast?.side === side) return forecast.stripHeight / height;
    // A limit at the very end of the scale needs room past it for its label and its hatching.
    const end = side === 'above' ? extent?.high : extent?.low;
    const endsOnLimit = limits.some(({ low, high }) => low === end || high === end);
    return (END_ROOM + arrowRoom(offScale, side) + (endsOnLimit ? lineHeight({ size: typeSize }) : 0)) / height;
  };
  const mostTicks = Math.max(5, Math.floor(height / 75));
  const values = extent ? valueAxis(extent, mostTicks, emptyShareAt('below'), emptyShareAt('above')) : NO_SCALE;
  const onScale = extent ? limits.filter((limit) => isOnScale(limit, values)) : [];
  const labelled = onScale.length <= size.mostLabels ? onScale : [];
  const captions = limits
    .filter((limit) => !labelled.includes(limit))
    .map((limit) => {
      const caption = extent && !onScale.includes(limit) ? offScaleCaption(limit, values) : limit.label;
      return paragraph(caption, width, 3, { size: typeSize, colour: labelColour(limit) });
    });

  const plot = plotBlock({
    width,
    height,
    headroom: END_ROOM + markLanesHeight(marks),
    typeSize,
    zone,
    time,
    values,
    series: seriesOf(samples),
    paintUnder(surface: Surface): void {
      paintStops(surface, panel);
      paintLimits(surface, onScale);
      if (time.breakAt !== null) paintBreak(surface, time.breakAt);
      paintMarks(surface, marks);
      const taken = [...(forecast?.footprint(surface) ?? []), ...offScaleFootprint(surface, offScale)];
      paintLimitLabels(surface, labelled, samples, taken);
      paintExtremes(surface, samples);
    },
    paintOver(surface: Surface): void {
      paintLoneSamples(surface, samples);
      if (!samples.some((sample) => valuesOf(sample).length > 0)) {
        const sentence = samples.length === 0 ? 'No results in this period.' : 'No result in this period has a value.';
        paintSentence(surface, sentence, cone ? surface.xOf(cone.at) : surface.area.right);
      }
      forecast?.paint(surface);
      paintOffScale(surface, offScale);
    },
  });
  const drawn = [...legendKeysOf(panel, onScale), ...marks.map(({ kind }) => kind)];
  const offScaleCaptions = offScaleLine(offScale, { value: formatNumber }, zone, size);
  return { block: stack([...captions, offScaleCaptions, plot]), drawn, hasBreak: time.breakAt !== null };
}

/** Drops a cone with an invalid time or a value that is not finite, so that the history is still drawn. */
function withoutInvalidCone(panel: Panel): Panel {
  if (!panel.cone) return panel;
  const { at, soonest, likely, latest, value, threshold } = panel.cone;
  const times = [at, soonest, likely, latest].map((time) => new Date(time).getTime());
  return [...times, value, threshold].every(isNumber) ? panel : { ...panel, cone: null };
}

function legendKeysOf({ samples, cone, stops = [] }: Panel, limits: PlotLimit[]): LegendKey[] {
  const keys: LegendKey[] = limits.map(({ kind }) => kind);
  if (samples.some(({ p50 }) => isNumber(p50))) keys.push('median');
  if (hasBand(samples, INNER_BAND)) keys.push('innerBand');
  if (hasBand(samples, OUTER_BAND)) keys.push('outerBand');
  if (hasBand(samples, EXTREMES)) keys.push('extremes');
  if (cone) keys.push('cone');
  if (stops.length > 0) keys.push('stopped');
  return keys;
}

function paintStops({ pen, area, xOf }: Surface, { stops = [] }: Panel): void {
  for (const { from, to } of stops) {
    const left = Math.min(Math.max(xOf(from), area.left), area.right - NARROWEST_STOP);
    const right = Math.min(Math.max(xOf(to), left + NARROWEST_STOP), area.right);
    fillBox(pen, { ...area, left, right }, COLOUR.stopped);
  }
}

function paintBreak({ pen, area, xOf }: Surface, at: number): void {
  const x = xOf(at);
  strokeDown(pen, x, area.top, area.bottom, { colour: COLOUR.frame, width: 2 });
  for (const shift of [-6, 6]) {
    const slash = [
      { x: x + shift - 6, y: area.bottom + 15 },
      { x: x + shift + 6, y: area.bottom - 15 },
    ];
    strokePath(pen, slash, { colour: COLOUR.ink, width: 4 });
  }
}

function paintSentence({ pen, area, typeSize }: Surface, sentence: string, right: number): void {
  const style = { size: typeSize + 2, bold: true, colour: COLOUR.quietInk, align: 'center' } as const;
  const room = Math.max(right - area.left, 220);
  const lines = wrapText(sentence, room - 30, 5, style);
  const x = area.left + room / 2;
  const half = widestOf(lines, style) / 2 + 8;
  const height = lines.length * lineHeight(style);
  const top = (area.top + area.bottom - height) / 2;
  fillBox(pen, { left: x - half, right: x + half, top, bottom: top + height }, COLOUR.paper);
  paintLines(pen, lines, x, top, style);
}

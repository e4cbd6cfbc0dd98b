import { describeOffScale, type OffScale, type OffScaleFormat } from '../../insight/off-scale.js';
import { type LayoutBlock, paragraph, space } from './blocks.js';
import type { Surface } from './plot.js';
import { type Box, fillPolygon, type Point } from './shapes.js';
import { COLOUR } from './theme.js';
import { localTime } from './time-ticks.js';

const LENGTH = 34;
/** An arrow's corners, as offsets across and back from its tip, in fractions of LENGTH. */
const ARROW: [number, number][] = [
  [0, 0],
  [0.42, 0.55],
  [0.13, 0.55],
  [0.13, 1],
  [-0.13, 1],
  [-0.13, 0.55],
  [-0.42, 0.55],
];

/** The caption that gives each off-scale value and its time. */
export function offScaleLine(
  offScale: OffScale[],
  spelling: Omit<OffScaleFormat, 'time'>,
  zone: string,
  { width, typeSize }: { width: number; typeSize: number },
): LayoutBlock {
  if (offScale.length === 0) return space(0);
  const time = (at: number): string => localTime(at, zone).toFormat('d LLL HH:mm');
  const words = `Off the scale: ${describeOffScale(offScale, { ...spelling, time })}`;
  return paragraph(words, width, 8, { size: typeSize, colour: COLOUR.offScale });
}

/** How much of one edge of the plot to keep clear for the arrows. */
export function arrowRoom(offScale: OffScale[], side: OffScale['side']): number {
  return offScale.some((one) => one.side === side) ? LENGTH : 0;
}

/** The arrow's tip is on the plot's edge, or at the value if a distant threshold has stretched the scale past it. */
function arrowOf({ area, xOf, yOf }: Surface, { at, value, side }: OffScale): Point[] {
  const tip = Math.min(Math.max(yOf(value), area.top), area.bottom);
  const back = side === 'above' ? LENGTH : -LENGTH;
  return ARROW.map(([across, along]) => ({ x: xOf(at) + across * LENGTH, y: tip + along * back }));
}

/** The places that labels should avoid. */
export function offScaleFootprint(surface: Surface, offScale: OffScale[]): Box[] {
  return offScale.map((one) => {
    const corners = arrowOf(surface, one);
    const [xs, ys] = [corners.map(({ x }) => x), corners.map(({ y }) => y)];
    return { left: Math.min(...xs), right: Math.max(...xs), top: Math.min(...ys), bottom: Math.max(...ys) };
  });
}

export function paintOffScale(surface: Surface, offScale: OffScale[]): void {
  for (const one of offScale) fillPolygon(surface.pen, arrowOf(surface, one), COLOUR.offScale);
}

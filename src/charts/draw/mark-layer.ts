import type { EventMark } from '../picture.js';
import type { Surface } from './plot.js';
import { paintMarker, strokeDown } from './shapes.js';
import { COLOUR } from './theme.js';

const LANE_HEIGHT = 34;
const RADIUS = 15;
/** More guide lines than this would hide the data. */
const MOST_GUIDES = 12;

/** Each kind of mark has its own row above the plot, so a prompt acknowledgement does not cover its alert. */
function lanesOf(marks: EventMark[]): EventMark['kind'][] {
  return (['alert', 'acknowledged'] as const).filter((kind) => marks.some((mark) => mark.kind === kind));
}

export function markLanesHeight(marks: EventMark[]): number {
  return lanesOf(marks).length * LANE_HEIGHT;
}

export function paintMarks({ pen, area, xOf }: Surface, marks: EventMark[]): void {
  const lanes = lanesOf(marks).map((kind, lane) => ({
    kind,
    y: area.top - (lane + 0.5) * LANE_HEIGHT,
    xs: marks
      .filter((mark) => mark.kind === kind)
      .map(({ at }) => xOf(at))
      .sort((a, b) => a - b),
  }));
  if (marks.length <= MOST_GUIDES) {
    for (const { kind, y, xs } of lanes) {
      const colour = kind === 'alert' ? COLOUR.alarm : COLOUR.acknowledged;
      for (const x of xs) strokeDown(pen, x, y, area.bottom, { colour, width: 2, dash: [3, 6] });
    }
  }
  for (const { kind, y, xs } of lanes) {
    let painted = -Infinity;
    for (const x of xs) {
      // Closer than this, each marker's rim would erase the one before.
      if (x - painted < RADIUS) continue;
      paintMarker(pen, kind, { x, y }, RADIUS);
      painted = x;
    }
  }
}

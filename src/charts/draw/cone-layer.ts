import type { OffScale } from '../../insight/off-scale.js';
import type { Cone } from '../picture.js';
import { CROSSINGS, type Crossing, crossingLabels, spreadApart } from './crossing-labels.js';
import { arrowRoom } from './off-scale-layer.js';
import type { Surface } from './plot.js';
import { type Box, fillBox, fillDot, fillPolygon, type Point, paintMarker, strokePath } from './shapes.js';
import { lineHeight, paintLines, widestOf } from './text.js';
import { COLOUR, STROKE } from './theme.js';

/** Pixels between the labels and the threshold, for the lines that join each label to its marker. */
const LEADER_ROOM = 44;

/** The cone's labels get a strip of their own past the threshold, where there is no data to cover. */
interface ConeLayer {
  side: 'above' | 'below';
  stripHeight: number;
  /** The places that other labels should avoid. */
  footprint(surface: Surface): Box[];
  paint(surface: Surface): void;
}

export function coneLayer(
  cone: Cone,
  zone: string,
  breakAt: number | null,
  typeSize: number,
  offScale: OffScale[],
): ConeLayer {
  const labels = crossingLabels(cone, zone);
  const style = { size: typeSize, colour: COLOUR.forecast, align: 'center' } as const;
  const side = cone.threshold >= cone.value ? 'above' : 'below';
  const width = widestOf(labels.flat(), { ...style, bold: true }) + 6;
  const height = (labels[0]?.length ?? 0) * lineHeight(style);
  const inset = arrowRoom(offScale, side);

  function labelBoxes({ area, xOf }: Surface): Box[] {
    const top = side === 'above' ? area.top + inset + 4 : area.bottom - inset - height - 6;
    const wanted = CROSSINGS.map((crossing) => xOf(cone[crossing]));
    const centres = spreadApart(wanted, width, area.left + 2, area.right);
    return centres.map((x) => ({ left: x - width / 2, right: x + width / 2, top, bottom: top + height }));
  }

  /** The line from the latest median to a crossing. It bends where the time axis changes scale. */
  function lineTo({ xOf, yOf }: Surface, crossing: Crossing): Point[] {
    const end = cone[crossing];
    const points = [{ x: xOf(cone.at), y: yOf(cone.value) }];
    if (breakAt !== null && cone.at < breakAt && breakAt < end) {
      const share = (breakAt - cone.at) / (end - cone.at);
      points.push({ x: xOf(breakAt), y: yOf(cone.value + share * (cone.threshold - cone.value)) });
    }
    return [...points, { x: xOf(end), y: yOf(cone.threshold) }];
  }

  function footprint(surface: Surface): Box[] {
    const { xOf, yOf } = surface;
    const y = yOf(cone.threshold);
    const markers = { left: xOf(cone.soonest) - 30, right: xOf(cone.latest) + 30, top: y - 40, bottom: y + 40 };
    return [...labelBoxes(surface), markers];
  }

  function paint(surface: Surface): void {
    const { pen, xOf, yOf } = surface;
    const endOf = (crossing: Crossing): Point => ({ x: xOf(cone[crossing]), y: yOf(cone.threshold) });
    const boxes = labelBoxes(surface);
    fillPolygon(pen, [...lineTo(surface, 'soonest'), ...lineTo(surface, 'latest').reverse()], COLOUR.forecastWash);
    for (const box of boxes) fillBox(pen, box, COLOUR.backing);
    for (const [index, crossing] of CROSSINGS.entries()) {
      const box = boxes[index];
      if (!box) continue;
      const x = (box.left + box.right) / 2;
      const foot = { x, y: side === 'above' ? box.bottom : box.top };
      strokePath(pen, lineTo(surface, crossing), STROKE[crossing]);
      strokePath(pen, [foot, endOf(crossing)], { colour: COLOUR.forecast, width: 2 });
      paintLines(pen, labels[index] ?? [], x, box.top, { ...style, bold: crossing === 'likely' });
    }
    for (const crossing of ['soonest', 'latest', 'likely'] as const) {
      paintMarker(pen, crossing, endOf(crossing), typeSize * 0.42);
    }
    fillDot(pen, { x: xOf(cone.at), y: yOf(cone.value) }, 9, COLOUR.median);
  }

  return { side, stripHeight: inset + height + LEADER_ROOM, footprint, paint };
}

import type { SKRSContext2D } from '@napi-rs/canvas';
import { COLOUR, type Stroke } from './theme.js';

export interface Point {
  x: number;
  y: number;
}

export interface Box {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

export type Marker = 'alert' | 'acknowledged' | 'soonest' | 'likely' | 'latest';

/** Each marker's corners, as x, y offsets from its centre in multiples of its radius. */
const OUTLINES: Record<Exclude<Marker, 'acknowledged'>, [number, number][]> = {
  alert: [
    [0, -1],
    [1.1, 0.9],
    [-1.1, 0.9],
  ],
  soonest: [
    [-1, 0],
    [0.7, -1],
    [0.7, 1],
  ],
  likely: [
    [0, -1.2],
    [1, 0],
    [0, 1.2],
    [-1, 0],
  ],
  latest: [
    [1, 0],
    [-0.7, -1],
    [-0.7, 1],
  ],
};
const HATCH_PITCH = 26;

function trace(pen: SKRSContext2D, points: Point[]): void {
  pen.beginPath();
  for (const [index, { x, y }] of points.entries()) {
    if (index === 0) pen.moveTo(x, y);
    else pen.lineTo(x, y);
  }
}

export function strokePath(pen: SKRSContext2D, points: Point[], stroke: Stroke): void {
  pen.strokeStyle = stroke.colour;
  pen.lineWidth = stroke.width;
  pen.setLineDash(stroke.dash ?? []);
  trace(pen, points);
  pen.stroke();
  pen.setLineDash([]);
}

export function strokeAcross(pen: SKRSContext2D, y: number, left: number, right: number, stroke: Stroke): void {
  strokePath(
    pen,
    [
      { x: left, y },
      { x: right, y },
    ],
    stroke,
  );
}

export function strokeDown(pen: SKRSContext2D, x: number, top: number, bottom: number, stroke: Stroke): void {
  strokePath(
    pen,
    [
      { x, y: top },
      { x, y: bottom },
    ],
    stroke,
  );
}

export function fillPolygon(pen: SKRSContext2D, points: Point[], colour: string): void {
  pen.fillStyle = colour;
  trace(pen, points);
  pen.fill();
}

export function fillBox(pen: SKRSContext2D, box: Box, colour: string): void {
  pen.fillStyle = colour;
  pen.fillRect(box.left, box.top, box.right - box.left, box.bottom - box.top);
}

export function fillDot(pen: SKRSContext2D, { x, y }: Point, radius: number, colour: string): void {
  pen.fillStyle = colour;
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fill();
}

export function hatchBox(pen: SKRSContext2D, box: Box): void {
  const height = box.bottom - box.top;
  fillBox(pen, box, COLOUR.alarmWash);
  pen.save();
  pen.beginPath();
  pen.rect(box.left, box.top, box.right - box.left, height);
  pen.clip();
  for (let x = box.left - height; x < box.right; x += HATCH_PITCH) {
    strokePath(
      pen,
      [
        { x, y: box.bottom },
        { x: x + height, y: box.top },
      ],
      { colour: COLOUR.alarmHatch, width: 2.5 },
    );
  }
  pen.restore();
}

export function paintMarker(pen: SKRSContext2D, marker: Marker, centre: Point, radius: number): void {
  const placed = (corners: [number, number][], size: number = radius): Point[] =>
    corners.map(([x, y]) => ({ x: centre.x + x * size, y: centre.y + y * size }));
  // The white rim keeps a marker apart from its neighbours and from the line under it.
  if (marker === 'acknowledged') {
    fillDot(pen, centre, radius + 2, COLOUR.paper);
    fillDot(pen, centre, radius, COLOUR.acknowledged);
    strokePath(
      pen,
      placed([
        [-0.55, 0],
        [-0.15, 0.42],
        [0.55, -0.4],
      ]),
      { colour: COLOUR.paper, width: radius / 4 },
    );
    return;
  }
  fillPolygon(pen, placed(OUTLINES[marker], radius + 2.5), COLOUR.paper);
  fillPolygon(pen, placed(OUTLINES[marker]), marker === 'alert' ? COLOUR.alarm : COLOUR.forecast);
}

import type { SKRSContext2D } from '@napi-rs/canvas';
import type { LayoutBlock } from './blocks.js';
import { CROSSING_NAMES, type Crossing } from './crossing-labels.js';
import {
  type Box,
  fillBox,
  fillPolygon,
  hatchBox,
  type Marker,
  paintMarker,
  strokeAcross,
  strokeDown,
  strokePath,
} from './shapes.js';
import { lineHeight, paintLines, type TextStyle, textWidth } from './text.js';
import { COLOUR, CONTENT_WIDTH, STROKE, type Stroke, TYPE_SIZE } from './theme.js';

type Swatch = (pen: SKRSContext2D, box: Box) => void;

interface Entry {
  label: string;
  swatch: Swatch;
}

const STYLE: TextStyle = { size: TYPE_SIZE.body, colour: COLOUR.ink };
const SWATCH_WIDTH = 54;
const ROW_HEIGHT = 46;

function line(stroke: Stroke): Swatch {
  return (pen, box) => strokeAcross(pen, (box.top + box.bottom) / 2, box.left, box.right, stroke);
}

function marker(kind: Marker): Swatch {
  return (pen, box) => paintMarker(pen, kind, { x: box.right - 16, y: (box.top + box.bottom) / 2 }, 14);
}

function crossingEntry(crossing: Crossing): Entry {
  const swatch: Swatch = (pen, box) => {
    line(STROKE[crossing])(pen, box);
    paintMarker(pen, crossing, { x: box.right - 8, y: (box.top + box.bottom) / 2 }, 10);
  };
  return { label: CROSSING_NAMES[crossing], swatch };
}

const extremesSwatch: Swatch = (pen, box) => {
  for (const x of [14, 28, 42]) strokeDown(pen, box.left + x, box.top, box.bottom, STROKE.extremes);
};

const coneSwatch: Swatch = (pen, { left, top, right, bottom }) => {
  const corners = [
    { x: left, y: bottom },
    { x: left + 16, y: top },
    { x: right, y: top },
  ];
  fillPolygon(pen, corners, COLOUR.forecastWash);
  strokePath(
    pen,
    [
      { x: left, y: bottom },
      { x: left + 36, y: top },
    ],
    { colour: COLOUR.forecast, width: 4 },
  );
};

const ENTRIES = {
  median: { label: 'Median', swatch: line(STROKE.median) },
  innerBand: { label: '30–70 %', swatch: (pen, box) => fillBox(pen, box, COLOUR.innerBand) },
  outerBand: { label: '10–90 %', swatch: (pen, box) => fillBox(pen, box, COLOUR.outerBand) },
  extremes: { label: 'Low to high', swatch: extremesSwatch },
  range: { label: 'Alarm range', swatch: hatchBox },
  threshold: { label: 'Threshold', swatch: line(STROKE.threshold) },
  cone: { label: 'Forecast', swatch: coneSwatch },
  stopped: { label: 'Stopped', swatch: (pen, box) => fillBox(pen, box, COLOUR.stopped) },
  alert: { label: 'Alert', swatch: marker('alert') },
  acknowledged: { label: 'Acknowledged', swatch: marker('acknowledged') },
  soonest: crossingEntry('soonest'),
  likely: crossingEntry('likely'),
  latest: crossingEntry('latest'),
} satisfies Record<string, Entry>;

export type LegendKey = keyof typeof ENTRIES;

export function legendBlock(drawn: readonly LegendKey[]): LayoutBlock {
  const placed: (Entry & { x: number; y: number })[] = [];
  let x = 0;
  let y = 0;
  for (const [key, entry] of Object.entries<Entry>(ENTRIES)) {
    if (!drawn.includes(key as LegendKey)) continue;
    const width = SWATCH_WIDTH + 10 + textWidth(entry.label, STYLE);
    if (x + width > CONTENT_WIDTH) [x, y] = [0, y + ROW_HEIGHT];
    placed.push({ ...entry, x, y });
    x += width + 26;
  }
  return {
    height: placed.length === 0 ? 0 : y + ROW_HEIGHT,
    paint(pen: SKRSContext2D, sheetLeft: number, sheetTop: number): void {
      for (const entry of placed) {
        const left = sheetLeft + entry.x;
        const top = sheetTop + entry.y + 6;
        entry.swatch(pen, { left, top: top + 3, right: left + SWATCH_WIDTH, bottom: top + lineHeight(STYLE) - 3 });
        paintLines(pen, [entry.label], left + SWATCH_WIDTH + 10, top, STYLE);
      }
    },
  };
}

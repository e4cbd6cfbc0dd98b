import { createCanvas } from '@napi-rs/canvas';
import { Info } from 'luxon';
import { MOST_PANELS, type Panel, type Picture } from '../picture.js';
import { type LayoutBlock, paragraph, row, space, stack } from './blocks.js';
import { forecastPanel } from './forecast-panel.js';
import { legendBlock } from './legend.js';
import { type NodePanel, nodePanel } from './node-panel.js';
import { periodCaption } from './period-caption.js';
import { fillBox } from './shapes.js';
import type { TextStyle } from './text.js';
import { COLOUR, CONTENT_WIDTH, MARGIN, SHEET_WIDTH, TYPE_SIZE } from './theme.js';

interface Body {
  block: LayoutBlock;
  panels: NodePanel[];
}

const TITLE: TextStyle = { size: TYPE_SIZE.title, bold: true, colour: COLOUR.ink };
const HEADING: TextStyle = { size: TYPE_SIZE.body, bold: true, colour: COLOUR.ink };
const QUIET: TextStyle = { size: TYPE_SIZE.small, colour: COLOUR.quietInk };
const COLUMN_GAP = 16;
const COLUMN_WIDTH = (CONTENT_WIDTH - COLUMN_GAP) / 2;

/** A PNG of fixed width, as tall as its content needs. */
export function drawPicture(picture: Picture): Buffer {
  const content = layOut(picture);
  const height = Math.ceil(content.height) + 2 * MARGIN;
  const canvas = createCanvas(SHEET_WIDTH, height);
  const pen = canvas.getContext('2d');
  fillBox(pen, { left: 0, top: 0, right: SHEET_WIDTH, bottom: height }, COLOUR.paper);
  content.paint(pen, MARGIN, MARGIN);
  return canvas.toBuffer('image/png');
}

function layOut(picture: Picture): LayoutBlock {
  const zone = Info.normalizeZone(picture.zone).isValid ? picture.zone : 'UTC';
  const panels = picture.panels.slice(0, MOST_PANELS);
  const title = paragraph(picture.title, CONTENT_WIDTH, 3, TITLE);
  const [first] = panels;
  if (!first) {
    return stack([title, paragraph('There is no node to draw.', CONTENT_WIDTH, 1, HEADING), footnotes(picture.notes)]);
  }

  const body = panels.length === 1 ? singleNode(first, picture.title, zone) : smallMultiples(panels, zone);
  const notes = [...picture.notes];
  if (body.panels.some(({ hasBreak }) => hasBreak)) {
    notes.push('Time is compressed to the right of the // on the axis.');
  }
  if (picture.panels.length > panels.length) {
    notes.push(`The first ${panels.length} of ${picture.panels.length} nodes.`);
  }
  return stack([
    title,
    space(4),
    paragraph(periodCaption(panels, zone), CONTENT_WIDTH, 2, QUIET),
    body.block,
    footnotes(notes),
  ]);
}

function singleNode(panel: Panel, title: string, zone: string): Body {
  const node = nodePanel(panel, zone, { width: CONTENT_WIDTH, height: 560, typeSize: TYPE_SIZE.body, mostLabels: 3 });
  const block = stack([
    space(16),
    paragraph(title.includes(panel.name) ? '' : panel.name, CONTENT_WIDTH, 2, HEADING),
    paragraph(panel.units ?? '', CONTENT_WIDTH, 1, HEADING),
    node.block,
    legendBlock(node.drawn),
    forecastPanel(panel.forecasts, zone),
  ]);
  return { block, panels: [node] };
}

function smallMultiples(panels: Panel[], zone: string): Body {
  const nodes: NodePanel[] = [];
  const rows: LayoutBlock[] = [];
  for (let start = 0; start < panels.length; start += 2) {
    const pair = panels.slice(start, start + 2);
    const height = pair.some(({ cone }) => cone) ? 380 : 250;
    const cells = pair.map((panel) => {
      const node = nodePanel(panel, zone, { width: COLUMN_WIDTH, height, typeSize: TYPE_SIZE.small, mostLabels: 0 });
      nodes.push(node);
      const name = paragraph(panel.name, COLUMN_WIDTH, 2, HEADING);
      return stack([name, paragraph(panel.units ?? '', COLUMN_WIDTH, 1, QUIET), node.block]);
    });
    rows.push(space(18), row(cells, COLUMN_WIDTH + COLUMN_GAP));
  }
  return { block: stack([...rows, legendBlock(nodes.flatMap(({ drawn }) => drawn))]), panels: nodes };
}

function footnotes(notes: string[]): LayoutBlock {
  if (notes.length === 0) return space(0);
  return stack([space(14), ...notes.map((note) => paragraph(note, CONTENT_WIDTH, 4, QUIET))]);
}

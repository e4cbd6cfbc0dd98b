import type { SKRSContext2D } from '@napi-rs/canvas';
import { lineHeight, paintLines, type TextStyle, wrapText } from './text.js';

/** A part of the picture whose height is known before it is painted, so that the canvas can be sized to its content. */
export interface LayoutBlock {
  height: number;
  paint(pen: SKRSContext2D, left: number, top: number): void;
}

export function space(height: number): LayoutBlock {
  return { height, paint: (): void => {} };
}

export function paragraph(text: string, width: number, mostLines: number, style: TextStyle): LayoutBlock {
  const lines = wrapText(text, width, mostLines, style);
  return {
    height: lines.length * lineHeight(style),
    paint: (pen: SKRSContext2D, left: number, top: number): void => paintLines(pen, lines, left, top, style),
  };
}

export function stack(blocks: LayoutBlock[]): LayoutBlock {
  return {
    height: blocks.reduce((sum, block) => sum + block.height, 0),
    paint(pen: SKRSContext2D, left: number, top: number): void {
      let y = top;
      for (const block of blocks) {
        block.paint(pen, left, y);
        y += block.height;
      }
    },
  };
}

/**
 * Blocks side by side, `pitch` pixels from one left edge to the next. They are aligned at the bottom, so that time axes
 * line up under headings of different heights.
 */
export function row(blocks: LayoutBlock[], pitch: number): LayoutBlock {
  const height = Math.max(0, ...blocks.map((block) => block.height));
  return {
    height,
    paint(pen: SKRSContext2D, left: number, top: number): void {
      for (const [column, block] of blocks.entries()) {
        block.paint(pen, left + column * pitch, top + height - block.height);
      }
    },
  };
}

import { createRequire } from 'node:module';
import { createCanvas, GlobalFonts, type SKRSContext2D } from '@napi-rs/canvas';

/**
 * The bundled fonts get private family names, so that no installed font is picked instead. Each weight has its own
 * name, because Skia confuses two weights of one family.
 */
const FONT_FAMILY = 'AosBotSans';
const BOLD_FAMILY = 'AosBotSansHeavy';

export interface TextStyle {
  size: number;
  bold?: boolean;
  colour?: string;
  align?: 'left' | 'center';
}

const require: NodeJS.Require = createRequire(import.meta.url);
for (const [family, face] of [
  [FONT_FAMILY, 'DejaVuSansCondensed'],
  [BOLD_FAMILY, 'DejaVuSansCondensed-Bold'],
]) {
  const path = require.resolve(`dejavu-fonts-ttf/ttf/${face}.ttf`);
  if (!GlobalFonts.registerFromPath(path, family)) throw new Error(`Could not load the chart font ${path}`);
}

/**
 * The bundled font has no Chinese, Japanese, Korean, Thai or Indic letters. Any of these system fonts that is installed
 * is used for them, such as Noto Sans CJK or Debian's fonts-wqy-microhei.
 */
const OTHER_SCRIPTS =
  /^(Noto Sans (CJK (SC|JP|KR|TC)|SC|JP|KR|TC|Thai|Devanagari|Bengali|Tamil|Khmer|Myanmar)|Source Han Sans( SC)?|WenQuanYi (Micro|Zen) Hei|Droid Sans Fallback|IPAP?Gothic|NanumGothic|Loma|PingFang SC|Hiragino Sans|Apple SD Gothic Neo|Thonburi|Microsoft YaHei|Yu Gothic|Malgun Gothic|Leelawadee UI|Nirmala UI|Arial Unicode MS|Unifont)$/;
const FALLBACKS = GlobalFonts.families
  .flatMap(({ family }) => (OTHER_SCRIPTS.test(family) ? `, "${family}"` : []))
  .join('');
export const FONT_FAMILIES = FONT_FAMILY + FALLBACKS;

const measuringContext: SKRSContext2D = createCanvas(1, 1).getContext('2d');
const graphemes: Intl.Segmenter = new Intl.Segmenter('en');
/** More characters than any line can hold; it bounds the work on absurdly long text. */
const LONGEST_LINE = 200;

function fontOf(style: TextStyle): string {
  return `${style.size}px ${style.bold ? BOLD_FAMILY : FONT_FAMILY}${FALLBACKS}`;
}

export function lineHeight(style: TextStyle): number {
  return Math.round(style.size * 1.2);
}

export function textWidth(text: string, style: TextStyle): number {
  measuringContext.font = fontOf(style);
  return measuringContext.measureText(text).width;
}

export function widestOf(lines: string[], style: TextStyle): number {
  return Math.max(0, ...lines.map((line) => textWidth(line, style)));
}

export function paintLines(pen: SKRSContext2D, lines: string[], x: number, top: number, style: TextStyle): void {
  pen.font = fontOf(style);
  if (style.colour) pen.fillStyle = style.colour;
  pen.textAlign = style.align ?? 'left';
  pen.textBaseline = 'middle';
  for (const [row, line] of lines.entries()) pen.fillText(line, x, top + (row + 0.5) * lineHeight(style));
}

/**
 * Wraps text to `width`. If it needs more than `mostLines`, the middle of the last line becomes "…", because similar
 * node names tend to differ at the end.
 */
export function wrapText(text: string, width: number, mostLines: number, style: TextStyle): string[] {
  const lines: string[] = [];
  let rest = text
    .toWellFormed()
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
  while (rest !== '') {
    const head = longestStart(rest, width, style);
    if (head === rest) return [...lines, rest];
    if (lines.length === mostLines - 1) return [...lines, withoutMiddle(rest, width, style)];
    const space = rest.lastIndexOf(' ', head.length);
    const end = space > head.length / 3 ? space : head.length;
    lines.push(rest.slice(0, end));
    rest = rest.slice(end).trimStart();
  }
  return lines;
}

function withoutMiddle(text: string, width: number, style: TextStyle): string {
  const head = `${longestStart(text, width * 0.4, style).trimEnd()}…`;
  const room = width - textWidth(head, style);
  const letters = lettersOf(text.slice(-LONGEST_LINE));
  const kept = mostThatFit(letters.length, (count) => textWidth(letters.slice(-count).join(''), style) <= room);
  return head + letters.slice(-kept).join('').trimStart();
}

function longestStart(text: string, width: number, style: TextStyle): string {
  const letters = lettersOf(text.slice(0, LONGEST_LINE));
  const kept = mostThatFit(letters.length, (count) => textWidth(letters.slice(0, count).join(''), style) <= width);
  return letters.slice(0, kept).join('');
}

function lettersOf(text: string): string[] {
  return Array.from(graphemes.segment(text), ({ segment }) => segment);
}

/** The largest count up to `available` that fits. It is never less than 1, so that wrapping always advances. */
function mostThatFit(available: number, fits: (count: number) => boolean): number {
  if (fits(available)) return available;
  let low = 1;
  let high = available;
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (fits(middle)) low = middle;
    else high = middle;
  }
  return low;
}

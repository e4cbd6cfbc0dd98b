import { PRIORITIES, type Priority } from '../episodes/priority.js';
import { unique } from '../runtime/collections.js';
import { UserError } from '../runtime/errors.js';
import { clip, listSome } from '../text/clip.js';
import { compareNames } from '../text/names.js';
import { cleanCell } from './asset-cells.js';

/** Reads a site's scale of criticality. A value misread as low gets no reminders, so an unclear value is refused. */

/** From --priority. Null gives the asset no priority of its own. */
export type StatedScale = Map<string, Priority | null>;

const WORDS = new Map<string, Priority>([
  ...PRIORITIES.map((priority) => [priority, priority] as const),
  ['critical', 'high'],
  ['very high', 'high'],
  ['med', 'medium'],
]);
const USUAL_CODES = new Map<string, Priority>([
  ['1', 'high'],
  ['2', 'medium'],
  ['3', 'low'],
  ['a', 'high'],
  ['b', 'medium'],
  ['c', 'low'],
]);
const NUMBER = /^[-+]?\d+([.,]\d+)?(e[-+]?\d+)?$/;
const LETTER = /^\p{L}$/u;
/** As in "3 - High" or "A (critical)". */
const CODE_WITH_WORD = /^(?:\d+|\p{L})[ \-–:.=(]+([\p{L} ]+)\)?$/u;

/** Equal for "01", "1" and "1.0". */
function keyOf(text: string): string {
  const folded = text.normalize('NFKC').toLowerCase();
  return NUMBER.test(folded) ? String(Number(folded.replace(',', '.'))) : folded;
}

export function readStatedScale(flags: string[]): StatedScale {
  const scale: StatedScale = new Map();
  for (const pair of flags.flatMap((flag) => flag.split(','))) {
    const [, value = '', level = ''] = /^(.*)=(.*)$/s.exec(pair.toLowerCase())?.map(cleanCell) ?? [];
    const priority = level === 'default' ? null : PRIORITIES.find((one) => one === level);
    if (value === '' || priority === undefined)
      throw new UserError(
        `--priority cannot read "${pair}". It takes VALUE=high, medium, low or default, as in 5=high,4=high,3=medium.`,
      );
    if (scale.has(keyOf(value))) throw new UserError(`--priority is given twice for ${value}. Keep one.`);
    scale.set(keyOf(value), priority);
  }
  return scale;
}

/**
 * The priority that a cell means, or undefined if that is unclear. In a code with a word, such as "3 - High", the word
 * decides. Once a scale is stated, no usual code is assumed, since the site's 1 may be its lowest.
 */
export function priorityOf(text: string, stated: StatedScale): Priority | null | undefined {
  const key = keyOf(text);
  if (stated.has(key)) return stated.get(key);
  const word = WORDS.get(CODE_WITH_WORD.exec(key)?.[1] ?? key);
  return word ?? (stated.size === 0 ? USUAL_CODES.get(key) : undefined);
}

export function unreadPriority(text: string): string {
  const shown = clip(text, 30);
  return `the priority "${shown}" is not high, medium or low; say which it is, as in --priority "${shown}=high"`;
}

export const isCode = (text: string): boolean => [NUMBER, LETTER].some((pattern) => pattern.test(keyOf(text)));

/**
 * The problem to report if any code is outside 1-3 and A-C. The site then uses some other scale, so even its 1-3 and
 * A-C cannot be read.
 */
export function doubtAboutScale(cells: { line: number; text: string }[]): [line: number, problem: string] | undefined {
  const codes = cells.filter(({ text }) => isCode(text));
  const unusual = codes.find(({ text }) => !USUAL_CODES.has(keyOf(text)));
  if (!unusual) return undefined;
  const values = unique(codes.map(({ text }) => clip(keyOf(text).toUpperCase(), 10))).sort(compareNames);
  return [
    unusual.line,
    `the priority "${clip(unusual.text, 30)}" is outside 1 to 3 and A to C, so the scale cannot be told. The file has ${listSome(values, 12)}. ` +
      `Say what each means, as in --priority ${values[0]}=LEVEL,… where LEVEL is high, medium, low or default`,
  ];
}

import { withoutControlCharacters } from '../../analyticsos/fields.js';
import { UserError } from '../../runtime/errors.js';
import { clip, listSome } from '../../text/clip.js';
import { formatCount, plural } from '../../text/numbers.js';
import { LONGEST_COMMAND } from '../messages/buttons.js';

const ENTITIES: Record<string, string> = { '&amp;': '&', '&lt;': '<', '&gt;': '>' };

/** Recovers what the person typed. Slack escapes it and links anything like an address, and phones add odd spaces. */
export function cleanCommandText(raw: string): string {
  const tooLong = new UserError(`That command is too long. The most is ${formatCount(LONGEST_COMMAND)} characters.`);
  if (raw.length > 10 * LONGEST_COMMAND) throw tooLong;
  const text = withoutControlCharacters(raw)
    .replace(/<(?:https?|mailto|tel):[^<>|]*\|([^<>]*)>/g, '$1')
    .replace(/<(https?:[^<>|]*)>/g, '$1')
    .replace(/&(?:amp|lt|gt);/g, (entity) => ENTITIES[entity] as string)
    .replace(/[\s\u200b]+/g, ' ')
    .trim();
  if (text.length > LONGEST_COMMAND) throw tooLong;
  return text;
}

export function wordsIn(text: string): string[] {
  return text.split(' ').filter(Boolean);
}

export function unquote(text: string): string {
  return text.replace(/^["'“”‘’`\s]+|["'“”‘’`\s]+$/g, '');
}

/** The number in "episode:12", which is how buttons name things; undefined for other text. */
export function readTagged(tag: string, text: string): number | undefined {
  const digits = text.match(new RegExp(`^${tag}:(\\d{1,9})$`))?.[1];
  return digits === undefined ? undefined : Number(digits);
}

export function readNumberOf(what: string, text: string | undefined): number {
  const digits = text?.match(/^#?(\d{1,9})[.?!]?$/)?.[1];
  if (digits === undefined) throw new UserError(`Give the ${what}'s number, as its card shows it.`);
  return Number(digits);
}

export function describeNodes(nodes: { name: string }[]): string {
  const names = nodes.map(({ name }) => clip(name, 80));
  return `${plural(nodes.length, 'node')}${nodes.length > 0 ? `: ${listSome(names, 30)}` : ''}`;
}

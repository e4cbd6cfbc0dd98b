import { UserError } from '../../runtime/errors.js';
import type { Db } from '../../store/database.js';
import { nodeIndex } from '../../store/nodes.js';
import type { Node } from '../../store/tables/results.table.js';
import { clip, listSome } from '../../text/clip.js';
import { parseDuration, readDuration, YEAR } from '../../text/durations.js';
import type { NameIndex } from '../../text/name-index.js';
import { matcher, nameWithAsset, type Pattern, squash } from '../../text/names.js';
import { plural } from '../../text/numbers.js';
import { readTagged, unquote, wordsIn } from './command-text.js';

export const LONGEST_PERIOD_MS = 10 * YEAR;

export class UnknownName extends UserError {
  constructor(
    readonly typed: string,
    readonly suggestions: string[],
    isEmpty: boolean,
  ) {
    const advice = isEmpty ? 'No results are stored yet: see /aos status.' : '/aos nodes lists them all.';
    super(
      `No node or asset matches "${clip(typed, 100)}". ${suggestions.length > 0 ? `Did you mean ${suggestions.join(', or ')}?` : advice}`,
    );
  }
}

export interface Selection extends Pattern {
  nodes: Node[];
}

export function selectAmong(index: NameIndex<Node>, typed: string): Selection {
  const all = index.nodes;
  const name = unquote(typed);
  if (name === '') throw new UserError('Name a node or an asset, such as Pump B. /aos nodes lists them.');
  const id = readTagged('id', name);
  const node = id === undefined ? undefined : all.find((one) => one.id === id);
  if (node)
    return {
      pattern: all.some((other) => other !== node && other.name === node.name) ? nameWithAsset(node) : node.name,
      fit: 'phrase',
      nodes: [node],
    };
  const selection = index.match(name);
  if (selection.nodes.length > 0 || name === '*') return selection;
  throw new UnknownName(name, index.suggest(name), all.length === 0);
}

export async function selectNodes(db: Db, typed: string): Promise<Selection> {
  return selectAmong(await nodeIndex(db), typed);
}

/** Undefined stands for the whole plant. */
export async function selectNodesOrAll(db: Db, typed: string): Promise<Selection | undefined> {
  return typed === '' ? undefined : selectNodes(db, typed);
}

/** Splits "Pump B 6h" or "Pump B 6 hours". What reads as a period stays in the name if a node is really called that. */
export function splitPeriod(args: string, index: NameIndex<Node>): { name: string; periodMs: number | undefined } {
  const words = wordsIn(args);
  const isName = (): boolean => index.candidates(args).some(matcher({ pattern: args, fit: 'phrase' }));
  for (const length of [1, 2]) {
    const period = words.slice(-length).join(' ');
    if (words.length < length || readDuration(period) === null || (words.length > length && isName())) continue;
    return { name: words.slice(0, -length).join(' '), periodMs: parseDuration(period, LONGEST_PERIOD_MS) };
  }
  const last = words.at(-1) ?? '';
  const rest = words.slice(0, -1).join(' ');
  const isBadPeriod =
    /^-?\d/.test(last) && /[a-z]$/i.test(last) && squash(rest) !== '' && index.match(args).nodes.length === 0;
  if (isBadPeriod && index.match(rest).nodes.length > 0) parseDuration(last, LONGEST_PERIOD_MS);
  return { name: args, periodMs: undefined };
}

export async function selectOverPeriod(
  db: Db,
  args: string,
  defaultMs: number,
  defaultName: string = '',
): Promise<Selection & { periodMs: number }> {
  const index = await nodeIndex(db);
  const { name, periodMs = defaultMs } = splitPeriod(args, index);
  return { ...selectAmong(index, name || defaultName), periodMs };
}

export function requireNodes({ nodes }: Selection): void {
  if (nodes.length === 0) throw new UserError('No results are stored yet: see /aos status.');
}

export function describeNodes(nodes: Node[]): string {
  const names = nodes.map(({ name }) => clip(name, 80));
  return `${plural(nodes.length, 'node')}${nodes.length > 0 ? `: ${listSome(names, 30)}` : ''}`;
}

import type { Inquiry } from '../../insight/node-state.js';
import { periodFor } from '../../insight/periods.js';
import type { Period } from '../../runtime/clock.js';
import { UserError } from '../../runtime/errors.js';
import type { Db } from '../../store/database.js';
import { nodeIndex } from '../../store/nodes.js';
import type { Node } from '../../store/tables/results.table.js';
import type { When } from '../../text/calendar.js';
import { clip, listSome } from '../../text/clip.js';
import type { NameIndex } from '../../text/name-index.js';
import { matchNarrowly, type NarrowMatch, nameWithAsset, type Pattern } from '../../text/names.js';
import { plural } from '../../text/numbers.js';
import { readTagged, unquote } from './command-text.js';
import { splitPeriod } from './period-text.js';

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

/** The nodes that a name takes in when it changes something, and whether it named each one's whole asset. */
export function narrowSelection(typed: string, index: NameIndex<Node>): NarrowMatch<Node> {
  const selection = selectAmong(index, typed);
  const name = unquote(typed);
  return readTagged('id', name) === undefined
    ? matchNarrowly(name, index.nodes)
    : { ...selection, isWholeAsset: () => false };
}

export async function selectOverPeriod(
  inquiry: Inquiry,
  args: string,
  defaultMs: number,
  defaultName: string = '',
): Promise<Selection & { when: When }> {
  const index = await nodeIndex(inquiry.db);
  const { name, when = defaultMs } = splitPeriod(args, index, inquiry);
  return { ...selectAmong(index, name || defaultName), when };
}

/** For a list, where both are optional: without a name it is the whole plant's, and without a period, all time's. */
export async function selectFilter(
  inquiry: Inquiry,
  args: string,
): Promise<{ selection?: Selection; period?: Period }> {
  if (args === '') return {};
  const index = await nodeIndex(inquiry.db);
  const { name, when } = splitPeriod(args, index, inquiry);
  const selection = name === '' ? undefined : selectAmong(index, name);
  return {
    selection,
    period: when === undefined ? undefined : await periodFor(inquiry, selection?.nodes ?? index.nodes, when),
  };
}

export function requireNodes({ nodes }: Selection): void {
  if (nodes.length === 0) throw new UserError('No results are stored yet: see /aos status.');
}

export function describeNodes(nodes: Node[]): string {
  const names = nodes.map(({ name }) => clip(name, 80));
  return `${plural(nodes.length, 'node')}${nodes.length > 0 ? `: ${listSome(names, 30)}` : ''}`;
}

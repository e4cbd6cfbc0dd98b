import { unique } from '../../runtime/collections.js';
import { NameIndex } from '../../text/name-index.js';
import {
  assetLabel,
  matchNarrowly,
  type Named,
  type NarrowMatch,
  nameWithAsset,
  type Pattern,
} from '../../text/names.js';
import { type DoubtOption, UnknownName } from './doubt.js';
import { quoted, type Sentence } from './sentence.js';

/** Finds the names of machines and nodes among a sentence's words. */

/** A run of words, from position `from` up to but not including `to`. */
export interface WordSpan {
  from: number;
  to: number;
  text: string;
}

export interface NameMatch<Node> extends NarrowMatch<Node> {
  /** The asset or area that the name is, or begins with. */
  place?: string;
  /** The words after `place`, which choose among its nodes: the "vibration" of "Pump B vibration". */
  nodeWords?: string;
}

const LONGEST_NAME_IN_WORDS = 20;
const MOST_OPTIONS = 5;

const withoutPossessive = (text: string): string => text.replace(/['’]s\b/gi, '');

/** Drops the endings of "pumps" and "pump b's", for when the words as typed match nothing. */
const withoutEndings = (text: string): string => withoutPossessive(text).replace(/(?<=\p{L}{3})s\b/iu, '');

/** The runs of words from `at` that could be in some name, longest first. A quoted word is never joined to others. */
export function spansAt<Node extends Named>(sentence: Sentence, at: number, index: NameIndex<Node>): WordSpan[] {
  const spans: WordSpan[] = [];
  for (let to = at + 1; to <= Math.min(sentence.length, at + LONGEST_NAME_IN_WORDS); to++) {
    const isApart = to > at + 1 && (sentence.isQuoted(at) || sentence.isQuoted(to - 1));
    if (isApart || !index.mayHold(withoutEndings(sentence.typed(to - 1, to)))) break;
    spans.unshift({ from: at, to, text: sentence.typed(at, to) });
  }
  return spans;
}

/** The node for a word such as "id:12", which is how a button's command names a node. */
export function taggedNode<Node extends Named & { id: number }>(
  key: string,
  { nodes }: NameIndex<Node>,
): NameMatch<Node> | undefined {
  const node = key.startsWith('id:') ? nodes.find(({ id }) => key === `id:${id}`) : undefined;
  if (!node) return undefined;
  const pattern = nodes.some((other) => other !== node && other.name === node.name) ? nameWithAsset(node) : node.name;
  return { pattern, fit: 'phrase', nodes: [node], isWholeAsset: () => false, whole: 'node' };
}

/** The first spelling of a name that matches anything, with its nodes. */
export function matchAnySpelling<Node extends Named>(
  text: string,
  index: NameIndex<Node>,
): (Pattern & { nodes: Node[] }) | undefined {
  for (const spelling of unique([text, withoutPossessive(text), withoutEndings(text)])) {
    const match = index.match(spelling);
    if (match.nodes.length > 0) return match;
  }
  return undefined;
}

/** The longest whole name of an asset or an area that the words begin with, and the words after it. */
export function splitAtPlace<Node extends Named>(
  text: string,
  index: NameIndex<Node>,
): { place: string; nodeWords: string; nodes: Node[] } | undefined {
  const words = text.split(' ');
  for (let length = words.length; length > 0; length--) {
    const place = withoutPossessive(words.slice(0, length).join(' '));
    const nodes = index.placeCalled(place);
    if (nodes.length > 0)
      return { place, nodeWords: words.slice(length).join(' '), nodes: matchNarrowly(place, nodes).nodes };
  }
  return undefined;
}

/**
 * The nodes that a name covers in a command that changes something. The whole name of an asset, a node or an area means
 * that alone. Words after a machine's whole name are first matched on that machine only.
 */
export function matchName<Node extends Named>(typed: string, index: NameIndex<Node>): NameMatch<Node> | undefined {
  const text = matchAnySpelling(typed, index)?.pattern;
  if (text === undefined) return undefined;
  const anywhere = matchNarrowly(text, index.candidates(text));
  const split = splitAtPlace(text, index);
  const there = split && (anywhere.whole ? anywhere : matchNarrowly(text, split.nodes));
  if (!there?.nodes.some((node) => split?.nodes.includes(node))) return anywhere;
  return { ...there, place: split?.place, nodeWords: split?.nodeWords };
}

/** The whole names of what a partial name matches, to offer as choices. */
export function wholeNames<Node extends Named>({ nodes, isWholeAsset }: NarrowMatch<Node>): string[] {
  const nameOf = (node: Node): string => (isWholeAsset(node) ? assetLabel(node) : `${assetLabel(node)} ${node.name}`);
  return unique(nodes.map(nameOf)).slice(0, MOST_OPTIONS);
}

/** A node's name may start with its machine's. A button's command needs both, but its label should not repeat them. */
const withoutRepeat = (name: string): string => name.replace(/^(.+) (?=\1(?![\p{L}\p{N}]))/iu, '');

/** One option for each of `names`: the same command, with that name in place of the given words. */
export function replacementOptions(
  sentence: Sentence,
  { from, to }: Omit<WordSpan, 'text'>,
  names: string[],
): DoubtOption[] {
  return names.map((name) => ({ label: withoutRepeat(name), args: sentence.replaced(from, to, quoted(name)) }));
}

/** The whole names nearest to a mistyped one. */
export function nearestNames<Node extends Named>(typed: string, index: NameIndex<Node>, mostEdits?: number): string[] {
  const { place, nodeWords, nodes = [] } = splitAtPlace(typed, index) ?? {};
  const own = nodeWords
    ? new NameIndex(nodes.map(({ name }) => ({ name, asset: '' }))).suggest(nodeWords, mostEdits)
    : [];
  return own.length > 0 ? own.map((name) => `${place} ${name}`) : index.suggest(typed, mostEdits);
}

export function unknownName<Node extends Named>(
  sentence: Sentence,
  span: Omit<WordSpan, 'text'>,
  index: NameIndex<Node>,
): UnknownName {
  const typed = sentence.typed(span.from, span.to);
  return new UnknownName(
    typed,
    replacementOptions(sentence, span, nearestNames(typed, index)),
    index.nodes.length === 0,
  );
}

import { distance } from 'fastest-levenshtein';
import { groupBy, unique } from '../runtime/collections.js';
import {
  assetLabel,
  fitsLoosely,
  matchNames,
  type Named,
  type Pattern,
  spellingsOf,
  squash,
  wordsOf,
} from './names.js';

const MOST_SUGGESTIONS = 5;
const SHORTEST_TYPO = 3;
const LONGEST_TYPO = 80;
const MOST_WORDS = 12;

/** A run of words from a name or an asset. */
interface Run {
  /** Some of the whole names that hold it. */
  names: string[];
  squashed: string;
  pairs: [number, number];
}

/**
 * A 64-bit hash set of the pairs of adjacent letters in a text. One edit removes at most two pairs, so comparing these
 * sets rules out distant names before the slower edit distance is computed.
 */
function pairsIn(text: string): [number, number] {
  const bits: [number, number] = [0, 0];
  for (let index = 1; index < text.length; index++) {
    const bit = Math.imul(text.charCodeAt(index - 1) * 131 + text.charCodeAt(index), 0x9e3779b1) >>> 26;
    bits[bit < 32 ? 0 : 1] |= 1 << (bit & 31);
  }
  return bits;
}

function countBits(bits: number): number {
  let count = 0;
  for (let rest = bits; rest !== 0; rest &= rest - 1) count++;
  return count;
}

/** An index that matches names and suggests corrections without running the full matcher on every node. */
export class NameIndex<Node extends Named> {
  readonly #spellings: Map<Named, string[][]>;
  /** Each node's words, run together. */
  readonly #texts: string[];
  readonly #allText: string;
  /** Where in `nodes` each word occurs. */
  readonly #positionsByWord = new Map<string, number[]>();
  readonly #runsByLength = new Map<number, Run[]>();
  #places: Map<string, Node[]> | undefined;

  constructor(readonly nodes: Node[]) {
    this.#spellings = new Map(nodes.map((node) => [node, spellingsOf(node)]));
    this.#texts = nodes.map((node) =>
      this.#spell(node)
        .map((words) => words.join(''))
        .join(' '),
    );
    this.#allText = this.#texts.join(' ');
    for (const [position, node] of nodes.entries()) {
      for (const word of new Set(this.#spell(node).flat())) {
        const positions = this.#positionsByWord.get(word);
        if (positions) positions.push(position);
        else this.#positionsByWord.set(word, [position]);
      }
    }
  }

  readonly #spell = (node: Named): string[][] => this.#spellings.get(node) as string[][];

  /** A quick test that every word occurs somewhere in some name. If false, nothing can match. */
  mayHold(text: string): boolean {
    return wordsOf(text).every((word) => this.#allText.includes(word));
  }

  /** The nodes of the assets or areas whose whole name this is. */
  placeCalled(name: string): Node[] {
    if (!this.#places) {
      const places = new Map<string, Node[]>();
      for (const own of groupBy(this.nodes, ({ asset }) => asset).values()) {
        const { asset, assetName, area } = own[0] as Node;
        const names = [asset, assetName, area, area && `${area} ${assetName ?? asset}`];
        for (const key of unique(names.flatMap((one) => (one ? squash(one) : []))))
          places.set(key, (places.get(key) ?? []).concat(own));
      }
      this.#places = places;
    }
    return this.#places.get(squash(name)) ?? [];
  }

  /** The nodes that could match at any fit: those whose text contains every typed word. */
  candidates(pattern: string): Node[] {
    if (squash(pattern) === '*') return this.nodes;
    const words = wordsOf(pattern).toSorted((a, b) => b.length - a.length);
    if (words.length === 0) return this.nodes;
    return this.#shortlist(pattern)
      .filter((position) => words.every((word) => (this.#texts[position] as string).includes(word)))
      .map((position) => this.nodes[position] as Node);
  }

  /**
   * The positions of the nodes worth testing. A match needs a word that fits the start of the pattern, and one that
   * fits its end. Whichever of the two gives fewer nodes is used.
   */
  #shortlist(pattern: string): number[] {
    const [joined, typed] = [squash(pattern), wordsOf(pattern)];
    const [first, last] = [typed[0] as string, typed.at(-1) as string];
    // A number is never split into two words, so "Fan 31" does not end in the word "1".
    const isBreak = (at: number): boolean => at === 0 || !/^\d\d$/.test(joined.slice(at - 1, at + 1));
    const [starts, ends]: [number[][], number[][]] = [[], []];
    for (const [own, positions] of this.#positionsByWord) {
      if ((joined.startsWith(own) && isBreak(own.length)) || fitsLoosely(own, first)) starts.push(positions);
      if ((joined.endsWith(own) && isBreak(joined.length - own.length)) || fitsLoosely(own, last)) ends.push(positions);
    }
    const count = (lists: number[][]): number => lists.reduce((sum, { length }) => sum + length, 0);
    const rarer = count(starts) <= count(ends) ? starts : ends;
    return rarer.length === 1 ? (rarer[0] as number[]) : unique(rarer.flat()).sort((a, b) => a - b);
  }

  match(pattern: string): Pattern & { nodes: Node[] } {
    return squash(pattern) === '*'
      ? { pattern, fit: 'phrase', nodes: this.nodes }
      : matchNames(pattern, this.candidates(pattern), this.#spell);
  }

  /** Suggests names for a mistyped one. They are whole names, since a fragment in a command could match other nodes. */
  suggest(typed: string, mostEdits: number = Infinity): string[] {
    const phrase = squash(typed);
    const length = wordsOf(typed).length;
    if (phrase.length < SHORTEST_TYPO || phrase.length > LONGEST_TYPO) return [];
    const [low, high] = pairsIn(phrase);
    const best: { names: string[]; edits: number }[] = [];
    let most = Math.min(mostEdits, phrase.length === SHORTEST_TYPO ? 1 : Math.floor(Math.max(2, phrase.length / 3)));
    for (const { names, squashed, pairs } of this.#runs(Math.min(length, MOST_WORDS))) {
      if (Math.abs(squashed.length - phrase.length) > most) continue;
      if (countBits(low & ~pairs[0]) + countBits(high & ~pairs[1]) > 2 * most) continue;
      const edits = distance(phrase, squashed);
      if (edits > most) continue;
      best.push({ names, edits });
      best.sort((a, b) => a.edits - b.edits).splice(MOST_SUGGESTIONS);
      if (best.length === MOST_SUGGESTIONS) most = (best.at(-1)?.edits ?? 0) - 1;
    }
    return unique(best.flatMap(({ names }) => names)).slice(0, MOST_SUGGESTIONS);
  }

  /** Every run of `length` words, or one more, in any name. The result is cached. */
  #runs(length: number): Run[] {
    const known = this.#runsByLength.get(length);
    if (known) return known;
    const runs = new Map<string, Run>();
    for (const name of new Set(
      this.nodes.flatMap((node) => [node.name, assetLabel(node), node.asset, node.area ?? '']),
    )) {
      const words = name.split(/[\s_-]+/).slice(0, MOST_WORDS);
      for (const [start] of words.entries()) {
        for (const size of [length, length + 1]) {
          const text = words.slice(start, start + size).join(' ');
          const squashed = text.length <= LONGEST_TYPO && /[\p{L}\p{N}]/u.test(text) ? squash(text) : '';
          if (squashed === '') continue;
          const run = runs.get(squashed) ?? { names: [], squashed, pairs: pairsIn(squashed) };
          runs.set(squashed, run);
          const isWhole = (one: string): boolean => squash(one) === squashed;
          if (start === 0 && size >= words.length) run.names = [name];
          else if (run.names.length < MOST_SUGGESTIONS && !run.names.some(isWhole)) run.names.push(name);
        }
      }
    }
    return this.#runsByLength.set(length, [...runs.values()]).get(length) as Run[];
  }
}

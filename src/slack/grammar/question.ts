import type { NamedEpisode } from '../../episodes/episode.js';
import { unique } from '../../runtime/collections.js';
import { UserError } from '../../runtime/errors.js';
import type { Node } from '../../store/tables/results.table.js';
import { readWhen, type When } from '../../text/calendar.js';
import { clip } from '../../text/clip.js';
import { nameWithAsset, type Pattern } from '../../text/names.js';
import type { Viewpoint } from '../../text/times.js';
import {
  matchAnySpelling,
  replacementOptions,
  spansAt,
  splitAtPlace,
  taggedNode,
  unknownName,
  type WordSpan,
} from './names.js';
import { isCurrent, numbersAt } from './numbers.js';
import type { Plant } from './plant.js';
import { type PartMatch, Sentence } from './sentence.js';
import { isQuestionWord } from './topics.js';

/** Parses a question. A wrong guess changes nothing, so names and the period may stand anywhere among other words. */

/** The nodes that a question is about. */
export interface Selection extends Pattern {
  nodes: Node[];
}

export interface ParsedQuestion {
  selection?: Selection;
  period?: { when: When; words: string };
  /** The first episode that was named by its number. */
  episode?: NamedEpisode;
  /** The words other than the period, in lower case, with "·" in place of each name. */
  rest: string;
  /** The runs of words that are not a name, the period or a usual word of a question. */
  unknown: WordSpan[];
  /** The names, in order. */
  names: (Selection & WordSpan & { isEpisode?: boolean })[];
}

const LONGEST_PERIOD_WORDS = 10;
const LIKE_A_PERIOD = /^-?\d[\d.]*[a-z]+\d*$|^\d{4}-\d/;

class QuestionReader {
  readonly #periods = new Map<number, PartMatch<When> | undefined>();

  constructor(
    private readonly sentence: Sentence,
    private readonly plant: Plant,
    private readonly view: Viewpoint,
  ) {}

  read(isNumberFirst: boolean): ParsedQuestion {
    const { sentence } = this;
    const asked: ParsedQuestion = { rest: '', unknown: [], names: [] };
    const rest: string[] = [];
    for (let at = 0; at < sentence.length; ) {
      const [name, period] = [this.#name(at), asked.period ? undefined : this.#period(at)];
      const numbered = period ? undefined : this.#episode(at, name, isNumberFirst);
      if (numbered || name) rest.push('·');
      if (numbered) {
        const { value: episode, end } = numbered;
        const nodes = this.plant.index.nodes.filter(({ id }) => id === episode.node_id);
        asked.episode ??= episode;
        asked.names.push({
          pattern: nameWithAsset(episode),
          fit: 'phrase',
          nodes,
          from: at,
          to: end,
          text: sentence.typed(at, end),
          isEpisode: true,
        });
      } else if (name) asked.names.push(name);
      else if (period) asked.period = { when: period.value, words: sentence.typed(at, period.end) };
      else {
        rest.push(sentence.key(at));
        if (!isQuestionWord(sentence.key(at))) this.#addUnknown(asked.unknown, at);
      }
      at = numbered?.end ?? name?.to ?? period?.end ?? at + 1;
    }
    return { ...asked, rest: rest.join(' '), selection: this.#combineNames(asked.names) };
  }

  #addUnknown(unknown: WordSpan[], at: number): void {
    const from = unknown.at(-1)?.to === at ? (unknown.pop() as WordSpan).from : at;
    unknown.push({ from, to: at + 1, text: this.sentence.typed(from, at + 1) });
  }

  #period(at: number): PartMatch<When> | undefined {
    const read = (keys: string): When | undefined => readWhen(keys.replace(/'s$/, ''), this.view);
    const isPolite = /^may (i|we)$/.test(this.sentence.keys(at, at + 2));
    if (!this.#periods.has(at))
      this.#periods.set(at, isPolite ? undefined : this.sentence.longest(at, LONGEST_PERIOD_WORDS, read));
    return this.#periods.get(at);
  }

  /** The episode whose number stands at `at`, unless the number is more likely a name or a part of one. */
  #episode(
    at: number,
    name: (Selection & WordSpan) | undefined,
    isFirst: boolean,
  ): PartMatch<NamedEpisode> | undefined {
    const found = numbersAt(this.sentence, at);
    const episode = this.plant.episodes.get(found?.value.written[0] ?? 0);
    if (!found || !episode) return undefined;
    if (this.sentence.key(at) === 'episode') return { value: episode, end: found.end };
    const isWholeName = name && this.plant.index.placeCalled(name.pattern).length > 0;
    const nameWins = name && (isWholeName || name.to > found.end || !isFirst || !isCurrent(episode));
    return nameWins ? undefined : { value: episode, end: found.end };
  }

  #name(at: number): (Selection & WordSpan) | undefined {
    const { sentence, plant } = this;
    const one = { from: at, to: at + 1, text: sentence.typed(at, at + 1) };
    const tagged = sentence.key(at) === '*' ? plant.index.match('*') : taggedNode(sentence.key(at), plant.index);
    if (tagged) return { ...tagged, ...one };
    for (const span of spansAt(sentence, at, plant.index)) {
      const match = matchAnySpelling(span.text, plant.index);
      if (match && this.#isName(span, match)) return { ...match, ...span };
    }
    return undefined;
  }

  /**
   * Whether words that match a node are meant as its name, and not as a period or as ordinary words. Any match beats a
   * date, since "Sep" may be the start of "Separator". Only whole words in a row can beat a duration.
   */
  #isName({ from, to }: WordSpan, { pattern, fit }: Selection): boolean {
    const { sentence } = this;
    if (this.plant.index.placeCalled(pattern).length > 0) return true;
    const places = Array.from({ length: to - from }, (_, step) => from + step);
    const cutsPeriod = (at: number): boolean => {
      const { value, end = 0 } = this.#period(at) ?? {};
      return end > to || (end === to && typeof value === 'number' && (fit !== 'phrase' || at === from));
    };
    if (places.some(cutsPeriod)) return false;
    const isKind = (at: number): boolean => /^(alerts|predictions|calculations|episodes)$/.test(sentence.key(at));
    if (fit !== 'phrase' && (isKind(from) || isKind(to - 1))) return false;
    if (from === 0 && (to === sentence.length || this.#period(to)?.end === sentence.length)) return true;
    const isSmall = places.map((at) => isQuestionWord(sentence.key(at)));
    return !isSmall.every(Boolean) && (fit === 'phrase' || !(isSmall[0] || isSmall.at(-1)));
  }

  /**
   * Combines several names into one selection. "Vibration on Pump B" is one name, and in "Pump B pressure and
   * vibration" both nodes are on Pump B.
   */
  #combineNames(names: (Selection & WordSpan)[]): Selection | undefined {
    const { sentence, plant } = this;
    const [first, ...others] = names;
    if (!first || others.length === 0) return first && { pattern: first.pattern, fit: first.fit, nodes: first.nodes };
    const isListed = names.some(
      ({ from }) => sentence.markBefore(from) === ',' || /^(and|&|or|vs)$/.test(sentence.key(from - 1)),
    );
    const patterns = names.map(({ pattern }) => pattern);
    const joined = isListed ? undefined : plant.index.match(patterns.toReversed().join(' '));
    if (joined?.nodes.length) return joined;
    const places = names.map(({ pattern }) => splitAtPlace(pattern, plant.index));
    const onPlaces = new Set(places.flatMap((place) => place?.nodes ?? []));
    const narrowed = names.map(({ nodes }, at) => (places[at] ? [] : nodes.filter((node) => onPlaces.has(node))));
    const isNarrowed = narrowed.some(({ length }) => length > 0);
    const nodes = names.flatMap((name, at) => {
      if (places[at]) return isNarrowed && !places[at]?.nodeWords ? [] : name.nodes;
      return narrowed[at]?.length ? narrowed[at] : name.nodes;
    });
    return { pattern: patterns.join(', '), fit: 'words', nodes: unique(nodes) };
  }
}

/** With `isNumberFirst`, "3" is episode 3 while that is current, although it is also a part of Fan 3. */
export function readQuestion(
  text: string,
  plant: Plant,
  view: Viewpoint,
  isNumberFirst: boolean = false,
): ParsedQuestion {
  return new QuestionReader(new Sentence(text), plant, view).read(isNumberFirst);
}

/**
 * Refuses a question whose answer could be mistaken for the one that was wanted: the whole plant's alerts for those of
 * a mistyped machine, or every pump for Pump C. Other unknown words are refused only with `isStrict`.
 */
export function requireKnownWords(
  text: string,
  { names, unknown }: ParsedQuestion,
  { index }: Plant,
  isStrict: boolean,
): void {
  const sentence = new Sentence(text);
  for (const span of unknown) {
    if (names.length > 0 && LIKE_A_PERIOD.test(sentence.key(span.from))) {
      throw new UserError(
        `"${clip(span.text, 60)}" is not a duration or a date. Write it like 4h, 7d, yesterday, since Monday or 2026-12-18.`,
      );
    }
    const [, number] = /^(?:episode )?#?(\d+)$/.exec(sentence.keys(span.from, span.to)) ?? [];
    if (names.length === 0 && number)
      throw new UserError(`There is no episode ${number}, and no such name. /aos alerts lists the current episodes.`);
    const beside = names.find(({ from, to }) => to === span.from || from === span.to);
    const both = { from: Math.min(span.from, beside?.from ?? Infinity), to: Math.max(span.to, beside?.to ?? 0) };
    const error = unknownName(sentence, both, index);
    const isMachine = beside !== undefined && splitAtPlace(beside.pattern, index) !== undefined;
    const isTypo = error.options.some(({ label }) => !isMachine || label.length > (beside?.pattern.length ?? 0) + 1);
    if (error.options.length === 0 && beside && isMachine)
      error.options.push(...replacementOptions(sentence, both, [beside.pattern]));
    if (isStrict || names.length === 0 || (beside && (isTypo || !isMachine))) throw error;
  }
}

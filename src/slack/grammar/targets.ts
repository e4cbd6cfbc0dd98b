import type { NamedEpisode } from '../../episodes/episode.js';
import { nodeOnAsset } from '../../insight/episode-words.js';
import { unique } from '../../runtime/collections.js';
import type { Node } from '../../store/tables/results.table.js';
import { clip } from '../../text/clip.js';
import { readDuration } from '../../text/durations.js';
import { nameWithAsset, squash } from '../../text/names.js';
import { Doubt, type DoubtOption } from './doubt.js';
import {
  matchName,
  type NameMatch,
  replacementOptions,
  spansAt,
  taggedNode,
  type WordSpan,
  wholeNames,
} from './names.js';
import { type EpisodeNumbers, isCurrent, MOST_IN_A_RANGE, numbersAt } from './numbers.js';
import type { NamedWithId, Plant } from './plant.js';
import { type Part, type PartMatch, quoted, type Sentence } from './sentence.js';
import { AND, EVERYTHING, EXCEPT, FILLER, ON, POLITE, skip } from './small-words.js';

/** The one grammar for what a command acts on: numbers, ranges, names and `all`, alone or in a list. */

/** One thing that a command acts on. The whole plant has the pattern `*`. */
export interface Target<Item extends NamedWithId = Node> extends NameMatch<Item> {
  /** `from` and `to` are the target's word positions. */
  from: number;
  to: number;
  /** Set if the target was given as an episode's number. `nodes` then holds that episode's node. */
  episode?: NamedEpisode;
}

export interface TargetRules {
  /**
   * How a number alone is read:
   * - 'episodes': as an episode, unless it is also a whole name;
   * - 'episodes or names': as a name if it is a whole name; if it is both a part of a name, as in "Fan 1", and a
   *   current episode's number, the bot asks;
   * - 'names': always as a name.
   */
  numbers: 'episodes' | 'episodes or names' | 'names';
  /** The command's other parts, at which a name ends. */
  parts: Part<unknown>[];
  takesText: boolean;
}

/** The "B" of "Pump B", or the "102" of "P-102". */
const TRAILING_TAG = /(?<=[\s_-])(\w{1,2}|\d+)$/;
const LEADING_TAG = /^(\w{1,2}|\d+)\b/;
/** In "2 bolts", "40 psi" and "2 is still open" the number belongs to the words after it. */
export const COUNTED =
  /^(\w{2,}[^s']s|people|\w*men|crew|staff|feet|psi|bar|mm|rpm|hz|kw|deg|percent|%|x|more|new|of|is|was|has|had|can|will|should|still|not|isn't|ok|fine|next|later)$/;
/** A number before one of these words may count people, even after "and". */
const PEOPLE = /^(people|\w*men|staff|guys|techs|others|mechanics|operators|engineers|fitters|\w+icians)$/;
/** Words that never follow a count, so a number before them is an episode's. */
const NEVER_COUNTED =
  /^(on (it|my|our|the way)|omw|(i|we|it|they)('\w+)?|an?|the|this|these|both|all|same|no|\w+(ing|ed)|(false|nuisance) \w+|test run|(known|sensor) \w*[^\Ws])( |$)/;
/** Words that may make the number before them a count of episodes, as in "ack 2 alerts". */
const COUNTS_EPISODES =
  /^((new|open|active) )?(alerts|alarms|episodes|cases|warnings|trips|predictions|of (them|these|those))( |$)/;
const MOST_SAVED_WORDS = 20;

/** Writes targets in a form that can be read in only one way, for a button's command. */
export function spellTargets<Item extends NamedWithId>(targets: Target<Item>[], except: Target<Item>[] = []): string {
  const spell = ({ episode, pattern }: Target<Item>): string =>
    episode ? `episode ${episode.id}` : pattern === '*' ? '*' : quoted(pattern);
  return [targets, except].flatMap((list) => (list.length > 0 ? list.map(spell).join(' and ') : [])).join(' except ');
}

export function wholePlant<Item extends NamedWithId>({ index }: Plant<Item>, from: number, to: number): Target<Item> {
  return { pattern: '*', fit: 'phrase', nodes: index.nodes, isWholeAsset: () => true, from, to };
}

/** What a letter or a number alone names after an earlier target: "A" after "Pump B" is Pump A. */
export function siblingOf<Item extends NamedWithId>(
  text: string,
  { pattern, place, episode }: Target<Item>,
  { index }: Plant<Item>,
): NameMatch<Item> | undefined {
  if (episode || !LEADING_TAG.test(text)) return undefined;
  const stem = [pattern, place ?? ''].find((name) => TRAILING_TAG.test(name))?.replace(TRAILING_TAG, '');
  const sibling = stem === undefined ? undefined : matchName(`${stem}${text}`, index);
  return sibling?.fit === 'phrase' ? sibling : undefined;
}

export class TargetReader<Item extends NamedWithId> {
  constructor(
    private readonly sentence: Sentence,
    private readonly plant: Plant<Item>,
    private readonly rules: TargetRules,
  ) {}

  /** Whether free text begins at `at`, with no punctuation or quotes to separate it from the word before. */
  runsIntoText(at: number): boolean {
    const { sentence } = this;
    if (sentence.markBefore(at) !== '' || sentence.isQuoted(at) || sentence.isQuoted(at - 1)) return false;
    const next = skip(sentence, at, FILLER, POLITE);
    const parts = [...this.rules.parts, AND, EXCEPT];
    return next < sentence.length && !parts.some((part) => part(sentence, at) ?? part(sentence, next));
  }

  /** The first item of a list of targets. A range, or "1,2", gives several targets. */
  first(at: number): Target<Item>[] | undefined {
    const everything = EVERYTHING(this.sentence, at);
    const own = this.#numbersOrName(at, undefined);
    if (!everything || (own?.[0]?.whole && own[0].to >= everything.end && own[0].pattern !== '*')) return own;
    // "All pumps" and "everything on Pump B".
    const narrower = this.#name(skip(this.sentence, everything.end, FILLER, ON), undefined);
    if (narrower && !/^\d+$/.test(narrower.pattern)) return [{ ...narrower, from: at }];
    return [wholePlant(this.plant, at, everything.end)];
  }

  /** The next item of a list, after "and", a comma or, between numbers, a space. */
  next(at: number, list: Target<Item>[]): Target<Item>[] | undefined {
    const { sentence } = this;
    const previous = list.at(-1) as Target<Item>;
    const [and, mark] = [AND(sentence, at), sentence.markBefore(at)];
    const isListed = at === previous.to && (mark === ',' || (mark === '' && previous.episode !== undefined));
    if (and ? /[:;]/.test(mark) : !isListed) return undefined;
    const start = and ? skip(sentence, and.end, FILLER) : at;
    if (!and && previous.episode) return this.#listedNumbers(at, previous.episode);
    const found = this.#numbersOrName(start, previous);
    const [item] = found ?? [];
    const isHeadcount = item?.episode && /^\d+$/.test(sentence.key(start)) && PEOPLE.test(sentence.key(item.to));
    if (isHeadcount && this.rules.takesText && this.runsIntoText(item.to)) this.#askListOrText(at, start);
    if (!item || item.episode) return found;
    const listed = new Set(list.flatMap(({ nodes }) => nodes));
    // A name that adds no node to the list must be meant as something else.
    if (item.nodes.length > 0 && item.nodes.every((node) => listed.has(node))) return undefined;
    if (and || !this.rules.takesText || !this.runsIntoText(item.to)) return found;
    return item.place === undefined ? undefined : this.#askListOrText(at);
  }

  /** For "pressure and vibration on Pump B": the list with its last names narrowed to the machine after "on". */
  narrowed(at: number, list: Target<Item>[]): Target<Item>[] | undefined {
    const previous = list.at(-1) as Target<Item>;
    const on = at === previous.to && this.sentence.markBefore(at) === '' ? ON(this.sentence, at) : undefined;
    const where = on && this.#name(on.end, undefined);
    if (!where) return undefined;
    const lacksMachine = ({ place, episode }: Target<Item>): boolean => place === undefined && episode === undefined;
    if (!lacksMachine(previous) && (where.place === undefined || this.runsIntoText(where.to))) return undefined;
    const start = lacksMachine(previous) ? list.findLastIndex((one) => !lacksMachine(one)) + 1 : list.length - 1;
    const narrowed = list.slice(start).map((target) => {
      const match = target.episode ? target : matchName(`${where.pattern} ${target.pattern}`, this.plant.index);
      if (match?.nodes.every((node) => where.nodes.includes(node)))
        return { ...match, from: target.from, to: where.to };
      const what = target.episode ? `Episode ${target.episode.id}` : `"${clip(target.pattern, 60)}"`;
      throw new Doubt(`${what} is not on ${clip(where.pattern, 60)}, so nothing was changed.`);
    });
    return [...list.slice(0, start), ...narrowed];
  }

  /**
   * Throws a Doubt for a list like "Pump A and Fan 1 vibration", which may mean all of Pump A, or only its vibration.
   */
  requireClearList(list: Target<Item>[]): void {
    const nodeWords = list.find((target) => target.nodeWords)?.nodeWords;
    const withNodes = ({ pattern, whole }: Target<Item>): string =>
      whole === 'asset' && matchName(`${pattern} ${nodeWords}`, this.plant.index) ? `${pattern} ${nodeWords}` : pattern;
    const unclear = nodeWords && list.find((target) => withNodes(target) !== target.pattern);
    if (!unclear || this.sentence.isQuoted(unclear.from)) return;
    const option = (label: string, nameOf: (target: Target<Item>) => string): DoubtOption => {
      const spelled = spellTargets(list.map((one) => ({ ...one, pattern: nameOf(one) })));
      return { label, args: this.sentence.replaced(list[0]?.from ?? 0, list.at(-1)?.to ?? 0, spelled) };
    };
    throw new Doubt(
      `Is that all of ${clip(unclear.pattern, 60)}, or only its ${clip(nodeWords, 60)}? Nothing was changed.`,
      [option(`Only ${withNodes(unclear)}`, withNodes), option(`All of ${unclear.pattern}`, ({ pattern }) => pattern)],
    );
  }

  /** Asks whether the words at `at` are more targets or free text. `numberAt` is the number after a typed "and". */
  #askListOrText(at: number, numberAt?: number): never {
    const { sentence } = this;
    const [rest, isNumber] = [sentence.rest(at), /^\d+$/.test(sentence.key(numberAt ?? at))];
    throw new Doubt(`Is "${clip(rest, 60)}" more to act on, or your own words? Nothing was changed.`, [
      { label: 'More to act on', args: sentence.replaced(at, numberAt ?? at, isNumber ? 'and episode' : 'and') },
      { label: 'My own words', args: sentence.withTextQuoted(at) },
    ]);
  }

  /**
   * More episode numbers with no "and" before them. "1 2 test run" is two episodes, but "1 2 bolts were loose" may be
   * one. Before free text, the bot asks if the number reads as a count, is lower than the one before it, or could be a
   * count while its episode is on another machine.
   */
  #listedNumbers(at: number, previous: NamedEpisode): Target<Item>[] | undefined {
    const found = this.#numbers(at);
    if (!found) return undefined;
    const isBeforeText = this.runsIntoText(found.end) && this.runsIntoText(this.#endOfNumbers(found.end));
    if (!this.rules.takesText || !isBeforeText) return this.#episodes(at, found);
    const episode = this.plant.episodes.get(found.value.written[0] ?? 0);
    if (!episode || !isCurrent(episode) || episode === previous) return undefined;
    const isCount = COUNTED.test(this.sentence.key(found.end)) || readDuration(this.sentence.keys(at, found.end + 1));
    const isBare = !found.value.isLabelled && !this.sentence.key(at).startsWith('#');
    const mayBeCount = isBare && !NEVER_COUNTED.test(this.sentence.keys(found.end, found.end + 3));
    const isRisky = episode.asset !== previous.asset || PEOPLE.test(this.sentence.key(found.end + 1));
    return isCount || episode.id < previous.id || (mayBeCount && isRisky)
      ? this.#askListOrText(at)
      : this.#episodes(at, found);
  }

  #requireNoCount(at: number, { end }: PartMatch<EpisodeNumbers>): void {
    const { sentence } = this;
    const number = sentence.keys(at, end);
    if (!/^\d+$/.test(number) || sentence.markBefore(end) !== '' || !COUNTS_EPISODES.test(sentence.keys(end, end + 2)))
      return;
    throw new Doubt(`Is ${number} an episode's number, or how many there are? Nothing was changed.`, [
      { label: `Episode ${number}`, args: sentence.replaced(at, at, 'episode') },
      { label: 'List the open alerts', command: 'alerts', args: '' },
    ]);
  }

  #endOfNumbers(from: number): number {
    let at = from;
    for (let found = this.#numbers(at); found; found = this.#numbers(at)) at = found.end;
    return at;
  }

  /** The episode numbers at `at`, unless they begin another part, as the "2" of "2 hours" does. */
  #numbers(at: number): PartMatch<EpisodeNumbers> | undefined {
    const found = numbersAt(this.sentence, at);
    const reachesPast = (part: Part<unknown>): boolean =>
      (part(this.sentence, (found?.end ?? 0) - 1)?.end ?? 0) > (found?.end ?? 0);
    return this.rules.numbers === 'names' || !found || this.rules.parts.some(reachesPast) ? undefined : found;
  }

  #episodes(from: number, { value: { written, isRange }, end }: PartMatch<EpisodeNumbers>): Target<Item>[] {
    const { episodes, index } = this.plant;
    const missing = written.find((id) => !episodes.has(id));
    if (missing !== undefined) throw new Doubt(`There is no episode ${missing}. /aos alerts lists the current ones.`);
    const [first = 0, last = 0] = written;
    if (isRange && (last < first || last - first >= MOST_IN_A_RANGE))
      throw new Doubt(`A range runs upwards, over ${MOST_IN_A_RANGE} episodes at most, so nothing was changed.`);
    const ids = isRange ? Array.from({ length: last - first + 1 }, (_, step) => first + step) : written;
    return ids.flatMap((id) => {
      const episode = episodes.get(id);
      if (!episode || !(written.includes(id) || isCurrent(episode))) return [];
      const nodes = index.nodes.filter((node) => node.id === episode.node_id);
      return {
        pattern: nameWithAsset(episode),
        fit: 'phrase',
        nodes,
        isWholeAsset: () => false,
        episode,
        from,
        to: end,
      };
    });
  }

  /**
   * Chooses between episode numbers and a name, and asks if both fit. People who type "ack 1" also type "mute 1", which
   * must not silence Fan 1 instead.
   */
  #numbersOrName(at: number, previous: Target<Item> | undefined): Target<Item>[] | undefined {
    const found = this.#numbers(at);
    const name = found && previous?.episode ? undefined : this.#name(at, previous);
    if (!found || (name?.whole && name.to > at + 1)) return name && [name];
    const episode = this.plant.episodes.get(found.value.written[0] ?? 0);
    if (!previous && !name?.whole) this.#requireNoCount(at, found);
    const isEpisodeFirst = this.rules.numbers === 'episodes' && episode !== undefined;
    if (!name || found.value.isLabelled || (isEpisodeFirst && !name.whole)) return this.#episodes(at, found);
    if (!episode || !isCurrent(episode) || (name.whole && !isEpisodeFirst && !previous)) return [name];
    const typed = this.sentence.typed(at, found.end);
    throw new Doubt(
      `${typed} could be episode ${episode.id} (${nodeOnAsset(episode)}), or a name (${nodeOnAsset(name.nodes[0] ?? episode)}), so nothing was changed.`,
      [
        { label: `Episode ${typed.replace('#', '')}`, args: this.sentence.replaced(at, at, 'episode') },
        ...replacementOptions(this.sentence, name, wholeNames(name)),
      ],
    );
  }

  /** The longest name here. Free text may run on from a whole name, but never from a part of one. */
  #name(at: number, previous: Target<Item> | undefined): Target<Item> | undefined {
    const { sentence, plant } = this;
    const tagged = taggedNode(sentence.key(at), plant.index);
    if (tagged) return { ...tagged, from: at, to: at + 1 };
    const saved = this.#savedName(at);
    const names: Target<Item>[] = [];
    let numbered: Target<Item> | undefined;
    for (const span of spansAt(sentence, at, plant.index)) {
      if (saved && span.to < saved.to) break;
      const match = this.#match(span.text, previous);
      if (!match) continue;
      const name = { ...match, from: at, to: span.to };
      if (!this.#isOneName(span, match)) {
        if (match.fit === 'phrase' && /^\d+$/.test(sentence.key(span.to - 1))) numbered = name;
        continue;
      }
      // In "feed pump 2 hours" the 2 may be a part of the name.
      if (numbered?.to === span.to + 1 && !match.whole && match.nodes.length > numbered.nodes.length)
        throw this.#eitherNameDoubt(name, numbered);
      names.push(name);
      if (names.length === 1 && !(this.rules.takesText && this.runsIntoText(span.to))) return names[0];
    }
    const [whole, ...shorter] = names.filter((name) => name.whole);
    const other = shorter.find(({ nodes }) => !whole?.nodes.every((node) => nodes.includes(node)));
    if (whole && other) throw this.#eitherNameDoubt(other, whole);
    return whole ?? saved ?? (previous ? undefined : names[0]);
  }

  #eitherNameDoubt(shorter: Target<Item>, longer: Target<Item>): Doubt {
    return new Doubt(
      `That could be ${clip(shorter.pattern, 60)} or ${clip(longer.pattern, 60)}, so nothing was changed.`,
      [shorter, longer].flatMap((name) => replacementOptions(this.sentence, name, [name.pattern])),
    );
  }

  #savedName(at: number): Target<Item> | undefined {
    const { savedNames = [] } = this.plant;
    for (let to = Math.min(this.sentence.length, at + MOST_SAVED_WORDS); to > at && savedNames.length > 0; to--) {
      const pattern = savedNames.find((name) => squash(name) === squash(this.sentence.typed(at, to)));
      if (pattern !== undefined) return { pattern, fit: 'phrase', nodes: [], isWholeAsset: () => false, from: at, to };
    }
    return undefined;
  }

  /** Matches a name. In a list, the previous name may complete it: "Pump A and B", "Pump B pressure and vibration". */
  #match(text: string, previous: Target<Item> | undefined): NameMatch<Item> | undefined {
    const { index } = this.plant;
    const own = matchName(text, index);
    if (!previous || own?.place !== undefined) return own;
    const { place, episode } = previous;
    const sibling = siblingOf(text, previous, this.plant);
    if (sibling) return sibling;
    if (LEADING_TAG.test(text) && !episode && !own?.whole && !text.includes(' ')) return undefined;
    const onSameMachine = place === undefined ? undefined : matchName(`${place} ${text}`, index);
    if (onSameMachine?.place !== undefined) return onSameMachine;
    const isOneNode = own?.whole === 'node' && unique(own.nodes.map(({ asset }) => asset)).length === 1;
    const isMachines = own?.nodes.every(own.isWholeAsset);
    return isOneNode || isMachines || (place === undefined && !episode) ? own : undefined;
  }

  /**
   * Whether all these words belong to one name. A whole name may contain any word, but a partial name ends where
   * another part of the command, or a joining word, begins.
   */
  #isOneName({ from, to, text }: WordSpan, { whole, fit, nodes, pattern }: NameMatch<Item>): boolean {
    const { sentence } = this;
    // The "a" of "Pump B, a couple of hours" does not count as a whole name, although it matches Pump A.
    const isWhole = whole !== undefined && (pattern.length <= text.length || !LEADING_TAG.test(text));
    const namesContain = (mark: string): boolean =>
      nodes.some(({ name, asset, assetName, area }) => [name, asset, assetName, area].join(' ').includes(mark));
    for (let at = from; at < to; at++) {
      const mark = at > from ? sentence.markBefore(at).match(/[,;:]/)?.[0] : undefined;
      if (mark && !namesContain(mark)) return false;
      const ends = [...this.rules.parts, AND, EXCEPT, FILLER, POLITE].flatMap((part) => part(sentence, at)?.end ?? []);
      // "Pressure trip" is a rule set, although Pressure is a node.
      if (at === from && this.rules.parts.some((part) => (part(sentence, at)?.end ?? 0) > to)) return false;
      if (!isWhole && ends.some((end) => end >= to || fit !== 'phrase')) return false;
    }
    return true;
  }
}

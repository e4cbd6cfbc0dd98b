import { isOpen } from '../../episodes/episode.js';
import { clip } from '../../text/clip.js';
import { readDuration } from '../../text/durations.js';
import { NameIndex } from '../../text/name-index.js';
import { wordsOf } from '../../text/names.js';
import { clausesOf, correctedAt } from './corrections.js';
import { Doubt, type DoubtOption } from './doubt.js';
import { matchName, type NameMatch, spansAt, type WordSpan, wholeNames } from './names.js';
import { numbersAt } from './numbers.js';
import type { NamedWithId, Plant } from './plant.js';
import { phrase, quoted, Sentence } from './sentence.js';
import { AND, EXCEPT, FILLER, POLITE, skip } from './small-words.js';
import { COUNTED, siblingOf, spellTargets, type Target } from './targets.js';

/**
 * Checks whether a reason or a note could be more of the command. The bot asks if the text:
 * - names another machine or one of the target's nodes without describing it: "mute Pump B 2h vibration" is asked
 *   about, and "mute Pump B 2h vibration sensor swap" is not;
 * - asks to keep watching a node, in a command that silences alerts;
 * - corrects a target, or adds or spares an episode;
 * - begins with "and", "or" or a condition, or contains "except" or the like.
 */

const CONTINUES_COMMAND = phrase(/and|&|plus|or|if|unless|when(ever)?|once|as soon as|provided/);
const EXCEPTS = /\b(except|excluding|apart from|other than|but (not|keep|leave))\b/;
const SPARES = phrase(/keep(ing)?|leav(e|ing)|skip(ping)?|ignoring|besides|save|unmute/);
const SAME_FOR = phrase(/(same|ditto|likewise)( for| on| with)?/);
const ONLY = phrase(/only|just/);
const AFTER_A_NAME = phrase(/only|too|also|as well|excepted|excluded/);
/** Words that add a target, as in "Pump A needed too". */
const ADDS = /\b(too|also|as well)\b/;
/** Words that describe the name after them, as in "high vibration" and "replacing the pressure gauge". */
const DESCRIBES_NEXT =
  /(ing|ed)$|^(high|low|bad|faulty|new|old|noisy|false|spurious|known|excess(ive)?|no|check|fix|replace|swap|test|by|with|over)$/;
/** Words that describe the name before them, as in "bearing swap" and "Pump A is running". */
const DESCRIBES_PREVIOUS =
  /^(is|was|has|will|[a-z]+ed|swap|change|replacement|repair|rebuild|overhaul|test|check|inspection|calibration|survey|work|job|sensor|transmitter|probe|gauge|switch|fault|failure|issue|problem|leak|spike|noise|reading|trip|running|online|duty)s?$/;
/** Words that ask to keep a node's alerts, as in "keep watching pressure", even where the node is also described. */
const KEEPS_WATCHING =
  /\b(keep(ing)?|leave|watch(ing)?|monitor(ing)?|track(ing)?|hear(ing)?|care|page|notify|(alert|tell|warn|show|send) (me|us|on)|stays?|remains?|unmuted|still (on|live|alerts?|alarms?|matters?))\b/;
/** "Still need pressure readings" also asks to keep a node's alerts, but "needs a new pressure gauge" does not. */
const WANTS = /\b(need|want)(ed)?\b(?! (an?|new|to (?!see|get|know)\w+)\b)/;
const EQUIPMENT = /^(sensor|transmitter|probe|gauge|switch|swap|change|replacement|repair|test|check|calibration)s?$/;
/** Words that show that the number before them is an episode's and not a count, as in "2 stays open". */
const AFTER_EPISODE_NUMBER = /^(open|active|alone|on|out|as|for|is|stays?|remains?|still|should|must|can)$/;

type NameInText<Item> = NameMatch<Item> & WordSpan;

class TextCheck<Item extends NamedWithId> {
  readonly #covered: Set<Item>;
  /** Where the last name ended, so that its later words are not looked at again as names. */
  #readTo = 0;
  /** Caches name matches, since a long text may repeat a word that matches every node of a large plant. */
  readonly #matches = new Map<string, NameMatch<Item> | undefined>();

  constructor(
    private readonly sentence: Sentence,
    private readonly start: number,
    private readonly plant: Plant<Item>,
    private readonly targets: Target<Item>[],
    private readonly silences: boolean,
  ) {
    this.#covered = new Set(targets.flatMap(({ nodes }) => nodes));
  }

  /** What else the text could mean; undefined if it is plainly text. */
  otherMeanings(): DoubtOption[] | undefined {
    const { sentence, start } = this;
    for (let at = start; at < sentence.length; at++) {
      const options =
        this.#correctionAt(at) ??
        this.#nameMeaningsAt(at) ??
        this.#sparedEpisodeAt(at) ??
        this.#episodeAt(at) ??
        this.#siblingAt(at);
      if (options) return options;
    }
    const isMore =
      CONTINUES_COMMAND(sentence, skip(sentence, start, POLITE)) || EXCEPTS.test(sentence.keys(start, sentence.length));
    return isMore ? [] : undefined;
  }

  /** Options for a corrected target, as in "3 no wait 2" and "Pump B 2h, sorry, A". */
  #correctionAt(at: number): DoubtOption[] | undefined {
    const { sentence, plant } = this;
    const next = correctedAt(sentence, this.start, at);
    if (next === undefined || next >= sentence.length) return undefined;
    const instead = (label: string, spelled: string, end: number): DoubtOption[] => [
      { label: `${label} instead`, args: this.#withTargets(() => spelled, at, end) },
    ];
    const name = this.#sibling(next, true) ?? this.#nameAt(next, false);
    if (name?.place !== undefined && this.#endsClause(name.to))
      return instead(name.pattern, quoted(name.pattern), name.to);
    const found = numbersAt(sentence, next);
    if (!found || this.#beginsDuration(found.end)) return undefined;
    if (sentence.markBefore(found.end) === '' && COUNTED.test(sentence.key(found.end))) return undefined;
    const typed = sentence.typed(next, found.end);
    const isEpisode =
      this.targets.some(({ episode }) => episode) && found.value.written.every((id) => plant.episodes.has(id));
    const spelled = found.value.isLabelled ? typed : `episode ${typed}`;
    return isEpisode ? instead(`Episode ${found.value.written.join(', ')}`, spelled, found.end) : [];
  }

  /** Options for text such as "leave 2 open" or "2 stays open", where the targets include episode 2. */
  #sparedEpisodeAt(at: number): DoubtOption[] | undefined {
    const { sentence, start, targets } = this;
    const spares = EXCEPT(sentence, at) ?? SPARES(sentence, at);
    const found = numbersAt(sentence, spares?.end ?? at);
    const episode = this.plant.episodes.get(found?.value.written[0] ?? 0);
    if (!found || !episode || !isOpen(episode)) return undefined;
    const isCovered = targets.some((target) =>
      target.episode
        ? target.episode === episode && targets.length > 1
        : target.nodes.some(({ id }) => id === episode.node_id),
    );
    const readsAsEpisode = sentence.markBefore(found.end) === '' && AFTER_EPISODE_NUMBER.test(sentence.key(found.end));
    const isSpared = spares
      ? readsAsEpisode || this.#endsClause(found.end)
      : readsAsEpisode && (at === start || sentence.markBefore(at) !== '');
    if (!isCovered || !isSpared) return undefined;
    const numbers = found.value.written.join(found.value.isRange ? '-' : ',');
    const args = this.#withTargets((last) => `${last} except episode ${numbers}`, start, sentence.length);
    return [{ label: `All but episode ${numbers}`, args: `${args} ${quoted(sentence.rest(start))}` }];
  }

  /** Options for a machine that is added by its letter or number alone, as in "Pump B 2h, A too". */
  #siblingAt(at: number): DoubtOption[] | undefined {
    const { sentence } = this;
    const and = AND(sentence, at) ?? SAME_FOR(sentence, at);
    const place = and?.end ?? at;
    const trail = AFTER_A_NAME(sentence, place + 1);
    const beginsClause = and !== undefined || at === this.start || sentence.markBefore(at) !== '';
    const name = beginsClause ? this.#sibling(place, !trail) : undefined;
    if (!name) return undefined;
    const args = this.#withTargets((last) => `${last} and ${quoted(name.pattern)}`, at, trail?.end ?? name.to);
    return [{ label: `${name.pattern} too`, args }];
  }

  /** A machine outside the targets that the word at `at` names by a letter or a number alone. */
  #sibling(at: number, mustEndClause: boolean): NameInText<Item> | undefined {
    const { sentence } = this;
    if (mustEndClause && at + 1 < sentence.length && sentence.markBefore(at + 1) === '') return undefined;
    const text = sentence.typed(at, at + 1);
    const match = siblingOf(text, this.targets.at(-1) as Target<Item>, this.plant);
    const isOther = match?.whole && match.nodes.some((node) => !this.#covered.has(node));
    return isOther ? { ...match, from: at, to: at + 1, text } : undefined;
  }

  /** Whether the number that ends at `end` begins a duration, as in "2 hours". */
  #beginsDuration(end: number): boolean {
    return readDuration(this.sentence.keys(end - 1, end + 1)) !== null;
  }

  #asksToKeepAlerts(name: WordSpan): boolean {
    if (!this.silences) return false;
    const keys = this.#clauseOf(name);
    return KEEPS_WATCHING.test(keys) || (WANTS.test(keys) && !EQUIPMENT.test(this.sentence.key(name.to)));
  }

  #clauseOf({ from }: WordSpan): string {
    return clausesOf(this.sentence, this.start).find((clause) => from < clause.to)?.keys ?? '';
  }

  /** Options for an open episode's number that begins the text, or has "and" before it or "too" after it. */
  #episodeAt(at: number): DoubtOption[] | undefined {
    const { sentence, start } = this;
    const and = AND(sentence, at);
    const found = numbersAt(sentence, and?.end ?? at);
    const episode = this.plant.episodes.get(found?.value.written[0] ?? 0);
    if (!found || !episode || !isOpen(episode) || this.targets.some((target) => target.episode === episode))
      return undefined;
    const trail = AFTER_A_NAME(sentence, found.end);
    const isFirst = at === start && !sentence.markBefore(start).includes(':');
    if (this.#beginsDuration(found.end) || !(isFirst || trail || (and && found.end === sentence.length)))
      return undefined;
    const args = this.#withTargets((last) => `${last} and episode ${episode.id}`, at, trail?.end ?? found.end);
    return [{ label: `Episode ${episode.id} too`, args }];
  }

  /** Options for a name in the text: add it to the targets, narrow the targets to it, or except it. */
  #nameMeaningsAt(at: number): DoubtOption[] | undefined {
    const { sentence } = this;
    const [spares, only, and] = [EXCEPT(sentence, at) ?? SPARES(sentence, at), ONLY(sentence, at), AND(sentence, at)];
    const lead = spares ?? only ?? and;
    const name = this.#nameAt(skip(sentence, lead?.end ?? at, FILLER), lead !== undefined);
    if (!name || name.to <= this.#readTo) return undefined;
    this.#readTo = name.to;
    const trail = AFTER_A_NAME(sentence, name.to);
    const end = trail?.end ?? name.to;
    const isAlone = at === this.start && this.#endsClause(end);
    const option = (label: string, spell: (last: string) => string): DoubtOption => ({
      label,
      args: this.#withTargets(spell, at, end),
    });
    const within = name.nodes.filter((node) => this.#covered.has(node));
    if (within.length === 0) {
      const isMachine =
        name.place !== undefined
          ? and || !this.#isDescribed(name) || ADDS.test(this.#clauseOf(name))
          : (and || isAlone) && name.nodes.every(name.isWholeAsset);
      if (spares || !(trail || isMachine)) return undefined;
      return this.#nearest(name).map((one) => option(`${one} too`, (last) => `${last} and ${quoted(one)}`));
    }
    // Only the last word of a node's name counts as naming the node. In "Seal Pressure", "Pressure" is what is
    // measured, while "Seal" is a part of the machine, which reasons often mention.
    const typed = wordsOf(name.pattern).at(-1) ?? '';
    const isMeasure = name.whole || within.some((node) => wordsOf(node.name).at(-1)?.startsWith(typed));
    if (!spares && isMeasure && this.#isDescribed(name) && this.#asksToKeepAlerts(name)) {
      const args = this.#withTargets((last) => `${last} except ${quoted(name.pattern)}`, this.start, sentence.length);
      return [{ label: `All but ${name.text}`, args: `${args} ${quoted(sentence.rest(this.start))}` }];
    }
    if (!(lead && !and) && !trail && !isAlone && !(isMeasure && !this.#isDescribed(name))) return undefined;
    const [first, second] = this.targets;
    const narrowed = first?.pattern === '*' ? name.pattern : `${first?.pattern} ${name.pattern}`;
    return [
      ...(spares || second
        ? []
        : [option(`Only ${name.text}`, () => quoted(name.place === undefined ? narrowed : name.pattern))]),
      ...(only ? [] : [option(`All but ${name.text}`, (last) => `${last} except ${quoted(name.pattern)}`)]),
    ];
  }

  /** The whole names to offer for a name in the text, preferring nodes on the targets' own machines. */
  #nearest(name: NameInText<Item>): string[] {
    const assets = new Set([...this.#covered].map(({ asset }) => asset));
    const near = name.nodes.filter(({ asset }) => assets.has(asset));
    const isSpelt = name.place !== undefined || (near.length > 0 && near.length === name.nodes.length);
    return isSpelt ? [name.pattern] : wholeNames({ ...name, nodes: near.length > 0 ? near : name.nodes }).slice(0, 3);
  }

  /** Whether a word beside the name describes it, so that the name reads as a part of the reason. */
  #isDescribed({ from, to }: WordSpan): boolean {
    const { sentence, start } = this;
    let before = from - 1;
    while (before >= start && /^(the|to|on|of|for)$/.test(sentence.key(before))) before--;
    const byPrevious =
      before >= start && sentence.markBefore(before + 1) === '' && DESCRIBES_NEXT.test(sentence.key(before));
    return byPrevious || (sentence.markBefore(to) === '' && DESCRIBES_PREVIOUS.test(sentence.key(to)));
  }

  #endsClause(at: number): boolean {
    const { sentence } = this;
    const next = skip(sentence, at, FILLER, POLITE);
    return (
      next >= sentence.length ||
      sentence.markBefore(at) !== '' ||
      AND(sentence, next) !== undefined ||
      /^\d/.test(sentence.key(next))
    );
  }

  /** A name, or a near spelling of a target's node, that would change what the command covers. */
  #nameAt(at: number, isExpected: boolean): NameInText<Item> | undefined {
    const { sentence, plant } = this;
    if (at >= sentence.length || /^(\d+|.{1,2})$/.test(sentence.key(at)) || POLITE(sentence, at)) return undefined;
    const typos = (): WordSpan[] => {
      const names = new NameIndex([...this.#covered].map(({ name }) => ({ name, asset: '' })));
      return names.suggest(sentence.key(at), 1).map((text) => ({ from: at, to: at + 1, text }));
    };
    const spans = spansAt(sentence, at, plant.index);
    const mayBeTypo = spans.length === 0 && sentence.key(at).length > 4 && (isExpected || at === this.start);
    for (const span of mayBeTypo ? typos() : spans) {
      if (!this.#matches.has(span.text)) this.#matches.set(span.text, matchName(span.text, plant.index));
      const match = this.#matches.get(span.text);
      if (!match) continue;
      const named = new Set(match.nodes);
      return [...this.#covered].every((node) => named.has(node)) ? undefined : { ...match, ...span };
    }
    return undefined;
  }

  /** The command without the words from `from` to `to`, and with its last target rewritten by `spell`. */
  #withTargets(spell: (last: string) => string, from: number, to: number): string {
    const last = this.targets.at(-1) as Target<Item>;
    const together = this.targets.filter((target) => target.from === last.from || target.to === last.to);
    const shortened = new Sentence(this.sentence.replaced(from, to, ''));
    return shortened.replaced(together[0]?.from ?? last.from, last.to, spell(spellTargets(together)));
  }
}

/** Asks whether the words from `start` on are free text. `what` is the command's word for that, such as "reason". */
export function textDoubt(sentence: Sentence, start: number, what: string, others: DoubtOption[]): Doubt {
  return new Doubt(
    `Is "${clip(sentence.rest(start), 80)}" your ${what}, or more of the command? Nothing was changed.`,
    [...others, { label: `It is my ${what}`, args: sentence.withTextQuoted(start) }],
  );
}

/** What else the free text from `start` on could mean; undefined if it is plainly text. */
export function otherMeaningsOf<Item extends NamedWithId>(
  sentence: Sentence,
  start: number,
  plant: Plant<Item>,
  targets: Target<Item>[],
  silences: boolean = false,
): DoubtOption[] | undefined {
  return new TextCheck(sentence, start, plant, targets, silences).otherMeanings();
}

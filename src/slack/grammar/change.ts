import type { Node } from '../../store/tables/results.table.js';
import { clip } from '../../text/clip.js';
import { retractsCommand } from './corrections.js';
import { Doubt, type DoubtOption } from './doubt.js';
import { otherMeaningsOf, textDoubt } from './free-text.js';
import { replacementOptions, unknownName, wholeNames } from './names.js';
import type { NamedWithId, Plant } from './plant.js';
import { requireNoQuestion } from './question-marks.js';
import { requireOneCommand } from './second-command.js';
import { type Part, type PartMatch, Sentence } from './sentence.js';
import { AND, EXCEPT, FILLER, POLITE, skip } from './small-words.js';
import { type Target, TargetReader, type TargetRules } from './targets.js';

/**
 * Parses a command that changes something. Its targets and its own parts may come in any order, followed by any free
 * text. If a word is none of those, the result is a Doubt and nothing is changed. No language model is used, so the
 * same words in the same situation always do the same thing.
 */

const MOST_NAMES = 20;

type Parts = Record<string, Part<unknown>>;
type Values<CommandParts extends Parts> = {
  [Name in keyof CommandParts]: (CommandParts[Name] extends Part<infer Value> ? Value : never)[];
};

/** Describes the words that one command accepts. */
interface Grammar<CommandParts extends Parts> {
  numbers: TargetRules['numbers'];
  /** Parsers for the command's own parts, such as a time or a priority, by name. */
  parts: CommandParts;
  /** Parts that give way to names: a word that could be either is read as a name. */
  yielding?: (keyof CommandParts)[];
  /** The command accepts exceptions, as in "all except Fan 1". */
  takesExcept?: boolean;
  /** The command takes no list of targets, since a second number may be something else. */
  takesOne?: boolean;
  /** What messages call the free text, such as "reason". If this is unset, the command takes no free text. */
  text?: string;
  /**
   * Given by commands for which misread free text would change what is done. Returns undefined if the text from `at` on
   * is plainly text. Otherwise it returns the other meanings to offer, and even an empty list makes the bot ask.
   */
  checkText?(sentence: Sentence, at: number): DoubtOption[] | undefined;
  /** The command silences alerts, so text such as "keep watching pressure" may be meant as an exception. */
  silences?: boolean;
  /** A complete, valid command to show in error messages. */
  example: string;
}

export interface ParsedChange<CommandParts extends Parts, Item extends NamedWithId = Node> {
  sentence: Sentence;
  targets: Target<Item>[];
  except: Target<Item>[];
  /** The values that were found for each part, in the order typed. */
  found: Values<CommandParts>;
  /** The free text, or an empty string. */
  text: string;
  /** The word positions of the free text or, if there is none, of the first words that could not be parsed. */
  unplaced: { from: number; to: number };
  doubt?: Doubt;
}

class ChangeReader<CommandParts extends Parts, Item extends NamedWithId> {
  readonly change: ParsedChange<CommandParts, Item>;
  readonly #sentence: Sentence;
  readonly #targets: TargetReader<Item>;

  constructor(
    args: string,
    private readonly plant: Plant<Item>,
    private readonly grammar: Grammar<CommandParts>,
  ) {
    const { numbers, parts, yielding = [], text } = grammar;
    const sentence = new Sentence(args);
    const found = Object.fromEntries(Object.keys(parts).map((name) => [name, []])) as unknown as Values<CommandParts>;
    const partsThatEndNames = Object.entries(parts).flatMap(([name, part]) => (yielding.includes(name) ? [] : part));
    this.#sentence = sentence;
    this.#targets = new TargetReader(sentence, plant, {
      numbers,
      parts: partsThatEndNames,
      takesText: text !== undefined,
    });
    this.change = { sentence, targets: [], except: [], found, text: '', unplaced: { from: 0, to: 0 } };
  }

  read(): void {
    const [sentence, change] = [this.#sentence, this.change];
    // `placed` is the end of the last target or part. Filler words after it belong to any free text.
    let [at, placed] = [0, 0];
    while (at < sentence.length) {
      const end = this.#readTargets(at) ?? this.#readPart(at);
      const next = end ?? (FILLER(sentence, at) ?? POLITE(sentence, at) ?? this.#andBeforePart(at))?.end;
      if (next === undefined) break;
      [at, placed] = [next, end ?? placed];
    }
    const isText = this.grammar.text !== undefined && change.targets.length > 0;
    const from = isText ? placed : at;
    const hasMore = skip(sentence, from, POLITE, ...(this.grammar.checkText ? [FILLER] : [])) < sentence.length;
    requireNoQuestion(sentence, hasMore && isText ? from : sentence.length);
    if (hasMore) {
      change.unplaced = { from, to: isText ? sentence.length : this.#nextPart(from) };
      if (isText) this.#readText(from);
      else throw this.#unplacedDoubt();
    }
    for (const list of [change.targets, change.except]) this.#targets.requireClearList(list);
    this.#requireValidExceptions();
  }

  /** An "and" that only joins on another part, and so can be skipped. */
  #andBeforePart(at: number): PartMatch<string> | undefined {
    const and = AND(this.#sentence, at);
    return and && this.#nextPart(and.end - 1) === and.end && and.end < this.#sentence.length ? and : undefined;
  }

  /** The first position after `from` where a part, "and", "except" or a polite word begins; or the sentence's end. */
  #nextPart(from: number): number {
    const sentence = this.#sentence;
    const parts = [...Object.values(this.grammar.parts), AND, EXCEPT, POLITE];
    let at = from + 1;
    while (at < sentence.length && !parts.some((part) => part(sentence, at))) at++;
    return at;
  }

  /** Reads more targets or exceptions at `at`. Returns the position after them, or undefined if there are none. */
  #readTargets(at: number): number | undefined {
    const { change } = this;
    const name = change.except.length > 0 ? 'except' : 'targets';
    const list = change[name];
    const narrowed = list.length > 0 ? this.#targets.narrowed(at, list) : undefined;
    const next = (): Target<Item>[] | undefined => (this.grammar.takesOne ? undefined : this.#targets.next(at, list));
    const more = list.length > 0 ? next() : this.#targets.first(at);
    if (narrowed || more) {
      change[name] = this.#includeOnlyWord(narrowed ?? [...list, ...(more ?? [])]);
      if (change[name].filter(({ episode }) => !episode).length > MOST_NAMES)
        throw new Doubt(`Give at most ${MOST_NAMES} names at a time, or their area. Nothing was changed.`);
      return change[name].at(-1)?.to;
    }
    const except = name === 'targets' && list.length > 0 ? EXCEPT(this.#sentence, at) : undefined;
    const isNote = this.grammar.text !== undefined && !this.grammar.checkText && !/^exc/.test(except?.value ?? '');
    const spared = except && !isNote ? this.#targets.first(skip(this.#sentence, except.end, FILLER)) : undefined;
    const end = spared?.at(-1)?.to;
    // "Not pressure related" is a reason.
    if (end === undefined || (this.grammar.text && this.#targets.runsIntoText(end))) return undefined;
    change.except = spared ?? [];
    return end;
  }

  /** Extends the last target over the "only" of "Pump B pressure only", unless free text runs on from that word. */
  #includeOnlyWord(list: Target<Item>[]): Target<Item>[] {
    const end = list.at(-1)?.to ?? 0;
    const isOnly = this.#sentence.key(end) === 'only' && this.#sentence.markBefore(end) === '';
    if (!isOnly || !this.grammar.checkText || this.#targets.runsIntoText(end + 1)) return list;
    return list.map((target) => (target.to === end ? { ...target, to: end + 1 } : target));
  }

  #readPart(at: number): number | undefined {
    for (const [name, part] of Object.entries(this.grammar.parts)) {
      const found = part(this.#sentence, at);
      if (!found) continue;
      (this.change.found[name] as unknown[]).push(found.value);
      return found.end;
    }
    return undefined;
  }

  /**
   * Stores the free text. Throws a Doubt if the text may be the rest of a name, a second command, more targets or
   * exceptions, a correction, or whatever the command's `checkText` finds. Text that is wholly in quotes is always
   * taken as it is.
   */
  #readText(from: number): void {
    const [sentence, { change, grammar }] = [this.#sentence, this];
    const last = change.targets.at(-1) as Target<Item>;
    change.text = sentence.rest(
      from + Number(/^(reason|note)$/.test(sentence.key(from)) && sentence.markBefore(from + 1) === ':'),
    );
    if (last.to === from && !last.whole && !last.episode && last.pattern !== '*' && this.#targets.runsIntoText(from)) {
      throw new Doubt(
        `"${clip(last.pattern, 60)}" is only a part of a name, so I cannot tell where it ends. Nothing was changed.`,
        replacementOptions(sentence, last, wholeNames(last)),
      );
    }
    if (!grammar.checkText || (sentence.isQuoted(from) && from === sentence.length - 1)) return;
    requireOneCommand(sentence, from, grammar.text ?? '');
    const others =
      otherMeaningsOf(sentence, from, this.plant, change.targets, grammar.silences) ??
      grammar.checkText(sentence, from);
    if (others || retractsCommand(sentence, from)) throw textDoubt(sentence, from, grammar.text ?? '', others ?? []);
  }

  /** The Doubt for leftover words in a command without free text: a mistyped name, or else words to leave out. */
  #unplacedDoubt(): Doubt {
    const [sentence, { targets, except, unplaced }] = [this.#sentence, this.change];
    const last = [...targets, ...except].at(-1);
    const joint = AND(sentence, unplaced.from) ?? EXCEPT(sentence, unplaced.from);
    const isMoreOfName = last?.to === unplaced.from && !last.episode && sentence.markBefore(last.to) === '' && !joint;
    const from = joint && joint.end < unplaced.to ? joint.end : isMoreOfName ? last.from : unplaced.from;
    const unknown = unknownName(sentence, { from, to: unplaced.to }, this.plant.index);
    if (!last || from > unplaced.from || (isMoreOfName && !last.whole)) return unknown;
    const isTypo = isMoreOfName && unknown.options.some(({ label }) => label.length > last.pattern.length + 1);
    const words = clip(sentence.typed(unplaced.from, unplaced.to), 60);
    const without = { label: `Leave out "${words}"`, args: sentence.replaced(unplaced.from, unplaced.to, '') };
    return isTypo
      ? unknown
      : new Doubt(
          `I could not place "${words}", so nothing was changed. Write it like: ${this.grammar.example}`,
          joint || /^(no|never)$/.test(sentence.key(unplaced.from)) ? [] : [without],
        );
  }

  #requireValidExceptions(): void {
    const { targets, except } = this.change;
    if (except.length > 0 && !this.grammar.takesExcept)
      throw new Doubt(
        `This command takes no exceptions, so nothing was changed. Name just what it is for, as in: ${this.grammar.example}`,
      );
    const covered = new Set(targets.flatMap(({ nodes }) => nodes));
    const outside = except.find(({ nodes }) => !nodes.some((node) => covered.has(node)));
    if (outside)
      throw new Doubt(`"${clip(outside.pattern, 60)}" is no part of what you named, so nothing was changed.`);
  }
}

/** Parses as much as possible. A Doubt is returned in the result's `doubt`, instead of being thrown. */
export function tryChange<CommandParts extends Parts, Item extends NamedWithId>(
  args: string,
  plant: Plant<Item>,
  grammar: Grammar<CommandParts>,
): ParsedChange<CommandParts, Item> {
  const reader = new ChangeReader(args, plant, grammar);
  try {
    reader.read();
    return reader.change;
  } catch (error) {
    if (!(error instanceof Doubt)) throw error;
    return { ...reader.change, doubt: error };
  }
}

/** Like tryChange, but throws the Doubt. */
export function readChange<CommandParts extends Parts, Item extends NamedWithId>(
  args: string,
  plant: Plant<Item>,
  grammar: Grammar<CommandParts>,
): ParsedChange<CommandParts, Item> {
  const change = tryChange(args, plant, grammar);
  if (change.doubt) throw change.doubt;
  return change;
}

/** The value of a part that may be given only once. Throws a Doubt if different values were given. */
export function single<Value>(values: Value[], what: string): Value | undefined {
  if (new Set(values).size > 1) throw new Doubt(`That gives more than one ${what}, so nothing was changed.`);
  return values[0];
}

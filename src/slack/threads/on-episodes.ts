import { isActive, type NamedEpisode } from '../../episodes/episode.js';
import { idsOf } from '../../runtime/collections.js';
import { clip } from '../../text/clip.js';
import { Doubt, type DoubtOption } from '../grammar/doubt.js';
import { numbersAt } from '../grammar/numbers.js';
import { phrase, quoted, type Sentence } from '../grammar/sentence.js';
import { AND, EXCEPT, FILLER, POLITE, skip } from '../grammar/small-words.js';
import { lastAnswered } from '../messages/people.js';
import type { NamedNodes } from './node-words.js';
import type { ThreadCase } from './thread-case.js';

/**
 * Chooses the episodes that `ack`, `unack` and `close` act on in a thread. They are passed on by number, since the
 * machine may have a newer case.
 */

const VERBS = { ack: 'Acknowledge', unack: 'Unacknowledge', close: 'Close' };
const NEEDS = { ack: 'needs acknowledging', unack: 'is acknowledged', close: 'is open' };
const REASON = phrase(/(the )?reason( is)?/);

type CommandName = keyof typeof VERBS;

export const isOnEpisodes = (name: string): name is CommandName => name in VERBS;

/** Writes episodes as a command's targets. The colon keeps the words after it from being read as more targets. */
export const spellEpisodeTargets = (episodes: NamedEpisode[]): string => `episodes ${idsOf(episodes).join(',')}:`;

/**
 * Whether the words at `at` are marked as a reason, as by a colon, quotes or "because". Unmarked words may be about
 * closing something in the plant, as in "close V-101 first".
 */
export function isMarkedAsReason(sentence: Sentence, at: number): boolean {
  const mark = sentence.markBefore(at);
  const followsCase = mark !== '' && /^(case|alerts?|alarms?)$/.test(sentence.key(at - 1));
  const isQuoted = sentence.isQuoted(at) && at === sentence.length - 1;
  return mark.includes(':') || followsCase || isQuoted || sentence.key(at) === 'because' || !!REASON(sentence, at);
}

export class EpisodeReader {
  constructor(
    private readonly name: CommandName,
    private readonly sentence: Sentence,
    private readonly thread: ThreadCase,
    private readonly nodesAt: (at: number) => NamedNodes | undefined,
  ) {}

  /** The command's arguments, for the words from `from` on. */
  read(from: number): string {
    const nodes = this.#nodesNamed(from);
    const isSure = nodes !== undefined && this.#isSure(nodes, from);
    const own = nodes ? this.#episodesOn(nodes) : [];
    if (isSure && own.length === 0) throw this.#nothingToDo(` on ${clip(nodes.names, 60)}`);
    if (isSure && this.#isClear(nodes.end)) return this.#argsFor(own, nodes.end);
    const all = this.#episodesOn(undefined);
    if (all.length === 0) throw this.#nothingToDo('');
    if (nodes && isSure) throw this.#doubt([this.#onlyNodesOption(nodes, own, from)]);
    const isPart = nodes !== undefined && own.length > 0 && (own.length < all.length || nodes.isMistyped);
    if (isPart) throw this.#doubt([this.#onlyNodesOption(nodes, own, from), this.#wholeCaseOption(from)]);
    if (nodes?.isList || !this.#isClear(from)) throw this.#doubt([this.#wholeCaseOption(from)]);
    return this.#argsFor(all, from);
  }

  /** Like `read`, for words that begin with this case's episode numbers. Asks about words such as "close 2 valves". */
  readNumbered(from: number): string {
    const { sentence } = this;
    const first = numbersAt(sentence, from) ?? numbersAt(sentence, skip(sentence, from, FILLER));
    let end = from;
    for (let found = first; found; found = numbersAt(sentence, skip(sentence, end, AND))) end = found.end;
    if (first?.value.isLabelled || this.#isClear(end)) return sentence.rest(from);
    const label = clip(`Close episode ${sentence.typed(skip(sentence, from, FILLER), end)}`, 60);
    const args = `${sentence.typed(from, end)}: ${quoted(sentence.rest(end))}`;
    throw this.#doubt([{ label, command: this.name, args }]);
  }

  /** The nodes that are named at the start of the words, or anywhere in them with "only" or "just". */
  #nodesNamed(from: number): NamedNodes | undefined {
    const { sentence } = this;
    const first = sentence.isQuoted(from) && from === sentence.length - 1 ? undefined : this.nodesAt(from);
    if (first || !/\b(only|just)\b/.test(sentence.keys(from, sentence.length))) return first;
    for (let at = from + 1; at < sentence.length; at++) {
      const later = this.nodesAt(at);
      if (later?.isOnly) return later;
    }
    return undefined;
  }

  /** Whether the node names are surely targets, and not the start of a note or a reason. */
  #isSure({ from, end, isOnly, isMistyped }: NamedNodes, start: number): boolean {
    const { sentence } = this;
    if (from > start || isMistyped || sentence.markBefore(start).includes(':')) return false;
    const isSetOff = sentence.markBefore(end) !== '' || isMarkedAsReason(sentence, end);
    return isOnly || isSetOff || this.#isAtEnd(end);
  }

  #isAtEnd(at: number): boolean {
    return skip(this.sentence, at, POLITE) >= this.sentence.length;
  }

  /** Whether the words from here on can be passed to the command as they are. */
  #isClear(at: number): boolean {
    const { sentence } = this;
    if (this.name !== 'close' || this.#isAtEnd(at) || isMarkedAsReason(sentence, skip(sentence, at, POLITE)))
      return true;
    const except = EXCEPT(sentence, at);
    const spared = except && this.nodesAt(except.end);
    return spared ? this.#isClear(spared.end) : isMarkedAsReason(sentence, at);
  }

  /**
   * The episodes to act on, on these nodes or in the whole case. `ack` and `close` cover what the channel has been told
   * of. `unack`, and an `ack` with nothing waiting, get the episodes that were acknowledged last.
   */
  #episodesOn(nodes: NamedNodes | undefined): NamedEpisode[] {
    const { episodes, told, waiting, lead } = this.thread;
    const on = (some: NamedEpisode[]): NamedEpisode[] => some.filter((one) => nodes?.ids.includes(one.node_id) ?? true);
    if (this.name === 'close') return episodes.some(isActive) || nodes ? on(told).filter(isActive) : [lead];
    if (this.name === 'ack' && on(waiting).length > 0) return on(waiting);
    const lastAt = lastAnswered(on(episodes))?.acked_at ?? undefined;
    return on(episodes).filter(({ acked_at }) => acked_at === lastAt);
  }

  #argsFor(episodes: NamedEpisode[], from: number): string {
    const { sentence } = this;
    const start = (this.name === 'close' && REASON(sentence, from)?.end) || from;
    const text = sentence.rest(start);
    return `${spellEpisodeTargets(episodes)} ${sentence.isQuoted(start) && start === sentence.length - 1 ? quoted(text) : text}`;
  }

  #option(label: string, episodes: NamedEpisode[], text: string): DoubtOption {
    const args = `${spellEpisodeTargets(episodes)} ${this.name === 'unack' ? '' : text && quoted(text)}`;
    return { label: clip(`${VERBS[this.name]} ${label}`, 60), command: this.name, args };
  }

  /** In "vibration sensor replaced" the node's name is also the start of the text. */
  #onlyNodesOption(nodes: NamedNodes, own: NamedEpisode[], from: number): DoubtOption {
    const { sentence } = this;
    const isApart = nodes.isOnly || this.#isAtEnd(nodes.end) || sentence.markBefore(nodes.end) !== '';
    const text = isApart ? `${sentence.typed(from, nodes.from)} ${sentence.rest(nodes.end)}` : sentence.rest(from);
    return this.#option(`only ${nodes.names}`, own, text.trim());
  }

  #wholeCaseOption(from: number): DoubtOption {
    return this.#option('the whole case', this.#episodesOn(undefined), this.sentence.rest(from));
  }

  #doubt(options: DoubtOption[]): Doubt {
    const question =
      this.name === 'close'
        ? 'Do you mean to close the alert, or is that a note? Nothing was changed. A colon marks a reason, as in "close: sensor replaced".'
        : 'Is that for one node, or for the whole case? Nothing was changed.';
    return new Doubt(question, options);
  }

  #nothingToDo(where: string): Doubt {
    return new Doubt(
      `Nothing${where} that this channel has been told of ${NEEDS[this.name]} in this case, so nothing was changed.`,
    );
  }
}

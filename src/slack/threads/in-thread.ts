import { assetOf } from '../../insight/episode-words.js';
import { idsOf } from '../../runtime/collections.js';
import { clip } from '../../text/clip.js';
import { assetLabel } from '../../text/names.js';
import type { Viewpoint } from '../../text/times.js';
import { commandAt, OPENING, QUESTION } from '../commands/find.js';
import { datePart } from '../commands/later.js';
import { Doubt } from '../grammar/doubt.js';
import { matchName, spansAt } from '../grammar/names.js';
import { isCurrent, numbersAt } from '../grammar/numbers.js';
import type { Plant } from '../grammar/plant.js';
import { readQuestion } from '../grammar/question.js';
import { repeatPart } from '../grammar/repeats.js';
import { type Part, phrase, quoted, Sentence } from '../grammar/sentence.js';
import { EVERYTHING, EXCEPT, FILLER, POLITE, skip } from '../grammar/small-words.js';
import { timePart } from '../grammar/times.js';
import { type NamedNodes, nodesAt } from './node-words.js';
import { EpisodeReader, isMarkedAsReason, isOnEpisodes, spellEpisodeTargets } from './on-episodes.js';
import { mayBePlantTalk } from './plant-talk.js';
import type { ThreadCase } from './thread-case.js';

/** Turns the words of a mention in a case's thread into the whole command that they stand for. */

const ON_THE_MACHINE = ['shelve', 'unshelve', 'priority', 'running'];
const ON_THE_CASE = ['ack', 'unack', 'close', 'take', 'assign', 'later', 'workorder', 'finding'];
/** These questions are about the whole plant, wherever they are asked. */
const PLANT_WIDE = /^(help|assets|mine|shift|digest|flood|subscriptions|priorities)$/;

const THIS_CASE = phrase(/it|this|that|(this|that|the) (one|case|alert|alarm|machine)/);
const GOES_ON_AS_TEXT = /^(is|was|has|had|will|can|should|looks|seems|needs|keeps|might|may)$/;
/** Slack sends an emoji as ":+1:", which is no name and no number. */
const EMOJI = /(^| )(:[\w+'-]+:)+(?=$|[ ,.!?])/g;

/** What the first words after the command name. */
interface LeadingTarget {
  /** The words name this thread's machine or episodes, and nothing else. */
  isOwn: boolean;
  isNumber?: boolean;
  /** The position after the machine's name or "all", if one of those was typed. */
  end?: number;
}

class ThreadReader {
  readonly #times: Part<unknown>[];

  constructor(
    private readonly thread: ThreadCase,
    private readonly plant: Plant,
    private readonly view: Viewpoint,
  ) {
    this.#times = [timePart(view), datePart(view), repeatPart()];
  }

  /** Undefined if the words are no command. */
  read(typed: string): string | undefined {
    const text = typed.replace(EMOJI, '').trim();
    const sentence = new Sentence(text);
    const start = skip(sentence, 0, OPENING);
    const chosen = commandAt(sentence, start, true);
    const isQuestion = QUESTION.test(sentence.key(start)) || text.endsWith('?');
    if (typed === '') return `node ${this.#machineTarget()}`;
    if (!chosen) return isQuestion ? this.#question(text, text) : undefined;
    if (chosen.command.name === 'note') {
      const args = commandAt(new Sentence(typed), start, true)?.args ?? chosen.args;
      return `note ${spellEpisodeTargets([this.thread.lead])} ${args}`;
    }
    if (chosen.command.access === 'change') {
      const { name } = chosen.command;
      if (![...ON_THE_MACHINE, ...ON_THE_CASE].includes(name)) return `${name} ${chosen.args}`;
      return this.#change(name, text, start, sentence.length - new Sentence(chosen.args).length);
    }
    const { name } = chosen.command;
    const isBare = skip(new Sentence(chosen.args), 0, POLITE, THIS_CASE) === new Sentence(chosen.args).length;
    if (PLANT_WIDE.test(name)) return isBare || this.#question(text, chosen.args) ? text : undefined;
    if (isBare && name === 'chart') return `chart episode:${this.thread.lead.id}`;
    if (isBare && name === 'why') return `why episode ${this.thread.lead.id}`;
    if (isBare && name === 'episode') return `episode case:${this.thread.lead.id}`;
    return this.#question(`${name === 'status' ? 'node' : name} ${chosen.args}`, chosen.args);
  }

  /**
   * The question, made to be about this machine unless it names something else. Undefined if it has unknown words, as
   * "log shows a spike" does.
   */
  #question(whole: string, words: string): string | undefined {
    const { unknown, names } = readQuestion(words, this.plant, this.view, true);
    if (unknown.length > 0) return undefined;
    const [name] = names;
    if (!name) return `${whole.replace(/[?.!]+$/, '')} ${this.#machineTarget()}`;
    const narrowed = `${this.#machineName()} ${name.text}`;
    const isOwnNode = !name.isEpisode && matchName(narrowed, this.plant.index)?.nodeWords;
    return isOwnNode ? whole.replace(name.text, () => quoted(narrowed)) : whole;
  }

  /** The machine's name, or its ID if another machine has the same name. */
  #machineName(): string {
    const { lead } = this.thread;
    const isOwn = this.plant.index.placeCalled(assetLabel(lead)).every(({ asset }) => asset === lead.asset);
    return isOwn ? assetLabel(lead) : lead.asset;
  }

  /** The case's machine as a command's target, or its node if the case is about one node. */
  #machineTarget(): string {
    const { node_id } = this.thread.theCase;
    return node_id === null ? quoted(this.#machineName()) : `id:${node_id}`;
  }

  /** The whole command for a change. The command's own words run from position `word` to `from`. */
  #change(name: string, text: string, word: number, from: number): string {
    const isAsked = text.endsWith('?') && !['priority', 'running'].includes(name);
    if (isAsked && name === 'workorder') return `work orders ${this.#machineTarget()}`;
    const sentence = new Sentence(isAsked ? text.replace(/[ ?]+$/, '') : text);
    const args = this.#argsOf(name, sentence, afterPronoun(sentence, from));
    if (!isAsked && !mayBePlantTalk(name, sentence, word, from, datePart(this.view))) return `${name} ${args}`;
    const label = clip(`Yes, ${name} ${sentence.rest(from)}`.trim(), 60);
    throw new Doubt(`Do you mean that as the command "${name}"? Nothing was changed.`, [
      { label, command: name, args },
    ]);
  }

  /** The command's arguments, with this thread's case or machine as the target. Asks if the words name another. */
  #argsOf(name: string, sentence: Sentence, from: number): string {
    const at = skip(sentence, from, FILLER);
    const isTime = this.#times.some((part) => part(sentence, from) ?? part(sentence, at));
    const isReason = name === 'close' && isMarkedAsReason(sentence, from);
    const named = isTime || isReason ? undefined : this.#leadingTarget(sentence, from, at);
    const args = restOf(sentence, from);
    if (named && !named.isOwn)
      throw new Doubt(
        `This thread is about ${assetOf(this.thread.lead)}, and that may be about something else. Nothing was changed.`,
        [{ label: clip(`${name} ${args}`, 60), command: name, args }],
      );
    const start = named?.end ?? from;
    const nodesFrom = (place: number): NamedNodes | undefined =>
      nodesAt(sentence, place, this.#machineName(), this.plant);
    if (isOnEpisodes(name)) {
      const reader = new EpisodeReader(name, sentence, this.thread, nodesFrom);
      return named?.isNumber ? reader.readNumbered(from) : reader.read(start);
    }
    if (named?.isNumber) return args;
    if (ON_THE_CASE.includes(name)) {
      // These commands act on the whole case, whichever of its nodes is named.
      const nodes = isTime ? undefined : nodesFrom(start);
      const isNode = nodes && !nodes.isMistyped && this.#endsTarget(sentence, nodes.end);
      return `${spellEpisodeTargets([this.thread.lead])} ${restOf(sentence, isNode ? nodes.end : start)}`;
    }
    if (named && !this.#endsTarget(sentence, start) && !EXCEPT(sentence, start)) return args;
    const narrowed = named || isTime ? undefined : this.#narrowed(sentence, at, name);
    return narrowed ?? `${this.#machineTarget()} ${restOf(sentence, start)}`;
  }

  #leadingTarget(sentence: Sentence, from: number, at: number): LeadingTarget | undefined {
    const all = EVERYTHING(sentence, at);
    if (!all) return this.#numbers(sentence, from, at) ?? this.#wholeName(sentence, at);
    const isSetOff = sentence.markBefore(all.end) !== '' || EXCEPT(sentence, all.end) !== undefined;
    return { isOwn: all.value === 'all' && (isSetOff || this.#endsTarget(sentence, all.end)), end: all.end };
  }

  #endsTarget(sentence: Sentence, at: number): boolean {
    return skip(sentence, at, POLITE) === sentence.length || this.#times.some((part) => part(sentence, at));
  }

  #numbers(sentence: Sentence, from: number, at: number): LeadingTarget | undefined {
    const found = numbersAt(sentence, from) ?? numbersAt(sentence, at);
    const first = this.plant.episodes.get(found?.value.written[0] ?? 0);
    if (!found || !(found.value.isLabelled || (first && isCurrent(first)))) return undefined;
    const own = idsOf(this.thread.episodes);
    return { isOwn: found.value.written.every((id) => own.includes(id)), isNumber: true };
  }

  /** The whole name of a machine or an area. */
  #wholeName(sentence: Sentence, at: number): LeadingTarget | undefined {
    const { index } = this.plant;
    const places = spansAt(sentence, at, index).flatMap(({ text, to }) => {
      const match = matchName(text, index);
      return match?.place === undefined ? [] : { match, to };
    });
    const isOwn = places[0]?.match.nodes.every(({ asset }) => asset === this.thread.lead.asset);
    return isOwn === undefined ? undefined : { isOwn, end: places.find(({ match }) => !match.nodeWords)?.to };
  }

  /** The arguments for words such as "mute vibration 2h", which are for one node of this machine. */
  #narrowed(sentence: Sentence, at: number, command: string): string | undefined {
    const { index } = this.plant;
    for (const { text, to } of spansAt(sentence, at, index)) {
      const match = matchName(`${this.#machineName()} ${text}`, index);
      if (match?.nodeWords && (this.#endsTarget(sentence, to) || command === 'priority'))
        return `${quoted(match.pattern)} ${restOf(sentence, to)}`;
    }
    return undefined;
  }
}

/** The text from a word on, keeping any quotes. */
const restOf = (sentence: Sentence, from: number): string => sentence.text.slice(sentence.before(from).length);

/** Skips a pronoun that stands for the case: the "it" of "mute it for 2h", but not of "ack it is the seal". */
function afterPronoun(sentence: Sentence, from: number): number {
  if (sentence.markBefore(from).includes(':')) return from;
  const found = THIS_CASE(sentence, skip(sentence, from, phrase(/on|about|for|of/)));
  if (!found) return from;
  const next = sentence.key(found.end);
  // As in "mute this afternoon".
  const isTime = /^(morning|afternoon|evening|week|weekend|\w+day)$/.test(next);
  return sentence.markBefore(found.end) === '' && (isTime || GOES_ON_AS_TEXT.test(next)) ? from : found.end;
}

/** Undefined if the words are not a command, and so are a note. Throws a Doubt if they may be about something else. */
export function commandInThread(text: string, thread: ThreadCase, plant: Plant, view: Viewpoint): string | undefined {
  return new ThreadReader(thread, plant, view).read(text)?.trim();
}

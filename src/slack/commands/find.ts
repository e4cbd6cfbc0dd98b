import { distance } from 'fastest-levenshtein';
import type { Inquiry } from '../../insight/node-state.js';
import { clip } from '../../text/clip.js';
import { Doubt } from '../grammar/doubt.js';
import { nearestNames, splitAtPlace } from '../grammar/names.js';
import { type Plant, plantFor } from '../grammar/plant.js';
import { type ParsedQuestion, readQuestion } from '../grammar/question.js';
import { phrase, Sentence } from '../grammar/sentence.js';
import { FILLER, POLITE, skip } from '../grammar/small-words.js';
import { containsWords, GENERAL_TOPICS, TOPICS } from '../grammar/topics.js';
import type { Command } from './command.js';
import { node } from './node.js';
import { COMMANDS, help } from './table.js';

/**
 * Finds which command a sentence is. The word for a change must come first, after any opening such as "please". The
 * word for a question may stand anywhere, and may be a synonym or slightly misspelt.
 */

export interface ChosenCommand {
  command: Command;
  args: string;
}

export const OPENING = phrase(
  /\/aos|please|pls|kindly|ok|okay|hi|hey|just|(can|could|would|will) you|i'?ll|i will|i'?m|let me|let's|i('d like| want| need) to|go ahead and/,
);
/** These openings make a request and not a question, so "can you mute Pump B 2h?" is carried out. */
const REQUEST = /(can|could|would|will) you/;
const NEGATION = /don'?t|do not|never|not|no|stop|cancel|undo/;
export const QUESTION = /^(who|what|when|why|where|which|how|did|has|have|was|were|is|are|does|should)('?s)?$/;
/** These words mean little more than "tell me", so the word for another question may follow them. */
const VAGUE = /^(status|show|history)$/;
/** Words that suggest a change, but are too vague to act on, each with the command to offer instead. */
const LIKELY_MEANT: [RegExp, string][] = [
  [/^(resolve|clear|reset|done)$/, 'close'],
  [/^(disable|ignore|stop|quiet|hush|shut)$/, 'shelve'],
  [/^(enable|resume|restore)$/, 'unshelve'],
  [/^(accept|confirm|seen|clear|reset)$/, 'ack'],
  [/^(fixed|repaired|found)$/, 'finding'],
];
const SHORTEST_GUESS = 3;

const commandNamed = (name: string): Command => COMMANDS.find((command) => command.name === name) as Command;
const wordsFor = ({ name, aliases = [] }: Command): string[] => [name, ...aliases];

/**
 * The command whose words begin at `at`; the longest match wins. `phrasings`, and commands with `yieldsToNames`, count
 * only with `isAfterNames`, for use once the words are known not to begin with a machine's name.
 */
export function commandAt(sentence: Sentence, at: number, isAfterNames: boolean): ChosenCommand | undefined {
  const rest = (end: number): string => sentence.text.slice(sentence.words[end]?.start ?? sentence.text.length);
  const found = COMMANDS.flatMap((command) => {
    const own = !command.yieldsToNames || (isAfterNames && !command.phrasings) ? wordsFor(command) : [];
    const named = [2, 1].find(
      (length) => at + length <= sentence.length && own.includes(sentence.keys(at, at + length)),
    );
    const lead = isAfterNames && command.phrasings && new RegExp(`^(?:${command.phrasings.source})(?= |$)`);
    const phrased = lead ? sentence.keys(at, sentence.length).match(lead)?.[0].split(' ').length : undefined;
    const length = Math.max(named ?? 0, phrased ?? 0);
    return length > 0 ? { command, length } : [];
  });
  const [best] = found.sort((a, b) => b.length - a.length);
  if (!best) return undefined;
  const { command, length } = best;
  const isAsked = command.access === 'change' && sentence.markBefore(at + length).includes('?');
  if (isAsked && command.name === 'shift take') return { command: commandNamed('shift'), args: '' };
  // The question mark of "ack?" must reach the command.
  return { command, args: isAsked ? `? ${rest(at + length)}`.trim() : rest(at + length) };
}

/**
 * The command that a word misspells: one letter wrong (two in a long word), or two swapped. Except in a swap, the first
 * letter must be right, or "line" would be "mine".
 */
export function misspeltCommand(key: string): Command | undefined {
  const swaps = Array.from(key.slice(1), (next, at) => `${key.slice(0, at)}${next}${key[at]}${key.slice(at + 2)}`);
  const isNear = (word: string): boolean =>
    word !== key &&
    (swaps.includes(word) ||
      (word[0] === key[0] && distance(word, key) <= (key.length > 7 ? 2 : Number(word.length > SHORTEST_GUESS))));
  const near = COMMANDS.flatMap((command) =>
    wordsFor(command)
      .filter(isNear)
      .map((word) => ({ command, edits: distance(word, key) })),
  );
  return key.length < SHORTEST_GUESS ? undefined : near.sort((a, b) => a.edits - b.edits)[0]?.command;
}

/** Offers a guessed command as a button. A change or an upload is never run on a guess. */
function offerCommand({ command, args }: ChosenCommand): Doubt {
  const typed = clip(`${command.name} ${args}`.trim(), 60);
  return new Doubt(`Nothing was changed. Did you mean /aos ${typed}?`, [{ label: typed, command: command.name, args }]);
}

/** The Doubt for a change whose word does not come first, as in "pump b mute 2h". */
function misplacedChange(sentence: Sentence, asked: ParsedQuestion): Doubt | undefined {
  for (let at = 1; at < sentence.length; at++) {
    const chosen = asked.names.some(({ from, to }) => from <= at && at < to)
      ? undefined
      : commandAt(sentence, at, true);
    if (
      chosen?.command.access !== 'change' ||
      containsWords(sentence.keys(at, sentence.length), /work[ -]?order|wo|finding|name/) ||
      (chosen.command.name === 'running' && chosen.args === '')
    )
      continue;
    const from = asked.names[0]?.from ?? at;
    if (chosen.command.name === 'priority' && (from >= at || containsWords(asked.rest, /alerts?|alarms?|predictions?/)))
      continue;
    const args = `${from < at ? sentence.typed(from, at) : ''} ${chosen.args}`.trim();
    const isDenied = containsWords(sentence.keys(0, at), NEGATION);
    return isDenied
      ? new Doubt('Nothing was changed. /aos help lists the commands.')
      : offerCommand({ ...chosen, args });
  }
  return undefined;
}

/** The commands that a vague word, such as "resolve", may stand for. */
export function likelyMeant(key: string): string[] {
  return LIKELY_MEANT.flatMap(([words, command]) => (words.test(key) ? command : []));
}

/**
 * Refuses an unknown word before a machine or an episode. Otherwise "resolve 3" would show episode 3, which the user
 * could take for a confirmation.
 */
function requireNoUnknownVerb(
  sentence: Sentence,
  { names: [name], unknown: [first], episode }: ParsedQuestion,
  start: number,
  { index }: Plant,
): void {
  if (!name || first?.from !== start || skip(sentence, first.to, FILLER, phrase(/up|off/)) < name.from) return;
  if (!episode && !splitAtPlace(name.pattern, index)) return;
  const args = sentence.rest(name.from);
  throw new Doubt(`"${clip(first.text, 40)}" is not a command, so nothing was changed. /aos help lists them.`, [
    ...likelyMeant(sentence.key(start)).map((command) => ({ label: clip(`${command} ${args}`, 60), command, args })),
    { label: 'Show it', command: episode ? 'episode' : 'node', args: episode ? String(episode.id) : name.pattern },
  ]);
}

/** Chooses the command that answers a loosely worded question. */
function questionIn(sentence: Sentence, asked: ParsedQuestion): ChosenCommand | undefined {
  const { rest, names, episode, period } = asked;
  const topicOf = (topics: typeof TOPICS): string | undefined =>
    topics.find(([, words]) => containsWords(rest, words))?.[0];
  const topic = topicOf(TOPICS);
  if (names.length === 0 && /^#?\d+$/.test(rest)) return { command: commandNamed('episode'), args: rest };
  if (episode && names.length === 1 && [undefined, 'alerts'].includes(topic))
    return { command: commandNamed('episode'), args: String(episode.id) };
  const name =
    topic ??
    (names.length > 0 ? 'node' : asked.unknown.length > 0 ? undefined : period ? 'alerts' : topicOf(GENERAL_TOPICS));
  const numbered = names.find(({ isEpisode }) => isEpisode);
  const args =
    episode && numbered ? sentence.replaced(numbered.from, numbered.to, `episode ${episode.id}`) : sentence.text;
  return name === undefined ? undefined : { command: commandNamed(name), args };
}

function notUnderstood(sentence: Sentence): Doubt {
  return new Doubt(
    `"${clip(sentence.text, 60)}" is not a command, and no node or asset matches it. /aos help lists the commands, and /aos assets the machines.`,
    ['assets', 'alerts', 'help'].map((command) => ({ label: `/aos ${command}`, command, args: '' })),
  );
}

/** `text` must have been through cleanCommandText. Throws a Doubt if the text is not a command. */
export async function findCommand(inquiry: Inquiry, text: string): Promise<ChosenCommand> {
  const sentence = new Sentence(text);
  if (sentence.length === 0) return { command: help, args: '' };
  const first = commandAt(sentence, 0, false);
  const isVague = VAGUE.test(sentence.key(0)) && sentence.length > 1;
  if (!first || /^work orders/.test(sentence.keys(0, 2))) return findLoosely(inquiry, sentence);
  if (!isVague) return first;
  const rest = new Sentence(first.args);
  if (skip(rest, 0, POLITE) === rest.length) return { ...first, args: '' };
  const chosen = await findLoosely(inquiry, rest);
  return chosen.command.access === 'change' ? { command: node, args: first.args } : chosen;
}

/** Tries in turn: a command's word or phrasing, a misspelt command, a misplaced or unknown verb, and a question. */
async function findLoosely(inquiry: Inquiry, sentence: Sentence): Promise<ChosenCommand> {
  const plant = await plantFor(inquiry.db, sentence.text);
  const asked = readQuestion(sentence.text, plant, inquiry, true);
  const [name] = asked.names;
  const isWhole =
    name !== undefined && (plant.index.placeCalled(name.pattern).length > 0 || (name.fit === 'phrase' && name.to > 1));
  const beginsWithName = name?.from === 0 && ((asked.rest === '·' && sentence.key(0) !== sentence.key(1)) || isWhole);
  const start = beginsWithName ? 0 : skip(sentence, 0, OPENING);
  const lead = beginsWithName ? undefined : commandAt(sentence, start, true);
  const isRequest = lead?.command.access === 'change' && containsWords(sentence.keys(0, start), REQUEST);
  if (isRequest) return { ...lead, args: lead.args.replace(/ ?\?+$/, '') };
  if (lead && !VAGUE.test(sentence.key(start))) return lead;
  const [unknown] = asked.unknown;
  const isNearName = unknown !== undefined && nearestNames(unknown.text, plant.index).length > 0;
  const guess = unknown?.from === start && !isNearName ? misspeltCommand(sentence.key(start)) : undefined;
  const guessed = guess && { command: guess, args: sentence.rest(start + 1) };
  if (guessed?.command.access === 'read') return guessed;
  const doubt = guessed
    ? offerCommand(guessed)
    : QUESTION.test(sentence.key(start))
      ? undefined
      : misplacedChange(sentence, asked);
  if (doubt) throw doubt;
  if (name && /^(turn|switch)$/.test(sentence.key(start)) && !beginsWithName)
    throw offerCommand({
      command: commandNamed(containsWords(asked.rest, /off/) ? 'shelve' : 'unshelve'),
      args: name.pattern,
    });
  if (!isNearName) requireNoUnknownVerb(sentence, asked, start, plant);
  const chosen = questionIn(sentence, asked) ?? (isNearName ? { command: node, args: sentence.text } : undefined);
  if (!chosen) throw notUnderstood(sentence);
  return chosen;
}

import type { Inquiry } from '../../insight/node-state.js';
import { periodFor } from '../../insight/periods.js';
import type { Period } from '../../runtime/clock.js';
import { UserError } from '../../runtime/errors.js';
import { allNodes } from '../../store/nodes.js';
import { describePeriod, type When } from '../../text/calendar.js';
import { clip, listSome } from '../../text/clip.js';
import { formatDuration, requireDuration, YEAR } from '../../text/durations.js';
import type { Viewpoint } from '../../text/times.js';
import { plantFor } from '../grammar/plant.js';
import { type ParsedQuestion, readQuestion, requireKnownWords, type Selection } from '../grammar/question.js';
import { footnote } from '../messages/blocks.js';
import type { CommandAnswer, ReadCommandContext } from './command.js';

/** What the commands that answer questions share. */

const LONGEST_PERIOD_MS = 10 * YEAR;

interface QuestionOptions {
  /** A number that is both a current episode's and a part of a name is read as the episode's. */
  isNumberFirst?: boolean;
  /** Any unknown word is refused. This is for answers that are files, which other people will see. */
  isStrict?: boolean;
}

export async function parseQuestionArgs(
  inquiry: Inquiry,
  args: string,
  { isNumberFirst, isStrict = false }: QuestionOptions = {},
): Promise<ParsedQuestion> {
  const plant = await plantFor(inquiry.db, args);
  const asked = readQuestion(args, plant, inquiry, isNumberFirst);
  requireKnownWords(args, asked, plant, isStrict);
  return asked;
}

/** Makes a command's `run` from a function that answers a parsed question. The answer lists any words left out. */
export function questionHandler(
  run: (context: ReadCommandContext, asked: ParsedQuestion) => Promise<CommandAnswer>,
  options?: QuestionOptions,
): (context: ReadCommandContext, args: string) => Promise<CommandAnswer> {
  return async (context, args) => {
    const asked = await parseQuestionArgs(context, args, options);
    const answer = await run(context, asked);
    const leftOut = asked.unknown.map(({ text }) => `"${clip(text, 40)}"`);
    if (leftOut.length === 0) return answer;
    return {
      ...answer,
      blocks: [footnote(`Not understood, and left out: ${listSome(leftOut, 5)}.`), ...answer.blocks],
    };
  };
}

/** The question's period, cut off at the present. Refuses one that is in the future, backwards or too long. */
export function whenOf({ period }: ParsedQuestion, view: Viewpoint): When | undefined {
  if (!period) return undefined;
  const { when, words } = period;
  if (typeof when === 'number') return requireDuration(when, words, LONGEST_PERIOD_MS);
  const understood = `I read "${clip(words, 60)}" as ${describePeriod(when, view)}`;
  if (when.from >= view.now) throw new UserError(`${understood}, which has not begun. Give a period in the past.`);
  if (when.to <= when.from)
    throw new UserError(`${understood}, which ends before it begins. Give the earlier time first.`);
  const to = Math.min(when.to, view.now);
  if (to - when.from > LONGEST_PERIOD_MS)
    throw new UserError(`${understood}. The most is ${formatDuration(LONGEST_PERIOD_MS)}.`);
  return { from: when.from, to };
}

export async function orWholePlant({ db }: Inquiry, { selection }: ParsedQuestion): Promise<Selection> {
  return selection ?? { pattern: '*', fit: 'phrase', nodes: await allNodes(db) };
}

export function requireNodes(selection: Selection | undefined): Selection {
  if (!selection) throw new UserError('Name a node or an asset, such as Pump B. /aos nodes lists them.');
  if (selection.nodes.length === 0) throw new UserError('No results are stored yet: see /aos status.');
  return selection;
}

/** The period that a list covers. Undefined, for all time, if the question gives none. */
export async function periodOf(inquiry: Inquiry, asked: ParsedQuestion): Promise<Period | undefined> {
  const when = whenOf(asked, inquiry);
  return when === undefined ? undefined : periodFor(inquiry, (await orWholePlant(inquiry, asked)).nodes, when);
}

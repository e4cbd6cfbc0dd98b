import { addNote, closeByHand } from '../../alarms/actions/episodes.js';
import { closeStep } from '../../alarms/actions/undo.js';
import { isActive, type NamedEpisode } from '../../episodes/episode.js';
import { assetOf, oneLine } from '../../insight/episode-words.js';
import type { Inquiry } from '../../insight/node-state.js';
import { withNodeStatus } from '../../insight/with-node-status.js';
import { idsOf } from '../../runtime/collections.js';
import { caseIdsOf } from '../../store/cases.js';
import { write } from '../../store/database.js';
import { episodesById, episodesOfCases } from '../../store/episodes.js';
import { saveUndo } from '../../store/undos.js';
import { clip, listSome } from '../../text/clip.js';
import { type ParsedChange, readChange } from '../grammar/change.js';
import { Doubt } from '../grammar/doubt.js';
import { matchName, nearestNames } from '../grammar/names.js';
import { type Plant, plantFor } from '../grammar/plant.js';
import { hasQuestionMark } from '../grammar/question-marks.js';
import { phrase, quoted, type Sentence } from '../grammar/sentence.js';
import { beginsWithTime } from '../grammar/times.js';
import { type Message, say } from '../messages/blocks.js';
import { caseButton, episodeButton, withUndo } from '../messages/buttons.js';
import type { Command } from './command.js';
import { casesNamed, episodesCoveredBy, type NamedCase, textAfterMachine } from './named-cases.js';

/** A parsed `close`. `isGuess` means that the target's node was inferred from the first word of the reason. */
type Closing = ParsedChange<Record<string, never>> & { isGuess?: boolean };

const MOST_LISTED = 10;
/** A reason that begins with these words may mean not to close yet, so the bot asks. */
const NOT_YET = phrase(/not (yet|until|till|before)|wait (until|till|for)|hold (on|off)|(don'?t|do not) close/);

/** A line for each episode that was acted on, so that the user notices if they mistyped a number. */
export async function episodeLines(inquiry: Inquiry, episodes: NamedEpisode[]): Promise<string[]> {
  const current = await episodesById(inquiry.db, idsOf(episodes.slice(0, MOST_LISTED)));
  return (await withNodeStatus(inquiry, current)).map((episode) => clip(oneLine(episode), 300));
}

export const labelOfCases = (cases: NamedCase[]): string =>
  listSome(
    cases.map(({ label }) => label),
    MOST_LISTED,
  );

export const note: Command = {
  name: 'note',
  phrasings: /(add|leave|make)( an?)? (note|comment)|comment/,
  usage: 'NUMBER|MACHINE TEXT',
  summary: 'Add a note to a case',
  access: 'change',
  run: (context, args) =>
    write(context.db, async (db) => {
      const [inquiry, example] = [{ ...context, db }, '/aos note Pump B seal ordered'];
      const change = readChange(args, await plantFor(db, args), {
        numbers: 'episodes',
        parts: {},
        text: 'note',
        example,
      });
      const cases = await casesNamed(inquiry, change, example);
      const [text, leads] = [textAfterMachine(change, cases), cases.map(({ episodes }) => episodes[0])];
      if (text === '')
        throw new Doubt(
          `Add a few words, as in: ${example}`,
          [],
          episodeButton('Write the note', 'note', cases[0].episodes[0]),
        );
      for (const episode of leads) await addNote(db, context, episode, text);
      return say(
        `Done. It is recorded on ${labelOfCases(cases)}.`,
        ...(await episodeLines(inquiry, leads)),
        `📝 ${text}`,
      );
    }),
};

/** Whether punctuation or quotes show where the last target's name ends. */
function isSetOff({ sentence, targets }: Closing): boolean {
  const end = targets.at(-1)?.to ?? 0;
  return sentence.markBefore(end) !== '' || sentence.isQuoted(end - 1) || sentence.isQuoted(end);
}

/** Moves the reason's first word into the target if it abbreviates or misspells a node, as in "Pump B vib fixed". */
function withLeadingNode(change: Closing, { index }: Plant): Closing {
  const { sentence, targets, text } = change;
  const [target, another] = targets;
  if (!target || another || target.whole !== 'asset' || text === '' || isSetOff(change)) return change;
  const typed = `${target.pattern} ${sentence.key(target.to)}`;
  const isLongEnough = sentence.key(target.to).length > 4;
  const match =
    matchName(typed, index) ?? (isLongEnough ? matchName(nearestNames(typed, index, 1)[0] ?? '', index) : undefined);
  if (!match?.nodeWords || match.place === undefined) return change;
  return {
    ...change,
    targets: [{ ...match, from: target.from, to: target.to + 1 }],
    text: sentence.rest(target.to + 1),
    isGuess: true,
  };
}

/**
 * Narrows a case to the episodes on the named nodes, less any exceptions. Closing removes alarms, so the bot asks about
 * "Pump B vibration sensor swapped", which could mean the node or the whole machine.
 */
function narrowedToNodes(change: Closing, named: NamedCase, reason: string): NamedCase {
  const { targets, except, text, isGuess } = change;
  const ids = new Set(targets.flatMap(({ nodes }) => idsOf(nodes)));
  const isSpared = (episode: NamedEpisode): boolean =>
    except.some((target) => episodesCoveredBy(target, [episode]).length > 0);
  const active = named.episodes.filter(isActive);
  if (active.some(isSpared)) {
    const [first, ...others] = active.filter((episode) => ids.has(episode.node_id) && !isSpared(episode));
    if (!first) throw new Doubt('That leaves nothing to close, so nothing was changed.');
    return { episodes: [first, ...others], label: `episode ${idsOf([first, ...others]).join(',')}` };
  }
  const [first, ...others] = active.filter(({ node_id }) => ids.has(node_id));
  if (!active.some(({ node_id }) => !ids.has(node_id)) || (isGuess && !first)) return named;
  const numbers = idsOf(first ? [first, ...others] : []).join(',');
  if (first && !isGuess && isSetOff(change)) return { episodes: [first, ...others], label: `episode ${numbers}` };
  const machine = assetOf(named.episodes[0]);
  throw new Doubt(`That names a node, and ${machine} has others in trouble, so nothing was changed.`, [
    ...(first ? [{ label: `Close only ${first.name}`, args: `episode ${numbers} ${quoted(text || reason)}` }] : []),
    { label: `Close all of ${machine}`, args: `${quoted(machine)} ${quoted(reason)}` },
  ]);
}

/** Closes the named episodes of each case, and answers with an Undo button. */
export async function closeCases(
  context: Inquiry & { user: string },
  cases: NamedCase[],
  reason: string,
): Promise<Message> {
  const { db, now } = context;
  const named = cases.flatMap(({ episodes }) => episodes);
  const before = [...(await episodesOfCases(db, caseIdsOf(named))), ...named.filter(({ case_id }) => case_id === null)];
  for (const { episodes } of cases) await closeByHand(db, context, episodes, reason);
  const closed = named.some(isActive) ? named.filter(isActive) : named.slice(0, 1);
  const answer = say(`Closed ${labelOfCases(cases)}.`, ...(await episodeLines(context, closed)), `Reason: ${reason}`);
  return withUndo(answer, await saveUndo(db, now, closeStep(now, before)));
}

export const close: Command = {
  name: 'close',
  usage: 'NUMBER|MACHINE REASON',
  summary: "Close episodes by hand, or a machine's whole case",
  access: 'change',
  run: (context, args) =>
    write(context.db, async (db) => {
      const [inquiry, example] = [{ ...context, db }, '/aos close 12 model retired'];
      const grammar = {
        numbers: 'episodes',
        parts: {},
        takesExcept: true,
        text: 'reason',
        checkText: (sentence: Sentence, at: number) =>
          NOT_YET(sentence, at) || hasQuestionMark(sentence) ? [] : beginsWithTime(context)(sentence, at),
        example,
      } as const;
      const plant = await plantFor(db, args);
      const change = withLeadingNode(readChange(args, plant, grammar), plant);
      const cases = await casesNamed(inquiry, change, example);
      const isApart = !change.isGuess && (isSetOff(change) || change.except.length > 0);
      const reason = isApart ? change.text : textAfterMachine(change, cases);
      if (reason === '') {
        const button = change.targets[0]?.episode ? episodeButton : caseButton;
        const form = change.targets.length === 1 ? button('Give the reason', 'close', cases[0].episodes[0]) : undefined;
        throw new Doubt(`Add a few words, as in: ${example}`, [], form);
      }
      return closeCases(
        inquiry,
        cases.map((one) => narrowedToNodes(change, one, reason)),
        reason,
      );
    }),
};

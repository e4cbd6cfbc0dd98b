import { idsOf, unique } from '../../runtime/collections.js';
import type { Node } from '../../store/tables/results.table.js';
import { matchName, nearestNames, spansAt } from '../grammar/names.js';
import type { Plant } from '../grammar/plant.js';
import { type PartMatch, phrase, type Sentence } from '../grammar/sentence.js';
import { AND, FILLER, POLITE, skip } from '../grammar/small-words.js';

/** Finds the nodes of a thread's machine among a mention's words. */

export interface NamedNodes {
  ids: number[];
  names: string;
  from: number;
  end: number;
  /** The names came with "only" or "just". */
  isOnly: boolean;
  isMistyped: boolean;
  isList: boolean;
}

const ONLY = phrase(/only|just/);
const ALERT = phrase(/alerts?|alarms?/);
const SHORTEST_TYPO = 5;

function nodeAt(
  sentence: Sentence,
  at: number,
  machine: string,
  { index }: Plant,
): (PartMatch<Node[]> & { isMistyped: boolean }) | undefined {
  if (/^(\d+|.{1,2})$/.test(sentence.key(at)) || POLITE(sentence, at)) return undefined;
  for (const { text, to } of spansAt(sentence, at, index)) {
    const match = matchName(`${machine} ${text}`, index);
    if (match?.nodeWords) return { value: match.nodes, end: to, isMistyped: false };
  }
  if (sentence.key(at).length < SHORTEST_TYPO) return undefined;
  const [nearest] = nearestNames(`${machine} ${sentence.key(at)}`, index, 2);
  const match = nearest === undefined ? undefined : matchName(nearest, index);
  return match?.nodeWords ? { value: match.nodes, end: at + 1, isMistyped: true } : undefined;
}

function runsOn(sentence: Sentence, at: number): boolean {
  return sentence.markBefore(at) === '' && at < sentence.length && skip(sentence, at, AND, ONLY, POLITE) === at;
}

/** The nodes named from `from` on, as in "vibration", "the vibration alarm only" or "just pressure and vibration". */
export function nodesAt(sentence: Sentence, from: number, machine: string, plant: Plant): NamedNodes | undefined {
  const only = ONLY(sentence, from);
  const first = nodeAt(sentence, skip(sentence, only?.end ?? from, FILLER), machine, plant);
  if (!first) return undefined;
  const listed = [first];
  let end = skip(sentence, first.end, ALERT);
  while (AND(sentence, end) || sentence.markBefore(end) === ',') {
    const next = nodeAt(sentence, skip(sentence, end, AND, FILLER), machine, plant);
    // In "vibration, pressure is fine" the second name begins the note.
    if (!next || (!AND(sentence, end) && runsOn(sentence, skip(sentence, next.end, ALERT)))) break;
    listed.push(next);
    end = skip(sentence, next.end, ALERT);
  }
  const nodes = listed.flatMap(({ value }) => value);
  // Only "only" counts after the names: in "vibration just started", "just" belongs to the note.
  const isOnlyAfter = sentence.key(end) === 'only' && sentence.markBefore(end) === '';
  return {
    ids: idsOf(nodes),
    names: unique(nodes.map(({ name }) => name)).join(' and '),
    from,
    end: end + Number(isOnlyAfter),
    isOnly: only !== undefined || isOnlyAfter,
    isMistyped: listed.some(({ isMistyped }) => isMistyped),
    isList: listed.length > 1,
  };
}

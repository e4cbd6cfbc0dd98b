import { phrase, type Sentence } from './sentence.js';
import { skip } from './small-words.js';

/** Detects free text that retracts the command, or corrects a part of it. */

const CORRECTION = phrase(
  /sorry|oops|whoops|actually|(i )?meant?|make (that|it)|change (that|it) to|scratch that|rather|correction|typo|no wait/,
);
/** Inside a clause these are ordinary words, as in "bearing no 2". */
const CORRECTION_AT_CLAUSE_START = phrase(/no|nope|nah|wait|or|better|maybe|err?|um|uh|hmm|(that )?should be/);
const RETRACTION =
  /^(no |oh |actually |sorry |oops )*(no wait|never ?mind|nvm|(scratch|cancel|ignore|undo) that|wrong (one|number))$/;
const RETRACTION_IN_FIRST_CLAUSE =
  /^(no |but |oh |actually |sorry |oops |wait )*(no|not( just)? (yet|now|today)|not sure|wait|hold (on|off)|don'?t|do not|cancel|undo|off|later|instead)$/;

/** The words from `from` on, split into clauses at punctuation. */
export function clausesOf(sentence: Sentence, from: number): { from: number; to: number; keys: string }[] {
  const starts = sentence.words.flatMap((_, at) => (at === from || (at > from && sentence.markBefore(at)) ? at : []));
  return starts.map((start, index) => {
    const to = starts[index + 1] ?? sentence.length;
    return { from: start, to, keys: sentence.keys(start, to) };
  });
}

/** Whether the free text, which begins at `from`, retracts the command, as "not yet" and "never mind" do. */
export function retractsCommand(sentence: Sentence, from: number): boolean {
  const clauses = clausesOf(sentence, from);
  return RETRACTION_IN_FIRST_CLAUSE.test(clauses[0]?.keys ?? '') || clauses.some(({ keys }) => RETRACTION.test(keys));
}

/**
 * If words such as "no wait" or "I mean" stand at `at`, the position of the corrected value that follows them. The free
 * text begins at `from`.
 */
export function correctedAt(sentence: Sentence, from: number, at: number): number | undefined {
  const beginsClause = at === from || sentence.markBefore(at) !== '';
  if (!CORRECTION(sentence, at) && !(beginsClause && CORRECTION_AT_CLAUSE_START(sentence, at))) return undefined;
  return skip(sentence, at, CORRECTION, CORRECTION_AT_CLAUSE_START, phrase(/just|only|the/));
}

import { clip } from '../../text/clip.js';
import { Doubt } from './doubt.js';
import { phrase, type Sentence } from './sentence.js';
import { POLITE, skip } from './small-words.js';

/** A second command after the first must not be filed as its note or reason, since the writer would think it done. */

const THEN = phrase(/and|&|then|also/);
/** Words that are almost always commands to the bot, and seldom a note about a machine. */
const COMMAND = phrase(
  /\/aos|(un)?(mute|shelve|ack|subscribe)|acknowledge|silence|snooze|(re)?assign|workorder|(set )?priority (to )?(high|medium|low)/,
);
/**
 * "Close the valve" and "take 2 samples" are notes, so these verbs count as commands only if the clause ends with an
 * episode or a case.
 */
const PLANT_VERB_AS_COMMAND = phrase(/(close|take) (it|this|(the )?case|(episode )?#?\d+)/);

function isCommandAt(sentence: Sentence, at: number): boolean {
  const end = PLANT_VERB_AS_COMMAND(sentence, at)?.end;
  const endsClause = end !== undefined && (end === sentence.length || sentence.markBefore(end) !== '');
  return endsClause || COMMAND(sentence, at) !== undefined;
}

/** Throws a Doubt if a clause of the free text, which begins at `from`, begins like a command. */
export function requireOneCommand(sentence: Sentence, from: number, what: string): void {
  for (let at = from; at < sentence.length; at++) {
    const beginsClause = at === from || sentence.markBefore(at) !== '' || THEN(sentence, at) !== undefined;
    const word = skip(sentence, at, THEN, POLITE);
    if (!beginsClause || !isCommandAt(sentence, word)) continue;
    throw new Doubt(
      `"${clip(sentence.rest(word), 80)}" looks like a second command, and I take one at a time. Nothing was changed.`,
      [
        { label: 'Do only the first', args: sentence.before(at).replace(/[\s,;:.–—-]+$/, '') },
        { label: `It is my ${what}`, args: sentence.withTextQuoted(from) },
      ],
    );
  }
}

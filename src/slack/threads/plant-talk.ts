import type { Part, Sentence } from '../grammar/sentence.js';
import { POLITE, skip } from '../grammar/small-words.js';

/** Some command words also begin ordinary remarks about a machine, such as "pause the pump for 2h". */

/** Whether a mention may be such a remark. The command's own words run from position `word` to `from`. */
export function mayBePlantTalk(
  name: string,
  sentence: Sentence,
  word: number,
  from: number,
  date: Part<unknown>,
): boolean {
  const [typed, rest] = [sentence.keys(word, from), sentence.keys(from, sentence.length)];
  if (rest === '' || sentence.markBefore(from).includes(':')) return false;
  // "Pause the pump for 2h".
  if (typed === 'pause') return !/\b(alerts?|alarms?|notifications?|reminders?|case)\b/.test(rest);
  // "Running temperature is above 80".
  if (name === 'running') return /\d/.test(rest) && !/\b(when|if|while)\b/.test(rest);
  // "Work order is with planning".
  if (typed === 'work order' || typed === 'wo')
    return !/\d|^status\b/.test(rest) && !sentence.isQuoted(from) && skip(sentence, from, POLITE) < sentence.length;
  // "Later this afternoon we swap the seal", but not "later 3 weeks waiting for the bearing".
  const end = typed === 'later' ? date(sentence, from)?.end : undefined;
  if (end === undefined || /\d/.test(sentence.keys(from, end))) return false;
  return skip(sentence, end, POLITE) < sentence.length && sentence.markBefore(end) !== ':' && !sentence.isQuoted(end);
}

import { Doubt } from './doubt.js';
import type { Sentence } from './sentence.js';

/** A question mark anywhere but in free text makes a change a question, and a question changes nothing. */

const MARKS = /\?+(?=[\s,;:.!]|$)/g;
/** Words that turn the whole command into a question, as in "mute Pump B 2h, ok?", and so are not free text. */
const QUESTION_TAG = /^(ok|okay|right|yes|no|maybe|yet|then|already|again|too|instead|or not)$/;

export function hasQuestionMark(sentence: Sentence, before: number = sentence.length): boolean {
  return sentence.words.slice(0, before).some(({ key, mark }) => mark.includes('?') || key === '?');
}

export const withoutQuestionMarks = (text: string): string => text.replace(MARKS, '').trim();

/** Throws a Doubt if the command reads as a question. `textAt` is where the free text begins, if there is any. */
export function requireNoQuestion(sentence: Sentence, textAt: number = sentence.length): void {
  const isTag = QUESTION_TAG.test(sentence.keys(textAt, sentence.length)) && hasQuestionMark(sentence);
  if (!isTag && !hasQuestionMark(sentence, textAt)) return;
  const command = sentence.before(textAt);
  const text = isTag ? '' : sentence.text.slice(command.length);
  throw new Doubt('That reads as a question, so nothing was changed.', [
    { label: 'Do it', args: `${withoutQuestionMarks(command)} ${text}` },
  ]);
}

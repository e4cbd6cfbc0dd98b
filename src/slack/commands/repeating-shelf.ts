import { type ShelfTerms, timesOfTurn } from '../../episodes/shelving.js';
import { LONGEST_TURN_MS, longestTurn } from '../../episodes/turns.js';
import { repeatWords } from '../../insight/repeat-words.js';
import { HOUR, MINUTE } from '../../runtime/clock.js';
import { clip } from '../../text/clip.js';
import type { Viewpoint } from '../../text/times.js';
import type { ParsedChange } from '../grammar/change.js';
import { Doubt, type DoubtOption } from '../grammar/doubt.js';
import {
  ADJECTIVE,
  correctRepeatWord,
  looseRepeatPart,
  possibleRepeats,
  type RepeatWords,
  repeatPart,
} from '../grammar/repeats.js';
import { type Part, quoted, type Sentence } from '../grammar/sentence.js';
import { spellTargets } from '../grammar/targets.js';
import type { TimeWords } from '../grammar/times.js';
import { LONGEST_REASON } from '../messages/modals.js';

/** What `shelve` does with words that make it repeat. */

export type ShelfChange = ParsedChange<{ repeat: Part<RepeatWords>; time: Part<TimeWords> }>;

const EXAMPLES = '/aos shelve Fan 1 from 8pm until 5am daily, or /aos shelve Fan 1 every Saturday from 6am for 8h';

const WHAT_REPEATS = `A shelf can repeat daily, on weekdays, on weekends or on named days of each week, with no first or last date, as in: ${EXAMPLES}`;

/** After a repeat, these may say for how long it is to go on. */
const LIMITING = /^(in|over|through\w*|thru|this|all|while|whilst|during|until|till?|up to|ending|except|but|not)\b/;
/** Months, seasons and the like, as in "in July". A repeating shelf has no first or last date. */
const OF_THE_CALENDAR =
  /\b(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may$|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|nov(ember)?|dec(ember)?|spring$|summer|autumn|fall$|winter|season|q[1-4]|(week|month|year|holiday)s?|\w+ times|20\d\d)\b/;

function repeatDoubt(sentence: Sentence, from: number, options: DoubtOption[]): Doubt {
  return new Doubt(
    `Is "${clip(sentence.rest(from), 80)}" your reason, or when the shelf repeats? Nothing was changed. ${WHAT_REPEATS}`,
    [...options, { label: 'It is my reason', args: sentence.withTextQuoted(from) }],
  );
}

/** Throws a Doubt if a shelf's reason, which begins at `from`, may say when the shelf repeats. */
export function requireNoRepeatInReason(sentence: Sentence, from: number, time: Part<TimeWords>): void {
  const before = [...sentence.words.keys()].slice(0, from);
  const hasTime = before.some((at) => time(sentence, at));
  const hasStart = before.some((at) => time(sentence, at)?.value.start?.clock);
  const isRepeating = before.some((at) => repeatPart()(sentence, at));
  const keys = sentence.keys(from, sentence.length);
  if (isRepeating && (LIMITING.test(keys) || OF_THE_CALENDAR.test(keys))) throw repeatDoubt(sentence, from, []);
  for (let at = from; at < sentence.length; at++) {
    const found = looseRepeatPart(sentence, at);
    if (!found) continue;
    const isBeforeTime = at === from && time(sentence, found.end) !== undefined;
    // In "2h daily inspection", "daily" is a part of the reason. In "from 8pm until 5am daily washdown" it may not be.
    const isDescribing = ADJECTIVE.test(found.value) || sentence.key(at) === 'always';
    if (isDescribing && found.end < sentence.length && !isBeforeTime && !(hasStart && at === from)) continue;
    const reason = `${sentence.typed(from, at)} ${sentence.rest(found.end)}`.trim();
    const args = `${sentence.before(from)}${found.value} ${isBeforeTime ? reason : reason && quoted(reason)}`;
    const canRepeat = !isRepeating && (hasStart || !hasTime);
    throw repeatDoubt(sentence, from, canRepeat ? [{ label: clip(`Repeat it ${found.value}`, 60), args }] : []);
  }
  // As in "every other day".
  if (correctRepeatWord(sentence.key(from)) === 'every') throw repeatDoubt(sentence, from, []);
}

/** Throws a Doubt that offers a repeat for words like "Mon-Fri 8pm-5am", whose two ranges fit together only as one. */
export function requireNoDaysWithHours({ sentence, found }: ShelfChange): void {
  if (found.time.length < 2) return;
  for (const at of sentence.words.keys()) {
    const days = looseRepeatPart(sentence, at);
    if (!days || ADJECTIVE.test(days.value)) continue;
    throw new Doubt(`Should the shelf repeat? Nothing is shelved yet. ${WHAT_REPEATS}`, [
      { label: clip(`Repeat it ${days.value}`, 60), args: sentence.replaced(at, days.end, days.value) },
    ]);
  }
}

export function repeatingTerms({ targets, except, found, text, doubt }: ShelfChange, view: Viewpoint): ShelfTerms {
  if (doubt) throw doubt;
  const [words, more] = found.repeat;
  const possible = words && !more && targets.length > 0 ? possibleRepeats(words, found.time, view.zone) : [];
  if (possible.length === 0)
    throw new Doubt(
      `Nothing is shelved yet. A shelf that repeats takes a name, its days, and the hours of one turn in the plant's time. It has no first or last date. Write it like: ${EXAMPLES}`,
    );
  const allowed = possible.filter((one) => longestTurn(one) <= LONGEST_TURN_MS && longestTurn(one) >= MINUTE);
  const [repeats] = allowed;
  if (!repeats)
    throw new Doubt(
      `Nothing is shelved yet. A turn lasts from a minute to ${LONGEST_TURN_MS / HOUR} hours, and turns that touch count as one. Give its hours, as in: ${EXAMPLES}`,
    );
  if (possible.length > 1)
    throw new Doubt(
      'Which hours do you mean? Nothing is shelved yet.',
      allowed.map((one) => ({
        label: repeatWords(one).replace(/^.*? from /, ''),
        args: `${spellTargets(targets, except)} ${repeatWords(one)} ${text && quoted(text)}`,
      })),
    );
  return { ...timesOfTurn(repeats, view), repeats, reason: clip(text, LONGEST_REASON) };
}

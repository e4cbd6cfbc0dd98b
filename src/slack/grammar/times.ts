import { readDuration } from '../../text/durations.js';
import { type Moment, readMoment, readRange, zoneCalled } from '../../text/moments.js';
import type { Viewpoint } from '../../text/times.js';
import { type Part, type PartMatch, phrase, type Sentence } from './sentence.js';

/** The words that say when something is to start, to end, or how long it is to last. */

export interface TimeWords {
  length?: number;
  start?: Moment;
  end?: Moment;
  /** The end is the last minute of what it names, as in "through Friday". */
  isThrough?: boolean;
  /** A start with no "from" or "at" before it, which could as well begin a reason. */
  isBare?: boolean;
  /** As typed. */
  words: string;
}

const MOST_WORDS = 12;
const RANGE_JOINT = / (?:to|and) | ?- ?/g;
const END =
  /^(?:up )?(until|untill|till|til|'til|to|through|thru|ending(?: at| on)?) (?:(?:the )?(end of(?: day)?|eod) )?(.+)$/;
const START = /^(?:(from|between|starting(?: from)?|beginning|as of|for)|(all day|(?:for )?the rest of)) (.+)$/;
const LENGTH = /^(?:for )?(?:the )?(?:next )?(.+?)(?: from now)?$/;

/** Times that are too loosely written to parse, such as "this pm", "2moro" and "tonite". */
export const LOOSE_TIME = phrase(
  /(this|in the) ([ap]\.?m|aft|arvo|eve|morn)|(2|to?)m+(or+ow?|r+o?w?|w|oz?)|(2|to)nite|2night|in a (bit|while|few)/,
);

/** A longer period, such as "May" or "next week", is taken as a start only after a word like "from". */
const isDayOrLess = ({ day }: Moment): boolean =>
  day === undefined || 'day' in (day.length as object) || 'days' in (day.length as object);

function readTimeWords(text: string, view: Viewpoint): Omit<TimeWords, 'words'> | undefined {
  const amount = text.match(LENGTH)?.[1] ?? '';
  const length =
    readDuration(amount) ?? (/^(for )?the next (hour|day)$/.test(text) ? readDuration(`1 ${amount}`) : null);
  // "1400 hours" is a time of day.
  if (length !== null && !/^\d{4} ?h/.test(amount)) return { length };
  const [, until, endOf, endWords] = text.match(END) ?? [];
  const end = endWords === undefined ? undefined : readMoment(endWords, view);
  if (end) return { end, isThrough: endOf !== undefined || until?.startsWith('thr') };
  const [, from, allOf, startWords = text] = text.match(START) ?? [];
  const start = readMoment(allOf ? startWords.replace(/^the day$/, 'today') : startWords, view);
  const isBare = from === undefined && !/^(at |in |on |@)/.test(text);
  if (start && allOf) return { start, end: start, isThrough: true };
  if (start?.clock?.isBare && (!start.day || start.isDayLast) && (isBare || from === 'for')) return undefined;
  if (start) return isBare && !isDayOrLess(start) ? undefined : { start, isBare: isBare || from === 'for' };
  const range = readRange(startWords, view, RANGE_JOINT);
  if (!range || (startWords.includes(' and ') && from !== 'between')) return undefined;
  // "Sat-Sun" includes Sunday.
  const isThrough = !/ (to|and) /.test(startWords) && !range[1].clock;
  return {
    start: range[0],
    end: range[1],
    isThrough,
    isBare: isBare && range[0].clock?.isBare === true && !range[0].day,
  };
}

/**
 * Whether a time's last word may belong to the text after it. "Until 5pm eastern line" need not be Eastern Time, and "2
 * days of work" is not a length.
 */
function mayBelongToText(sentence: Sentence, end: number, view: Viewpoint): boolean {
  const [last, next] = [sentence.key(end - 1), sentence.key(end)];
  if (next === '' || sentence.markBefore(end) !== '') return false;
  const isPlainWord = last.length > 4 ? zoneCalled(last, view.zone) !== undefined : /^(sun|sat|may)$/.test(last);
  return next === 'of' || (isPlainWord && !/^(for|to|until|till|from|at|\d.*)$/.test(next));
}

export function timePart(view: Viewpoint): Part<TimeWords> {
  const cache = new WeakMap<Sentence, Map<number, PartMatch<TimeWords> | undefined>>();
  const read: Part<TimeWords> = (sentence, at) => {
    for (let most = MOST_WORDS; most > 0; ) {
      const found = sentence.longest(at, most, (keys) => readTimeWords(keys, view));
      if (!found) break;
      if (!mayBelongToText(sentence, found.end, view))
        return { value: { ...found.value, words: sentence.typed(at, found.end) }, end: found.end };
      most = found.end - at - 1;
    }
    return undefined;
  };
  // Results are cached, since the same positions are parsed again for every candidate name.
  return (sentence, at) => {
    const own = cache.get(sentence) ?? new Map();
    cache.set(sentence, own);
    if (!own.has(at)) own.set(at, read(sentence, at));
    return own.get(at);
  };
}

export const durationPart: Part<number> = (sentence, at) =>
  sentence.longest(at, MOST_WORDS, (keys) => readDuration(keys) ?? undefined);

/** Makes a `checkText` that asks if the free text begins with a time: "close 3 tomorrow" must not close it today. */
export function beginsWithTime(view: Viewpoint): (sentence: Sentence, at: number) => [] | undefined {
  const time = timePart(view);
  return (sentence, at) => {
    const found = time(sentence, at);
    return (found && found.value.start?.exact !== view.now) || LOOSE_TIME(sentence, at) ? [] : undefined;
  };
}

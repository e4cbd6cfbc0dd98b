import { distance } from 'fastest-levenshtein';
import { MINUTES_A_DAY, type Repeat } from '../../episodes/turns.js';
import { WEEKDAYS } from '../../insight/repeat-words.js';
import { MINUTE } from '../../runtime/clock.js';
import { unique } from '../../runtime/collections.js';
import type { Moment } from '../../text/moments.js';
import type { Part, PartMatch, Sentence } from './sentence.js';
import { mergedTimes } from './shelf-times.js';
import { POLITE } from './small-words.js';
import type { TimeWords } from './times.js';

/** Parses the words that make a shelf repeat. Each period of a repeating shelf is called a turn. */

export interface RepeatWords {
  /** The days on which a turn begins, from 1 for Monday. Empty for "weekly", which takes the day of the start time. */
  days: number[];
  /** The words say "night" or "evening". */
  isNightly: boolean;
}

const MOST_WORDS = 16;
const EVERY_DAY = [1, 2, 3, 4, 5, 6, 7];
const NOON = MINUTES_A_DAY / 2;
const SETS_OF_DAYS: [RegExp, number[]][] = [
  [/^(day|night|evening|morning|afternoon)s?$/, EVERY_DAY],
  [/^(week|work|working) ?(day|night)s?$/, [1, 2, 3, 4, 5]],
  [/^weekends?$/, [6, 7]],
];
const DAY_WORD = /^(mon|tue|wed|thu|fri|sat|sun)(s|r|rs|nes|ur)?(days?)?$/;
/** Repeat words that could also describe what follows, as in "daily inspection". */
export const ADJECTIVE = /^(daily|nightly|weekly|everyday)$/;
const SPELLINGS = [
  ...['daily', 'nightly', 'weekly', 'everyday', 'every', 'weekdays', 'weeknights', 'weekends', 'workdays'],
  ...WEEKDAYS.map((name) => `${name.toLowerCase()}s`),
];
/** Days written as initials, such as "M-F", "Tu/Th" and "MWF". */
const DAY_LETTERS = /^(mo?|tu?|we?|th|fr?|sa?|su)([-/](mo?|tu?|we?|th|fr?|sa?|su))+$|^(?=...)m?t?w?(th)?f?$/;
const ALWAYS = /^(always|24\/7|(7|seven) (days|nights) (a|per) week)$/;

function dayCalled(word: string): number | undefined {
  const stem = word.match(DAY_WORD)?.[1];
  return stem === undefined ? undefined : WEEKDAYS.findIndex((name) => name.toLowerCase().startsWith(stem)) + 1;
}

/** The day numbers for words such as "weekday", "Monday and Thursday" or "Mon-Fri". */
function readDays(text: string): number[] | undefined {
  const set = SETS_OF_DAYS.find(([words]) => words.test(text))?.[1];
  if (set) return set;
  const items = text.replace(/ ?- ?| (to|through|thru) /g, '-').split(/ and | & |[ /]/);
  const days = items.flatMap((item) => {
    const ends = item.split('-').map(dayCalled);
    const [first, last] = [ends[0], ends.at(-1)];
    if (first === undefined || last === undefined || ends.length > 2) return [undefined];
    return Array.from({ length: ((last - first + 7) % 7) + 1 }, (_, step) => ((first - 1 + step) % 7) + 1);
  });
  return days.every((day) => day !== undefined) ? unique(days).sort() : undefined;
}

function readRepeatWords(typed: string): RepeatWords | undefined {
  const text = typed.replace(/^(all day|repeat(s|ing)?|recurring) | all day$/g, '');
  const [, named = text, excepted] = text.match(/^(.+?) (?:except|but|but not)(?: on)? (.+)$/) ?? [];
  if (/^(weekly|(every|each) week)$/.test(text)) return { days: [], isNightly: false };
  const listed = ADJECTIVE.test(named)
    ? 'day'
    : named.replace(/^(every|each|on) /, '').replace(/(?<=day|\b[a-z]{3}) nights?$/, '');
  const recurs = ADJECTIVE.test(named) || /^(every|each) |(\w+day|night|weekend)s\b/.test(named);
  const [days, spared] = [recurs ? readDays(listed) : undefined, excepted === undefined ? [] : readDays(excepted)];
  const left = days?.filter((day) => !spared?.includes(day)) ?? [];
  return spared && left.length > 0 ? { days: left, isNightly: /night|evening/.test(named) } : undefined;
}

/** With `time`, a word such as "daily" counts only if no reason runs on from it. */
export function repeatPart(time?: Part<TimeWords>): Part<RepeatWords> {
  const endsClause = (sentence: Sentence, at: number): boolean =>
    at === sentence.length ||
    sentence.markBefore(at) !== '' ||
    sentence.isQuoted(at) ||
    /^(for|because|during|while|due)$/.test(sentence.key(at)) ||
    (time?.(sentence, at) ?? POLITE(sentence, at)) !== undefined;
  return (sentence, at): PartMatch<RepeatWords> | undefined => {
    const found = sentence.longest(at, MOST_WORDS, readRepeatWords);
    const mayBeReason =
      time && found && ADJECTIVE.test(sentence.keys(at, found.end)) && !endsClause(sentence, found.end);
    return mayBeReason ? undefined : found;
  };
}

/** One letter wrong, two swapped, or vowels left out. The first letter must be right, or "very" would be "every". */
function isMisspellingOf(key: string, word: string): boolean {
  const swaps = Array.from(key.slice(1), (next, at) => `${key.slice(0, at)}${next}${key[at]}${key.slice(at + 2)}`);
  const isShortened = new RegExp(`^${word.replace(/[aeiou]/g, '$&?')}$`).test(key);
  return key[0] === word[0] && (distance(key, word) <= 1 || swaps.includes(word) || isShortened);
}

/** Corrects a mistyped or abbreviated repeat word, such as "dialy" or "M-F". Other words are returned as they are. */
export function correctRepeatWord(typed: string): string {
  const key = typed.replace('nite', 'night');
  if (SPELLINGS.includes(key) || readDays(key)) return key;
  if (!DAY_LETTERS.test(key)) return SPELLINGS.find((word) => isMisspellingOf(key, word)) ?? key;
  const dayOf = (letters: string): string =>
    WEEKDAYS.find((name) => name.toLowerCase().startsWith(letters))?.toLowerCase() ?? letters;
  return key.replace(/th|[a-z][aeour]?/g, (letters) => `/${dayOf(letters)}`).replace(/(^|[-/])\//g, '$1');
}

/** Parses words that may be meant as a repeat, although mistyped or lacking "every". The value is the right wording. */
export const looseRepeatPart: Part<string> = (sentence, at) =>
  sentence.longest(at, MOST_WORDS, (keys) => {
    const text = ALWAYS.test(keys) ? 'daily' : keys.split(' ').map(correctRepeatWord).join(' ');
    if (readRepeatWords(text)) return text;
    const isSeveralDays = !SETS_OF_DAYS.some(([words]) => words.test(text)) && (readDays(text)?.length ?? 0) > 1;
    return isSeveralDays ? `every ${text}` : undefined;
  });

/** The minutes after midnight that a time could mean. "06:00" and "10:00" are 24-hour times; "6:00" may be AM or PM. */
function possibleMinutesOf({ clock }: Moment): number[] {
  const minutes = clock?.isPadded ? clock.minutes.slice(0, 1) : (clock?.minutes ?? []);
  return unique(minutes.map((own) => own % MINUTES_A_DAY));
}

/**
 * The weekday that a moment names, from 1 for Monday. Undefined if it names no day, and null for a date or the like.
 */
function weekdayOf({ day }: Moment): number | null | undefined {
  if (!day) return undefined;
  return day.cycle === 'week' && 'day' in (day.length as object) ? (day.starts[0]?.weekday ?? null) : null;
}

/** Every repeat that the words could mean. Empty if they give a date, another zone, or only one end of a turn. */
export function possibleRepeats({ days: named, isNightly }: RepeatWords, words: TimeWords[], zone: string): Repeat[] {
  if (words.length === 0) return named.length > 0 && !isNightly ? [{ days: named, start: 0, end: MINUTES_A_DAY }] : [];
  const { start, end, length } = mergedTimes(words) ?? {};
  if (!start || [start, end].some((one) => (one?.zone ?? zone) !== zone)) return [];
  const [firstDay, lastDay] = [weekdayOf(start), end && weekdayOf(end)];
  const days = named.length === 0 && firstDay ? [firstDay] : named;
  const hasStrayDay = (named.length > 0 && firstDay !== undefined) || (lastDay !== undefined && days.length > 1);
  if (days.length === 0 || lastDay === null || hasStrayDay) return [];
  const possibleStarts = possibleMinutesOf(start);
  // "Friday night from 1am" may begin on the Saturday.
  const isInDoubt = possibleStarts.length > 1 || days.length < EVERY_DAY.length;
  const starts = possibleStarts.filter((minutes) => !(isNightly && isInDoubt) || minutes >= NOON);
  if (length !== undefined)
    return starts.map((from) => ({ days, start: from, end: from + length / MINUTE, isFixedLength: true }));
  const daysOn = lastDay ? (lastDay - (days[0] as number) + 7) % 7 : 0;
  const all = starts.flatMap((from) =>
    possibleMinutesOf(end ?? {}).map((minutes) => {
      const to = minutes + daysOn * MINUTES_A_DAY;
      return { days, start: from, end: to > from ? to : to + MINUTES_A_DAY * (lastDay ? 7 : 1) };
    }),
  );
  // In "8pm until 5" and "1 to 3pm", the hour without AM or PM is the nearer one.
  const short = all.filter((one) => one.end - one.start <= NOON);
  return short.length > 0 ? short : all;
}

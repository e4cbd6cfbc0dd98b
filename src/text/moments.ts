import { casual } from 'chrono-node/en';
import type { DateTime, DurationLike } from 'luxon';
import { DAY, type Period } from '../runtime/clock.js';
import { readDuration } from './durations.js';
import { inZone, type Viewpoint } from './times.js';

/**
 * Parses all typed dates and times, from lower-case text. chrono-node parses dates. The time of day and its zone are
 * parsed here, since chrono silently picks one meaning of "2:30", and takes words such as "get" and "cat" for zones.
 */

/** A day, or a longer part of the calendar such as a week or a month. */
interface Day {
  /** Its first minute. There are two where the words could mean either of two days. */
  starts: DateTime[];
  length: DurationLike;
  /** How often it recurs, if the words do not say which one is meant: `week` for "Friday". */
  cycle?: 'day' | 'week' | 'month' | 'year';
}

interface Clock {
  /** Minutes after midnight. "2:30" has two meanings, and the 24-hour one is first. */
  minutes: number[];
  /** It was typed as a bare number, which may not be a time at all. */
  isBare: boolean;
  /** It was typed with four digits, as 24-hour times are: "10:00". */
  isPadded: boolean;
}

export interface Moment {
  day?: Day;
  clock?: Clock;
  /** The hours of a part of the day, such as the evening. Hours past 24 are on the next day. */
  hours?: [from: number, to: number];
  zone?: string;
  /** For "now", "in 2 hours" or a full timestamp. */
  exact?: number;
  /** The day follows the time, as in "2pm to 4pm tomorrow", so it may apply to the start of a range too. */
  isDayLast?: boolean;
}

const LONGEST_TEXT = 80;
const HALF_DAY = 12 * 60;
/** Until this hour, a night shift's "tomorrow" may be the day that has already begun. */
const SMALL_HOURS = 5;

const PARTS_OF_DAY: Record<string, [number, number]> = {
  morning: [6, 12],
  afternoon: [12, 18],
  evening: [18, 24],
  night: [18, 30],
};

const AMERICAN_ZONES: [RegExp, string][] = [
  [/^(eastern|e[sd]?t)$/, 'America/New_York'],
  [/^(central|c[sd]?t)$/, 'America/Chicago'],
  [/^(mountain|m[sd]?t)$/, 'America/Denver'],
  [/^(pacific|p[sd]?t)$/, 'America/Los_Angeles'],
];
const OTHER_ZONES: [RegExp, string][] = [
  [/^(utc|gmt|z|zulu)$/, 'UTC'],
  [/^bst$/, 'Europe/London'],
  [/^ces?t$/, 'Europe/Berlin'],
  [/^ees?t$/, 'Europe/Athens'],
  [/^jst$/, 'Asia/Tokyo'],
  [/^ae[sd]t$/, 'Australia/Sydney'],
];

const WEEKDAY = /\b(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b/;
const MONTH =
  /\b(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|(nov|dec)(ember)?)\b/;
const OTHER_DAY = /\b(today|tomorrow|tmrw?|yesterday|ago)\b|\d[/-]\d|\d\.\d+\.\d/;
const CLOCK = /^(?:at |@ ?)?(\d{1,2}?)(?:([:.]?)(\d\d)(?::\d\d)?)?(?: ?([ap])\.?m\.?|([ap])| (o'?clock|hours|hrs))?$/;

export function zoneCalled(word: string, plantZone: string): string | undefined {
  if (word === 'local') return plantZone;
  // "Eastern" and "CST" are other zones in Australia and China.
  const known = /^(Asia|Australia)\//.test(plantZone) ? OTHER_ZONES : [...AMERICAN_ZONES, ...OTHER_ZONES];
  return known.find(([pattern]) => pattern.test(word))?.[1];
}

/** Whether the word is any zone's abbreviation, such as "cat". */
export function mayBeZone(word: string): boolean {
  return /^[a-z]{2,4}t$/.test(word) && casual.parse(`1:00 ${word}`)[0]?.start.isCertain('timezoneOffset') === true;
}

export function readClock(text: string): Clock | undefined {
  if (/^(at )?(12 )?(noon|midday)$/.test(text)) return { minutes: [HALF_DAY], isBare: false, isPadded: false };
  if (/^(at )?(12 )?midnight$/.test(text)) return { minutes: [0, 2 * HALF_DAY], isBare: false, isPadded: false };
  const [, digits, separator, minuteDigits, longHalf, shortHalf, unit] = text.match(CLOCK) ?? [];
  if (digits === undefined) return undefined;
  const [hour, minute, half] = [Number(digits), Number(minuteDigits ?? 0), longHalf ?? shortHalf];
  // "101a" is more likely P-101A.
  if (shortHalf && separator === '') return undefined;
  const isMilitary = separator === '' && digits.length === 2;
  const minutes = hour * 60 + minute;
  if (minute > 59 || minutes > 2 * HALF_DAY || (unit?.startsWith('h') && !isMilitary)) return undefined;
  const isBare = !half && !unit && separator !== ':';
  const isPadded = digits.length === 2 && minuteDigits !== undefined;
  if (half && hour > 12) return half === 'p' ? { minutes: [minutes], isBare, isPadded } : undefined;
  if (half) return { minutes: [(minutes % HALF_DAY) + (half === 'p' ? HALF_DAY : 0)], isBare, isPadded };
  const is24Hour = isMilitary || hour > 12 || digits.startsWith('0');
  return { minutes: is24Hour ? [minutes] : [minutes, (minutes + HALF_DAY) % (2 * HALF_DAY)], isBare, isPadded };
}

function readSpan(text: string, today: DateTime): Day | undefined {
  const [, which = '', span] =
    text.match(/^(?:(this|last|previous|next) |the )?(week(?:end)?|month|quarter|year)$/) ?? [];
  const steps = { last: -1, previous: -1, next: 1 }[which] ?? 0;
  if (span === 'weekend') {
    const saturday = today.startOf('week').plus({ days: 5, weeks: steps });
    return { starts: [saturday], length: { days: 2 }, cycle: steps === 0 ? 'week' : undefined };
  }
  if (span === undefined || which === '') return undefined;
  const unit = span as 'week' | 'month' | 'quarter' | 'year';
  return { starts: [today.startOf(unit).plus({ [unit]: steps })], length: { [unit]: 1 } };
}

function readDay(typed: string, { now, zone }: Viewpoint): Day | undefined {
  const text = typed.replace(/^on /, '');
  const here = inZone(now, zone);
  const today = here.startOf('day');
  // Only up to the 28th, which every month has.
  const date = Number(text.match(/^the ([1-9]|1\d|2[0-8])(?:st|nd|rd|th)$/)?.[1]);
  if (date) return { starts: [today.set({ day: date })], length: { day: 1 }, cycle: 'month' };
  const span = readSpan(text, today);
  if (span || ![WEEKDAY, MONTH, OTHER_DAY].some((words) => words.test(text))) return span;
  const [found] = casual.parse(text, { instant: new Date(now), timezone: here.offset });
  if (!found || found.end || found.text !== text || found.start.isCertain('hour')) return undefined;
  const parts = found.start;
  const unit = parts.isCertain('day') || parts.isCertain('weekday') ? 'day' : 'month';
  const [year, month, day] = (['year', 'month', 'day'] as const).map((part) => parts.get(part) ?? 1);
  const start = today.set({ year, month, day }).startOf(unit);
  const length = { [unit]: 1 };
  if (/^next /.test(text) && WEEKDAY.test(text) && start.minus({ weeks: 1 }) > today)
    return { starts: [start, start.minus({ weeks: 1 })], length };
  if (/^(tomorrow|tmrw?)$/.test(text) && here.hour < SMALL_HOURS) return { starts: [start, today], length };
  if (parts.isCertain('year') || /\b(last|next|ago)\b/.test(text)) return { starts: [start], length };
  return { starts: [start], length, cycle: parts.isCertain('month') ? 'year' : 'week' };
}

function readExact(text: string, { now }: Viewpoint): number | undefined {
  if (/^(right )?now$/.test(text)) return now;
  const [, ahead, fromNow, ago] = text.match(/^(?:in (.+)|(.+) from now|(.+) ago)$/) ?? [];
  const length = readDuration(ahead ?? fromNow ?? ago ?? '');
  // "2 days ago" is that whole day.
  if (length !== null) return ago ? (length < DAY ? now - length : undefined) : now + length;
  const isTimestamp = /^\d{4}-\d\d-\d\d[t ]\d\d:\d\d(:[\d.]+)? ?(z|[+-]\d\d:?\d\d)$/.test(text);
  return (isTimestamp && casual.parseDate(text.toUpperCase())?.getTime()) || undefined;
}

/** A day, a time, or both in either order. */
function readDayAndClock(text: string, view: Viewpoint): Moment | undefined {
  const [day, clock] = [readDay(text, view), readClock(text)];
  if (day || clock) return day ? { day } : { clock };
  const words = text.replace(/^(\d{4}-\d\d-\d\d)t/, '$1 ').split(' ');
  for (let split = 1; split < words.length; split++) {
    const [first, last] = [words.slice(0, split).join(' '), words.slice(split).join(' ')];
    for (const [clockWords, dayWords] of [
      [last, first],
      [first, last],
    ] as const) {
      const clock = readClock(clockWords);
      const day = clock && readDay(dayWords, view);
      if (day) return { day, clock, isDayLast: dayWords === last };
    }
  }
  return undefined;
}

/** The meaning of a time that fits a part of the day, as in "2 at night". A night runs on past midnight. */
function clockWithin(clock: Clock, [from, to]: [number, number]): Clock | undefined {
  const minutes = [...clock.minutes, ...clock.minutes.map((own) => own + 2 * HALF_DAY)].find(
    (own) => own >= (from - SMALL_HOURS) * 60 && own <= (to + 2) * 60 && (from === 6 || own >= HALF_DAY),
  );
  return minutes === undefined ? undefined : { ...clock, minutes: [minutes], isBare: false };
}

function readWithPartOfDay(typed: string, view: Viewpoint): Moment | undefined {
  const isNightOn = inZone(view.now, view.zone).hour < SMALL_HOURS;
  const text = typed
    .replace(/\bthis (?=morning|afternoon|evening)/, 'today ')
    .replace(/\btonight\b/, isNightOn ? 'yesterday night' : 'today night')
    .replace(/\blast (?=evening|night)/, 'yesterday ')
    .replace(/\bovernight\b/, 'night');
  const [phrase, part] = text.match(/\b(?:(?:in )?the |at )?(morning|afternoon|evening|night)\b/) ?? [];
  if (!phrase || !part) return readDayAndClock(text, view);
  const hours = PARTS_OF_DAY[part] as [number, number];
  const rest = text.replace(phrase, '').replace(/ +/g, ' ').trim();
  const moment = rest === '' ? {} : readDayAndClock(rest, view);
  if (!moment?.clock) return moment && { ...moment, hours };
  const clock = clockWithin(moment.clock, hours);
  return clock && { ...moment, clock };
}

/** Parses a date, a time or both. Undefined unless every word of `text` is understood. */
export function readMoment(text: string, view: Viewpoint): Moment | undefined {
  if (text.length > LONGEST_TEXT) return undefined;
  const exact = readExact(text, view);
  if (exact !== undefined) return { exact };
  const [, before, word = ''] = text.match(/^(.+?) (\w+)(?: time)?$/) ?? [];
  const zone = zoneCalled(word, view.zone);
  if (before === undefined || zone === undefined) return readWithPartOfDay(text, view);
  const moment = readWithPartOfDay(before, view);
  return moment?.clock && { ...moment, zone };
}

function periodsOn(start: DateTime, { day, clock, hours, zone }: Moment): Period[] {
  const midnight = zone ? start.setZone(zone, { keepLocalTime: true }) : start;
  const at = (minutes: number): number =>
    midnight
      .plus({ days: Math.floor(minutes / (2 * HALF_DAY)) })
      .set({ hour: Math.floor(minutes / 60) % 24, minute: minutes % 60 })
      .toMillis();
  if (clock) {
    const meant = day && clock.isPadded ? clock.minutes.slice(0, 1) : clock.minutes;
    return meant.map((minutes) => ({ from: at(minutes), to: at(minutes) }));
  }
  if (hours) return [{ from: at(hours[0] * 60), to: at(hours[1] * 60) }];
  return [{ from: start.toMillis(), to: start.plus(day?.length ?? {}).toMillis() - 1 }];
}

/**
 * The periods that a moment could mean, the most literal first. For one that recurs, such as "Friday", `side` chooses
 * the last to have begun by `pivot`, or the next to begin after it.
 */
export function placeMoment(moment: Moment, side: 'last' | 'next', pivot: number, zone: string): Period[] {
  if (moment.exact !== undefined) return [{ from: moment.exact, to: moment.exact }];
  const { starts, cycle } = moment.day ?? { starts: [inZone(pivot, zone).startOf('day')], cycle: 'day' };
  if (cycle === undefined) return starts.flatMap((start) => periodsOn(start, moment));
  const first = starts[0] as DateTime;
  const nearest = Math.round(inZone(pivot, zone).diff(first, `${cycle}s`).get(`${cycle}s`));
  const cycles = [-2, -1, 0, 1, 2].map((step) => periodsOn(first.plus({ [cycle]: nearest + step }), moment));
  return (cycles[0] as Period[]).flatMap((_, meaning) => {
    const own = cycles.map((periods) => periods[meaning] as Period);
    return (side === 'next' ? own.find(({ from }) => from > pivot) : own.findLast(({ from }) => from <= pivot)) ?? [];
  });
}

/** Two moments, with `joint` between them. */
export function readRange(typed: string, view: Viewpoint, joint: RegExp): [Moment, Moment] | undefined {
  // In "June 1-5" the 5 is a day.
  const text = MONTH.test(typed) ? typed.replace(/^([a-z]+) (\d\d?)(?: ?- ?| to )(\d\d?)$/, '$1 $2 to $1 $3') : typed;
  for (const { index, 0: word } of text.matchAll(joint)) {
    const first = readMoment(text.slice(0, index), view);
    const last = first && readMoment(text.slice(index + word.length), view);
    if (last) return [first, last];
  }
  return undefined;
}

import { casual, type ParsedResult } from 'chrono-node/en';
import { DateTime } from 'luxon';
import type { Period } from '../runtime/clock.js';
import { formatDuration, readDuration } from './durations.js';
import { formatTime, inZone, type Viewpoint } from './times.js';

/** Dates and times in words, in the plant's time. chrono reads the words, and luxon places them in the zone. */

/** A length of time that ends with the newest result, or a stretch of the calendar. */
export type When = number | Period;

type Unit = 'minute' | 'day' | 'week' | 'month' | 'year';

interface Moment {
  start: DateTime;
  /** How much the words name: "December 18" is a day. */
  unit: Unit;
}

const LONGEST_TEXT = 80;
const NIGHT_HOURS = { from: 18, to: 6 };

/** What comes round again, if the words do not say which one. */
function cycleOf(parts: ParsedResult['start']): Unit | undefined {
  if (parts.isCertain('year')) return undefined;
  if (parts.isCertain('month')) return 'year';
  return parts.isCertain('weekday') ? 'week' : 'day';
}

/** The whole text as one date or time. Of those that recur, it takes the last one begun, or the next to come. */
function readMoment(text: string, { now, zone }: Viewpoint, side: 'past' | 'future'): Moment | undefined {
  const here = inZone(now, zone);
  const [, which, span] = text.match(/^(this|last|next) (week|month|year)$/i) ?? [];
  if (which && span) {
    const unit = span.toLowerCase() as Unit;
    return {
      start: here.startOf(unit).plus({ [unit]: ['last', 'this', 'next'].indexOf(which.toLowerCase()) - 1 }),
      unit,
    };
  }
  if (text.length > LONGEST_TEXT) return undefined;
  const [found] = casual.parse(text, { instant: new Date(now), timezone: here.offset });
  if (!found || found.end || found.text.replace(/^(at|on) /i, '') !== text.replace(/^(at|on) /i, '')) return undefined;
  const parts = found.start;
  const [year, month, day, hour, minute] = (['year', 'month', 'day', 'hour', 'minute'] as const).map(
    (part) => parts.get(part) ?? 0,
  );
  const hasTime = parts.isCertain('hour') || /morning|noon|evening|night/i.test(text);
  const unit = hasTime ? 'minute' : parts.isCertain('day') || parts.isCertain('weekday') ? 'day' : 'month';
  const exact = parts.isCertain('timezoneOffset')
    ? inZone(parts.date().getTime(), zone)
    : DateTime.fromObject({ year, month, day, hour, minute }, { zone });
  let start = exact.startOf(unit);
  const cycle = /\b(last|next|ago|today|tonight)\b/i.test(text) ? undefined : cycleOf(parts);
  if (cycle && side === 'past' && start > here) start = start.minus({ [cycle]: 1 });
  if (cycle && side === 'future' && start <= here) start = start.plus({ [cycle]: 1 });
  return start.isValid ? { start, unit } : undefined;
}

/** A time still to come, such as "tomorrow 6am". A day alone is its first minute. */
export function readFutureTime(text: string, view: Viewpoint): number | undefined {
  return readMoment(text, view, 'future')?.start.toMillis();
}

const endOf = ({ start, unit }: Moment): number => (unit === 'minute' ? start : start.endOf(unit)).toMillis();

/** "6h", "yesterday", "last week", "2026-12-18", "since Monday" or "Dec 1 to Dec 5". It may lie in the future. */
export function readWhen(typed: string, view: Viewpoint): When | undefined {
  const text = typed.replace(/^(for|over|in|during) (the )?/i, '');
  const duration = readDuration(text.replace(/^(last|past) (?=\d)/i, '').replace(/^(last (?=hour|day)|past )/i, '1 '));
  if (duration !== null) return duration;
  if (/^(last night|overnight)$/i.test(text)) {
    const today = inZone(view.now, view.zone).startOf('day');
    return {
      from: today.minus({ days: 1 }).set({ hour: NIGHT_HOURS.from }).toMillis(),
      to: today.set({ hour: NIGHT_HOURS.to }).toMillis(),
    };
  }
  const [, lead, first = text, last] =
    text.match(/^(since |from |between )?(.+?)(?: (?:to|until|till|through|and|-|–) (.+))?$/i) ?? [];
  const from = readMoment(first, view, 'past');
  if (!from) return undefined;
  const start = from.start.toMillis();
  if (last === undefined) return { from: start, to: lead || from.unit === 'minute' ? view.now : endOf(from) };
  const [past, next] = [readMoment(last, view, 'past'), readMoment(last, { ...view, now: start }, 'future')];
  // In "yesterday 6am to 2pm", the end is the first after the start. "Monday to yesterday" counts from now.
  const to = /today|yesterday|now|ago|last|this/i.test(last) ? past : next;
  return to && { from: start, to: endOf(to) };
}

export function describePeriod({ from, to }: Period, view: Viewpoint): string {
  return `${formatTime(from, view)} to ${formatTime(to, view)}`;
}

export function describeWhen(when: When, view: Viewpoint): string {
  return typeof when === 'number' ? formatDuration(when) : describePeriod(when, view);
}

/** As a button's command gives it, which must mean the same period whenever it is clicked. */
export function spellWhen(when: When, zone: string): string {
  if (typeof when === 'number') return formatDuration(when).replace(/ /g, '');
  const spell = (at: number): string => inZone(at, zone).toFormat("yyyy-MM-dd'T'HH:mmZZ");
  return `${spell(when.from)} to ${spell(when.to)}`;
}

export function periodEnding(when: When, end: number): Period {
  return typeof when === 'number' ? { from: Math.max(0, end - when), to: end } : when;
}

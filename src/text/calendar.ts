import type { Period } from '../runtime/clock.js';
import { formatDuration, readDuration } from './durations.js';
import { type Moment, placeMoment, readMoment, readRange } from './moments.js';
import { formatTime, inZone, type Viewpoint } from './times.js';

/** The periods that questions ask about, in the plant's time. */

/** A duration in milliseconds, which `periodEnding` turns into a period, or a fixed period of the calendar. */
export type When = number | Period;

const RANGE_JOINT = / (?:to|until|till|through|thru|and) | ?- ?/g;

/** "6h", "the last 2 months" or "past week". "last week" without "the" is a calendar week, and is not read here. */
function readLength(text: string, { now, zone }: Viewpoint): number | null {
  const amount = text
    .replace(/^(the )?(last|past|previous) (?=\S+ \S|\d)/, '')
    .replace(/^(the last |(the )?past |last (?=hour|day))/, '1 ')
    .replace(/^(a )?few /, '3 ')
    .replace(/^(week|month)ly$/, '1 $1');
  const length = readDuration(amount);
  if (length === null || !/mo(nths?|s)?$/.test(amount)) return length;
  const months = length / (readDuration('1 month') as number);
  return now - inZone(now, zone).minus({ months }).toMillis();
}

/** The most recent period that a moment can mean. A question takes the likeliest meaning, and its answer states it. */
function lastBegun(moment: Moment, { now, zone }: Viewpoint): Period | undefined {
  const periods = placeMoment(moment, 'last', now, zone);
  return moment.day || moment.clock?.isPadded ? periods[0] : periods.toSorted((a, b) => b.from - a.from)[0];
}

/** "6h", "yesterday", "last week", "2026-12-18", "since Monday" or "Dec 1 to Dec 5". It may lie in the future. */
export function readWhen(typed: string, view: Viewpoint): When | undefined {
  const text = typed.toLowerCase().replace(/^(for|over|in|during|within|from|between) /, '');
  const rest = text.replace(/^since /, '');
  const length = readLength(rest, view);
  if (length !== null) return length;
  const isOpenEnded = rest !== text || /^from /i.test(typed);
  const alone = readMoment(rest, view);
  if (alone) {
    const isNoPeriod = alone.exact === view.now || (alone.clock?.isBare && !alone.day && !isOpenEnded);
    const period = isNoPeriod ? undefined : lastBegun(alone, view);
    return period && (isOpenEnded || period.to === period.from ? { from: period.from, to: view.now } : period);
  }
  const [first, last] = readRange(rest, view, RANGE_JOINT) ?? [];
  if (!first || !last || (first.clock?.isBare && last.clock?.isBare && !first.day)) return undefined;
  const start = lastBegun({ ...first, day: first.day ?? (last.isDayLast ? last.day : undefined) }, view);
  const [end] = start ? placeMoment(last, 'next', start.from, view.zone).sort((a, b) => a.from - b.from) : [];
  return start && end && { from: start.from, to: end.to };
}

export function describePeriod({ from, to }: Period, view: Viewpoint): string {
  return `${formatTime(from, view)} to ${formatTime(to, view)}`;
}

export function describeWhen(when: When, view: Viewpoint): string {
  return typeof when === 'number' ? formatDuration(when) : describePeriod(when, view);
}

/** A time with its offset, for a button's command. */
export function timeForCommand(at: number, zone: string): string {
  return inZone(at, zone).toFormat("yyyy-MM-dd'T'HH:mmZZ");
}

/** A period as text for a button's command, which must mean the same whenever the button is clicked. */
export function whenForCommand(when: When, zone: string): string {
  if (typeof when === 'number') return formatDuration(when).replace(/ /g, '');
  return `${timeForCommand(when.from, zone)} to ${timeForCommand(when.to, zone)}`;
}

export function periodEnding(when: When, end: number): Period {
  return typeof when === 'number' ? { from: Math.max(0, end - when), to: end } : when;
}

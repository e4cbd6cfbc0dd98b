import { DateTime } from 'luxon';

interface TimeTick {
  at: number;
  lines: string[];
}

/** A stretch of axis, in pixels. */
export interface TickRoom {
  width: number;
  /** How far a label may stick out past each end. */
  overhang: [number, number];
  measure(lines: string[]): number;
}

interface Step {
  unit: keyof typeof LENGTH;
  count: number;
}

const LENGTH = { second: 1e3, minute: 6e4, hour: 36e5, day: 864e5, month: 30.44 * 864e5, year: 365.25 * 864e5 };
const STEPS: Step[] = [
  ...stepsOf('second', [1, 2, 5, 10, 15, 30]),
  ...stepsOf('minute', [1, 2, 5, 10, 15, 30]),
  ...stepsOf('hour', [1, 2, 3, 4, 6, 12]),
  ...stepsOf('day', [1, 2, 3, 7, 14]),
  ...stepsOf('month', [1, 2, 3, 4, 6]),
  ...stepsOf('year', [1, 2, 5, 10, 20, 50, 100, 1000, 10_000]),
];
const LABEL_GAP = 26;
const NARROWEST_PITCH = 80;
/** Days from the epoch to Monday 5 January 1970, so that weekly ticks fall on Mondays. */
const FIRST_MONDAY = 4;

function stepsOf(unit: Step['unit'], counts: number[]): Step[] {
  return counts.map((count) => ({ unit, count }));
}

export function localTime(at: number, zone: string): DateTime {
  return DateTime.fromMillis(at, { zone, locale: 'en-US' });
}

/** The finest round local times whose labels do not touch. */
export function timeTicks(from: number, to: number, zone: string, room: TickRoom): TimeTick[] {
  const xOf = (at: number): number => ((at - from) / (to - from)) * room.width;
  const half = (tick: TimeTick): number => room.measure(tick.lines) / 2;
  const isWhole = (tick: TimeTick): boolean =>
    xOf(tick.at) - half(tick) >= -room.overhang[0] && xOf(tick.at) + half(tick) <= room.width + room.overhang[1];
  const isClear = (tick: TimeTick, before: TimeTick | undefined): boolean =>
    !before || xOf(tick.at) - xOf(before.at) >= half(tick) + half(before) + LABEL_GAP;

  let fallback: TimeTick[] = [];
  for (const step of STEPS) {
    if (xOf(from + step.count * LENGTH[step.unit]) < Math.min(NARROWEST_PITCH, room.width / 4)) continue;
    let times = roundTimes(from, to, zone, step);
    let ticks = labelled(times, step);
    // Dropping the first tick moves its date to the next one, which may then stick out in turn.
    while (!ticks.every(isWhole)) {
      const cut = ticks.findIndex((tick) => !isWhole(tick));
      times = times.toSpliced(cut, 1);
      ticks = labelled(times, step);
    }
    if (ticks.length === 0) break;
    if (ticks.every((tick, index) => isClear(tick, ticks[index - 1]))) return ticks;
    const middle = Math.floor(times.length / 2);
    fallback = labelled(times.slice(middle, middle + 1), step);
  }
  return fallback;
}

function roundTimes(from: number, to: number, zone: string, { unit, count }: Step): DateTime[] {
  const times: DateTime[] = [];
  if (LENGTH[unit] < LENGTH.day) {
    // Walks real time and reads the wall clock, so skipped and repeated hours come out right.
    // Every zone's offset is a multiple of a quarter of an hour.
    const length = count * LENGTH[unit];
    const stride = Math.min(length, 15 * LENGTH.minute);
    const clock = localTime(from, zone).zone;
    for (let at = Math.ceil(from / stride) * stride; at <= to; at += stride) {
      if ((at + clock.offset(at) * LENGTH.minute) % length === 0) times.push(localTime(at, zone));
    }
    return times;
  }
  let time = localTime(from, zone).startOf(unit);
  while (time.toMillis() <= to) {
    const past = ((ordinalOf(time, unit) % count) + count) % count;
    if (past === 0 && time.toMillis() >= from) times.push(time);
    time = time.plus({ [unit]: count - past }).startOf(unit);
  }
  return times;
}

function ordinalOf(time: DateTime, unit: Step['unit']): number {
  if (unit === 'day') return Date.UTC(time.year, time.month - 1, time.day) / LENGTH.day - FIRST_MONDAY;
  return unit === 'month' ? time.month - 1 : time.year;
}

/** The second line appears on the first tick and wherever the day, the year or the clock changes. */
function labelled(times: DateTime[], { unit }: Step): TimeTick[] {
  return times.map((time, index) => {
    const before = times[index - 1];
    const at = time.toMillis();
    if (unit === 'year') return { at, lines: [time.toFormat('yyyy')] };
    if (unit === 'day' || unit === 'month') {
      const year = before?.year === time.year ? [] : [time.toFormat('yyyy')];
      return { at, lines: [time.toFormat(unit === 'day' ? 'd LLL' : 'LLL'), ...year] };
    }
    const clock = time.toFormat(unit === 'second' ? 'HH:mm:ss' : 'HH:mm');
    if (before?.ordinal !== time.ordinal) return { at, lines: [clock, time.toFormat('d LLL')] };
    return { at, lines: before.offset === time.offset ? [clock] : [clock, time.toFormat('ZZZZ')] };
  });
}

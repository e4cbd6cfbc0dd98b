import { HOUR, type Period } from '../runtime/clock.js';
import { inZone } from '../text/times.js';

/** A turn is one occurrence of a shelf that repeats. Turns follow the plant's wall clock. */

export const LONGEST_TURN_MS = 72 * HOUR;
export const MINUTES_A_DAY = 24 * 60;

export interface Repeat {
  /** The days on which a turn begins, from 1 for Monday. */
  days: number[];
  /** In minutes after that day's midnight. `end` may be on a later day. */
  start: number;
  end: number;
  /** The shelf was given a length and not an end time, so daylight saving does not change how long a turn lasts. */
  isFixedLength?: boolean;
}

/**
 * The turns that begin from a week before `at` to two weeks after, soonest first. Turns that touch, such as the two
 * days of a weekend, are merged.
 */
function turnsAround({ days, start, end, isFixedLength }: Repeat, at: number, zone: string): Period[] {
  const today = inZone(at, zone).startOf('day');
  const turns: Period[] = [];
  for (let offset = -8; offset <= 15; offset++) {
    if (!days.includes(today.plus({ days: offset }).weekday)) continue;
    const timeOf = (minutes: number): number =>
      today
        .plus({ days: offset + Math.floor(minutes / MINUTES_A_DAY) })
        .startOf('day')
        .set({ hour: Math.floor(minutes / 60) % 24, minute: minutes % 60 })
        .toMillis();
    const from = timeOf(start);
    const to = isFixedLength ? from + Math.round((end - start) * 60_000) : timeOf(end);
    const last = turns.at(-1);
    if (last && from <= last.to) last.to = to;
    else if (to > from) turns.push({ from, to });
  }
  return turns;
}

/** The turn that is under way at `at`, or else the next. It is cut to `LONGEST_TURN_MS`, even over a clock change. */
export function turnAt(repeat: Repeat, at: number, zone: string): Period {
  const turns = turnsAround(repeat, at, zone).map(({ from, to }) => ({
    from,
    to: Math.min(to, from + LONGEST_TURN_MS),
  }));
  return turns.find(({ to }) => to > at) as Period;
}

/** The length of the longest turn, in a week with no clock change. Turns of different repeats merge if they touch. */
export function longestTurn(...repeats: Repeat[]): number {
  const turns = repeats.flatMap((repeat) => turnsAround(repeat, 0, 'UTC')).sort((a, b) => a.from - b.from);
  const joined: Period[] = [];
  for (const turn of turns) {
    const last = joined.at(-1);
    if (last && turn.from <= last.to) last.to = Math.max(last.to, turn.to);
    else joined.push(turn);
  }
  return Math.max(...joined.map(({ from, to }) => to - from));
}

/**
 * The other shelves whose turns merge with `own`'s into one over `LONGEST_TURN_MS`, leaving out any that are not needed
 * for that. Empty if no turn is too long.
 */
export function joinedTooLong<Other extends { repeats: Repeat }>(own: Repeat, others: Other[]): Other[] {
  const isTooLong = (some: Other[]): boolean =>
    longestTurn(own, ...some.map(({ repeats }) => repeats)) > LONGEST_TURN_MS;
  if (!isTooLong(others)) return [];
  let needed = others;
  for (const other of others) {
    const fewer = needed.filter((one) => one !== other);
    if (isTooLong(fewer)) needed = fewer;
  }
  return needed;
}

/** Whether two repeats have the same days and overlapping hours. */
export function overlaps(a: Repeat, b: Repeat): boolean {
  return a.days.join() === b.days.join() && a.start < b.end && b.start < a.end;
}

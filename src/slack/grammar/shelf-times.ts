import { DAY, HOUR, type Period } from '../../runtime/clock.js';
import { type Moment, placeMoment } from '../../text/moments.js';
import type { Viewpoint } from '../../text/times.js';
import type { TimeWords } from './times.js';

/** Works out the periods that a shelf's time words could mean. One sure period is acted on; others become buttons. */

export interface ShelfTimes {
  periods: Period[];
  /** False if the bot must ask even when there is only one period, as for "overnight". */
  isSure: boolean;
}

/** A start this recent means now, so "from 9 to 5", typed a little after nine, is for today. */
const JUST_BEGUN_MS = HOUR;
/** "Until 2:30" means the next 2:30 if that is this near (about a shift) or in the morning. Otherwise the bot asks. */
const NEAR_MS = 9 * HOUR;
/** The hours of the day to offer as a start, for words such as "8h tomorrow". */
const USUAL_STARTING_HOURS = [6, 8, 0];

const soonestFirst = (periods: Period[]): Period[] => periods.toSorted((a, b) => a.from - b.from);
const isExact = ({ clock, exact }: Moment): boolean => clock !== undefined || exact !== undefined;

/** Merges the time words into one start and one end or length. Undefined if either is given twice. */
export function mergedTimes(all: TimeWords[]): Omit<TimeWords, 'words'> | undefined {
  const starts = all.flatMap(({ start }) => start ?? []);
  const endings = all.filter(({ end, length }) => end !== undefined || length !== undefined);
  const [day, ...others] = starts.filter((one) => one.day !== undefined || one.exact !== undefined);
  const [time, ...more] = starts.filter((one) => isExact(one) || one.hours !== undefined);
  if (endings.length > 1 || others.length + more.length > 0) return undefined;
  return { ...endings[0], start: starts[0] && { ...time, day: day?.day } };
}

/**
 * The possible ends of a shelf that starts at `from`. "Until Friday" is its first minute, "through Friday" its last.
 */
function endsAfter(from: number, { end, length, isThrough }: Omit<TimeWords, 'words'>, zone: string): number[] {
  if (!end) return [from + (length ?? 0)];
  const endOf = ({ to }: Period): number => Math.ceil(to / 1000) * 1000;
  const meanings = placeMoment(end, 'next', from, zone);
  const times = meanings.map((own) => (isThrough && own.to > own.from ? endOf(own) : own.from));
  // On a Wednesday, "through Wednesday" is today's, and "until Wednesday" may be.
  const current = placeMoment(end, 'last', from, zone).find((own) => own.from <= from && from < own.to);
  if (current && !meanings.some((own) => own.from === current.from))
    return isThrough ? [endOf(current)] : [endOf(current), ...times];
  const nearest = Math.min(...times);
  const isClear = !end.day && (nearest === times[0] || nearest - from <= NEAR_MS);
  return isClear ? [nearest] : [...new Set(times)];
}

/** The periods for a start with no time of day, such as "tomorrow" or "tonight". */
function fromVagueStart(start: Moment, times: Omit<TimeWords, 'words'>, view: Viewpoint, isBare: boolean): ShelfTimes {
  const { now, zone } = view;
  const current = placeMoment(start, 'last', now, zone).filter(({ from, to }) => from <= now && now < to);
  const spans = current.length > 0 ? current : placeMoment(start, 'next', now, zone);
  if (times.end === undefined && times.length === undefined) {
    const whole = spans.map(({ from, to }) => ({ from, to: Math.ceil(to / 1000) * 1000 }));
    return { periods: [...whole, ...spans.map(({ from }) => ({ from: now, to: from }))], isSure: false };
  }
  const isWholeDays =
    !start.hours && (times.length === undefined ? !times.end?.clock || !!times.end.day : times.length % DAY === 0);
  const hours = isWholeDays || start.hours ? [0] : USUAL_STARTING_HOURS;
  const starts = current.length > 0 ? [now] : spans.flatMap(({ from }) => hours.map((hour) => from + hour * HOUR));
  const periods = starts.flatMap((from) => endsAfter(from, times, zone).map((to) => ({ from, to })));
  const isToday = current.length > 0 && start.day?.cycle === undefined;
  return { periods, isSure: isToday || (isWholeDays && current.length === 0 && (!isBare || times.end !== undefined)) };
}

function fromExactStart(start: Moment, times: Omit<TimeWords, 'words'>, { now, zone }: Viewpoint): ShelfTimes {
  const periodsFrom = (starts: Period[]): Period[] =>
    starts.flatMap(({ from }) => endsAfter(from, times, zone).map((to) => ({ from, to })));
  const recurs = start.exact === undefined && (start.day === undefined || start.day.cycle !== undefined);
  const all = periodsFrom([
    ...(recurs ? placeMoment(start, 'last', now, zone) : []),
    ...placeMoment(start, 'next', now, zone),
  ]);
  // In "1 to 3pm" the start is the last 1 o'clock before the end.
  const isShortest = (one: Period): boolean =>
    start.clock?.minutes.length !== 2 || !all.some(({ from, to }) => to === one.to && from > one.from && from < to);
  const possible = soonestFirst(all.filter(isShortest));
  if (!recurs) return { periods: possible, isSure: true };
  const coming = possible.filter(({ from }) => from > now);
  const begun = possible.filter(({ from, to }) => from <= now && now < to);
  const justBegun = begun.filter(({ from }) => now - from <= JUST_BEGUN_MS);
  if (justBegun.length > 0) return { periods: justBegun, isSure: true };
  const running = begun.filter(({ from, to }) => start.day !== undefined || (to - from < DAY && !times.end?.day));
  return { periods: [...running, ...coming.filter(({ from }) => start.day || from === coming[0]?.from)], isSure: true };
}

/** Undefined if the words give no end, or contradict each other. A period may have begun already. */
export function possibleShelfTimes(words: TimeWords[], view: Viewpoint): ShelfTimes | undefined {
  const times = mergedTimes(words);
  if (!times) return undefined;
  const { start = { exact: view.now }, end, length } = times;
  if (!isExact(start))
    return fromVagueStart(
      start,
      times,
      view,
      words.some(({ isBare }) => isBare),
    );
  if (end === undefined && length === undefined) return undefined;
  const own = fromExactStart(start, times, view);
  if (!end?.isDayLast || start.day || !start.clock) return own;
  // In "2pm to 4pm tomorrow" the day applies to both times. With "until" it may apply to the end alone.
  const shared = fromExactStart({ ...start, day: end.day }, times, view).periods.filter(
    ({ from, to }) => from < to && to - from < DAY,
  );
  const isRange = words.some((one) => one.start && one.end);
  const others = own.periods.filter((one) => !shared.some(({ from, to }) => from === one.from && to === one.to));
  return { periods: isRange && shared.length > 0 ? shared : [...shared, ...others], isSure: true };
}

import { DateTime } from 'luxon';

/** What is needed to show or parse a time: the plant's zone, and the current time. */
export interface Viewpoint {
  zone: string;
  now: number;
}

const CLOCK = 'h:mm a';
const DATE = 'LLLL d, yyyy';

export function inZone(at: number, zone: string): DateTime {
  return DateTime.fromMillis(at, { zone, locale: 'en-US' });
}

// Asking Intl for a zone's name is slower than drawing the rest of a card, so cache it by zone, year and offset.
const zoneNames = new Map<string, string>();

function zoneName(time: DateTime): string {
  const key = `${time.zoneName} ${time.year} ${time.offset}`;
  const name = zoneNames.get(key) ?? time.toFormat('ZZZZ');
  zoneNames.set(key, name);
  return name;
}

const shortDate = ({ year }: DateTime, { zone, now }: Viewpoint): string =>
  year === inZone(now, zone).year ? 'LLL d' : 'LLL d, yyyy';

/** "Jul 12", with the year if that is not the current one. */
export function formatDate(at: number, view: Viewpoint): string {
  const time = inZone(at, view.zone);
  return time.toFormat(shortDate(time, view));
}

/** "Jul 12, 9:33 AM CDT". The date is always included, since a card may be read on a later day. */
export function formatTime(at: number, view: Viewpoint): string {
  const time = inZone(at, view.zone);
  return `${time.toFormat(`${shortDate(time, view)}, ${CLOCK}`)} ${zoneName(time)}`;
}

/** "Between 10:31 AM and 10:35 AM on July 12, 2019 (CDT), most likely 10:33 AM". Minutes are cut, not rounded. */
export function formatCrossingRange(range: { soonest: number; likely: number; latest: number }, zone: string): string {
  const soonest = inZone(range.soonest, zone);
  const likely = inZone(range.likely, zone);
  const latest = inZone(range.latest, zone);
  const oneDay = soonest.toISODate() === latest.toISODate();
  const oneOffset = soonest.offset === latest.offset;
  const format = (time: DateTime): string =>
    `${time.toFormat(CLOCK)}${oneOffset ? '' : ` ${zoneName(time)}`}${oneDay ? '' : ` on ${time.toFormat(DATE)}`}`;
  const ending = `${oneDay ? ` on ${soonest.toFormat(DATE)}` : ''}${oneOffset ? ` (${zoneName(soonest)})` : ''}`;
  if (format(soonest) === format(latest)) return `At about ${format(likely)}${ending}`;
  const between = `Between ${format(soonest)} and ${format(latest)}`;
  return oneDay
    ? `${between}${ending}, most likely ${format(likely)}`
    : `${between}, most likely ${format(likely)}${ending}`;
}

/**
 * The first of the daily "HH:mm" times after `after`. A time that a clock change skips comes an hour late, and one that
 * it repeats comes once.
 */
export function nextDailyTime(times: string[], after: number, zone: string): number {
  const today = inZone(after, zone).startOf('day');
  const candidates = [0, 1, 2].flatMap((days) =>
    times.map((time) =>
      today
        .plus({ days })
        .set({ hour: Number(time.slice(0, 2)), minute: Number(time.slice(3)) })
        .toMillis(),
    ),
  );
  return Math.min(...candidates.filter((at) => at > after));
}

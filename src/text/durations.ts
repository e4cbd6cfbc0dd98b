import { DAY, HOUR, MINUTE, SECOND } from '../runtime/clock.js';
import { UserError } from '../runtime/errors.js';
import { clip } from './clip.js';

export const YEAR = 365 * DAY;

const UNITS: [RegExp, number][] = [
  [/^(s|secs?|seconds?)$/, SECOND],
  [/^(m|mins?|minutes?)$/, MINUTE],
  [/^(h|hrs?|hours?)$/, HOUR],
  [/^(d|days?)$/, DAY],
  [/^(w|wks?|weeks?)$/, 7 * DAY],
  [/^(mos?|months?)$/, 30 * DAY],
  [/^(y|yrs?|years?)$/, YEAR],
];
const LONGEST_TEXT = 40;

const COUNTS = 'one two three four five six seven eight nine ten eleven twelve'.split(' ');
/** Rewrites that turn a duration in words into digits and units. They are applied in order. */
const IN_WORDS: [RegExp, string][] = [
  ...COUNTS.map((word, index): [RegExp, string] => [new RegExp(`\\b${word}\\b`, 'g'), String(index + 1)]),
  [/\bfifteen\b/, '15'],
  [/\btwenty\b/, '20'],
  [/\bthirty\b/, '30'],
  [/\bforty[ -]5\b/, '45'],
  [/\bninety\b/, '90'],
  [/^(a )?couple( of)? /, '2 '],
  [/^(half an?|(a )?half|1\/2(?: an)?) /, '0.5 '],
  [/^an? /, '1 '],
  [/^(\d+)(?: and a half| 1\/2| ?½) ?([a-z]+)$/, '$1.5 $2'],
  [/^(\d+) ?([a-z]+) and a half$/, '$1.5 $2'],
  [/^(\d+h)([0-5]\d)$/, '$1$2m'],
  [/(\d),(\d\d?)(?!\d)/, '$1.$2'],
  [/^\./, '0.'],
  [/(?<=\d)-(?=[a-z])|(?<=[a-z]) and /g, ' '],
];

/**
 * "90s", "1h30m", "1.5 days" or "half an hour" in milliseconds, or null for anything else. A negative duration is
 * returned as such, for the caller to refuse.
 */
export function readDuration(text: string): number | null {
  if (text.length > LONGEST_TEXT) return null;
  const normalised = IN_WORDS.reduce((own, [words, digits]) => own.replace(words, digits), text.trim().toLowerCase());
  if (!/^-?(?:\d+(?:\.\d+)? ?[a-z]+ ?)+$/.test(normalised)) return null;
  let [total, previousSize] = [0, Infinity];
  for (const [, amount, unit = ''] of normalised.matchAll(/([\d.]+) ?([a-z]+)/g)) {
    const size = UNITS.find(([pattern]) => pattern.test(unit))?.[1];
    // "1h 30m" is one duration, and "4h 2 days" is two.
    if (size === undefined || size >= previousSize) return null;
    total += Number(amount) * size;
    previousSize = size;
  }
  return Math.round(normalised.startsWith('-') ? -total : total);
}

export function parseDuration(text: string, mostMs: number): number {
  return requireDuration(readDuration(text), text, mostMs);
}

/** Returns the `duration` that was read from `text`. Throws unless it is from a second to `mostMs`. */
export function requireDuration(duration: number | null, text: string, mostMs: number): number {
  const quoted = `"${clip(text, LONGEST_TEXT)}"`;
  if (duration === null) throw new UserError(`${quoted} is not a duration. Write it like 30m, 4h or 7d.`);
  if (duration < SECOND) throw new UserError(`${quoted} is too short. Give a duration such as 30m, 4h or 7d.`);
  if (duration > mostMs) throw new UserError(`${quoted} is too long. The most is ${formatDuration(mostMs)}.`);
  return duration;
}

/** The two largest units, cut rather than rounded: "45 s", "1 h 5 min", "3 days 4 h". */
export function formatDuration(ms: number): string {
  const size = Math.abs(ms);
  const pair = (large: number, largeName: string, small: number, smallName: string): string => {
    const rest = Math.floor((size % large) / small);
    return `${Math.floor(size / large)} ${largeName}${rest > 0 ? ` ${rest} ${smallName}` : ''}`;
  };
  if (size < MINUTE) return `${Math.floor(size / SECOND)} s`;
  if (size < HOUR) return `${Math.floor(size / MINUTE)} min`;
  if (size < 2 * DAY) return pair(HOUR, 'h', MINUTE, 'min');
  if (size < YEAR) return pair(DAY, 'days', HOUR, 'h');
  return pair(YEAR, size < 2 * YEAR ? 'year' : 'years', DAY, size % YEAR < 2 * DAY ? 'day' : 'days');
}

export function formatAge(at: number, now: number): string {
  return now - at < SECOND ? 'just now' : `${formatDuration(now - at)} ago`;
}

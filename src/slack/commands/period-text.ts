import { UserError } from '../../runtime/errors.js';
import type { Node } from '../../store/tables/results.table.js';
import { describePeriod, readWhen, type When } from '../../text/calendar.js';
import { clip } from '../../text/clip.js';
import { formatDuration, parseDuration, readDuration, YEAR } from '../../text/durations.js';
import type { NameIndex } from '../../text/name-index.js';
import { matcher, squash } from '../../text/names.js';
import type { Viewpoint } from '../../text/times.js';
import { readTagged, unquote, wordsIn } from './command-text.js';

const LONGEST_PERIOD_MS = 10 * YEAR;
const LONGEST_PERIOD_WORDS = 10;

/** Refuses a period that cannot hold any history. One that is still running ends now. */
export function readPeriod(text: string, view: Viewpoint): When {
  const when = readWhen(text, view);
  if (when === undefined)
    throw new UserError(
      `"${clip(text, 60)}" is not a duration or a date. Write it like 4h, 7d, yesterday, since Monday or 2026-12-18.`,
    );
  if (typeof when === 'number')
    return parseDuration(readDuration(text) === null ? `${when / 1000}s` : text, LONGEST_PERIOD_MS);
  const understood = `I read "${clip(text, 60)}" as ${describePeriod(when, view)}`;
  if (when.from >= view.now) throw new UserError(`${understood}, which has not begun. Give a period in the past.`);
  if (when.to <= when.from)
    throw new UserError(`${understood}, which ends before it begins. Give the earlier time first.`);
  const period = { from: when.from, to: Math.min(when.to, view.now) };
  if (period.to - period.from > LONGEST_PERIOD_MS)
    throw new UserError(`${understood}. The most is ${formatDuration(LONGEST_PERIOD_MS)}.`);
  return period;
}

/** Splits "Pump B 6h" or "Pump B since Monday". What reads as a period stays in the name if a node is really called that. */
export function splitPeriod(args: string, index: NameIndex<Node>, view: Viewpoint): { name: string; when?: When } {
  const words = wordsIn(args);
  const nameBefore = (length: number): string => words.slice(0, -length).join(' ');
  const isName = (text: string): boolean =>
    readTagged('id', text) !== undefined || index.match(unquote(text)).nodes.length > 0;
  const isWholeName = isName(args);
  let found: number | undefined;
  for (let length = 1; length <= Math.min(words.length, isWholeName ? 2 : LONGEST_PERIOD_WORDS); length++) {
    const text = words.slice(-length).join(' ');
    // "sep" may be the start of Separator, so any fit beats a date. Only an exact one beats a duration.
    const isPeriod = isWholeName
      ? readDuration(text) !== null &&
        (length === words.length || !index.candidates(args).some(matcher({ pattern: args, fit: 'phrase' })))
      : readWhen(text, view) !== undefined;
    if (!isPeriod) continue;
    found = length;
    if (length === words.length || isName(nameBefore(length))) break;
  }
  if (found !== undefined) return { name: nameBefore(found), when: readPeriod(words.slice(-found).join(' '), view) };
  const last = words.at(-1) ?? '';
  const isBadPeriod = /^-?\d.*[a-z]$|^\d{4}-\d/i.test(last) && squash(nameBefore(1)) !== '' && !isWholeName;
  if (isBadPeriod && isName(nameBefore(1))) readPeriod(last, view);
  return { name: args };
}

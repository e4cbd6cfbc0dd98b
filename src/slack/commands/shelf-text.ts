import { LONGEST_SHELF_MS, type ShelfTerms } from '../../episodes/shelving.js';
import { UserError } from '../../runtime/errors.js';
import type { Node } from '../../store/tables/results.table.js';
import { readFutureTime } from '../../text/calendar.js';
import { clip } from '../../text/clip.js';
import { formatDuration, parseDuration, readDuration, YEAR } from '../../text/durations.js';
import { matcher } from '../../text/names.js';
import { formatTime, type Viewpoint } from '../../text/times.js';
import { LONGEST_REASON } from '../messages/modals.js';
import { wordsIn } from './command-text.js';

const EXAMPLES =
  'as in: /aos shelve Pump B 4h bearing swap, /aos shelve Pump B until tomorrow 6am, or /aos shelve Pump B from Saturday 06:00 for 8h';
const LONGEST_TIME_WORDS = 7;
const UNTIL = /^(until|till|til|to)$/i;

/** Where the first amount of time at `start` ends: "4h" is one word, and "4 hours" two. */
function endOfAmount(words: string[], start: number): number | undefined {
  return [start + 1, start + 2].find(
    (end) => end <= words.length && readDuration(words.slice(start, end).join(' ')) !== null,
  );
}

/** "1h 30m" is one duration. In "4h 2 days of work" the second amount is no smaller, and so begins the reason. */
function endOfDuration(words: string[], start: number, end: number): number {
  const next = endOfAmount(words, end);
  const sizeOf = (from: number, to: number): number => readDuration(words.slice(from, to).join(' ')) ?? 0;
  const goesOn = next !== undefined && sizeOf(end, next) > 0 && sizeOf(end, next) < sizeOf(start, end);
  return goesOn ? endOfDuration(words, end, next) : end;
}

/** The longest run of words from `start` that is a time. */
function timeAt(words: string[], start: number, view: Viewpoint): { at: number; end: number } | undefined {
  for (let end = Math.min(words.length, start + LONGEST_TIME_WORDS); end > start; end--) {
    const some = words.slice(start, end);
    // chrono would read "for 8h" as a part of the time.
    const at = some.some((word) => /^for$/i.test(word)) ? undefined : readFutureTime(some.join(' '), view);
    if (at !== undefined) return { at, end };
  }
  return undefined;
}

/** Reads "[from TIME] [for] DURATION" or "[from TIME] until TIME" at a word. Checking them is left for later, as it throws. */
function termsAt(words: string[], start: number, view: Viewpoint): { end: number; read(): ShelfTerms } | undefined {
  const from = /^from$/i.test(words[start] ?? '') ? timeAt(words, start + 1, view) : undefined;
  const [next, begins] = [from?.end ?? start, Math.max(from?.at ?? 0, view.now)];
  const isRelative = /today|tonight|tomorrow/i.test(words.slice(next + 1, next + 3).join(' '));
  const until = UNTIL.test(words[next] ?? '')
    ? timeAt(words, next + 1, isRelative ? view : { ...view, now: begins })
    : undefined;
  const amountAt = next + Number(/^for$/i.test(words[next] ?? ''));
  const amountEnd = until ? undefined : endOfAmount(words, amountAt);
  const end = until?.end ?? (amountEnd && endOfDuration(words, amountAt, amountEnd));
  if (end === undefined) return undefined;
  const read = (): ShelfTerms => {
    const ends =
      until?.at ?? (from?.at ?? begins) + parseDuration(words.slice(amountAt, end).join(' '), LONGEST_SHELF_MS);
    if (ends <= begins)
      throw new UserError(`That shelf would end on ${formatTime(ends, view)}, before it begins. Give a later time.`);
    if (ends - begins > LONGEST_SHELF_MS || begins - view.now > YEAR) {
      throw new UserError(
        `That shelf would last until ${formatTime(ends, view)}. The most is ${formatDuration(LONGEST_SHELF_MS)}, starting within a year.`,
      );
    }
    const reason = clip(words.slice(end).join(' '), LONGEST_REASON);
    return { starts_at: begins > view.now ? begins : null, until: ends, reason };
  };
  return { end, read };
}

/** Reads "NAME TERMS [reason]". In "Pump 2 4h" or "Flow from Tank 4h", what belongs to a real name stays in it. */
export function readShelving(args: string, nodes: Node[], view: Viewpoint): ShelfTerms & { name: string } {
  const words = wordsIn(args);
  const isInName = (end: number): boolean =>
    nodes.some(matcher({ pattern: words.slice(0, end).join(' '), fit: 'phrase' }));
  const splits: { start: number; end: number; read(): ShelfTerms }[] = [];
  for (let start = 1; start < words.length && splits.length < 5; start++) {
    const terms = termsAt(words, start, view);
    if (terms) splits.push({ start, ...terms });
  }
  const split = splits.find(({ end }) => !isInName(end)) ?? splits[0];
  if (!split) throw new UserError(`Give a name and a duration such as 30m, 4h or 7d, or a time, ${EXAMPLES}`);
  const terms = split.read();
  // "4h from Saturday" must not silence the machine now, with its start taken for a reason.
  const later = /^(from|starting|on)$/i.test(words[split.end] ?? '') ? timeAt(words, split.end + 1, view) : undefined;
  if (later) throw new UserError(`Put the start first, ${EXAMPLES}`);
  return { name: words.slice(0, split.start).join(' '), ...terms };
}

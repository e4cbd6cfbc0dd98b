import { distance } from 'fastest-levenshtein';
import { mayBeZone, zoneCalled } from '../../text/moments.js';
import type { Viewpoint } from '../../text/times.js';
import { clausesOf, correctedAt } from './corrections.js';
import type { DoubtOption } from './doubt.js';
import { type Part, phrase, quoted, type Sentence } from './sentence.js';
import { POLITE, skip } from './small-words.js';
import { LOOSE_TIME, type TimeWords } from './times.js';

/** The bot asks about a shelf's reason if it may say when the shelf applies, to what, or on what condition. */

/** Words that continue the time before them, as in "2-3 hours", "until 2 thirty" and "2h at shift change". */
const CONTINUES_TIME = phrase(
  /every|each|twice|repeat(s|ing)?|recurring|from|start(ing|s)?|beginning|until|till?|after|before|at|during|around|next|more|longer|extra|ago|ish|all (day|night)|[@+~-].*|h|hrs?|hours?|mins?|minutes?|days?|weeks?|half|quarter|ten|fifteen|twenty|thirty|forty.*|fifty/,
);
const ABOUT_TIME =
  /\b((every|each|next) (\S+ )?(day|night|morning|evening|hour|week|month|shift|\w+day)s?|weekends?|\w+days|nights|o'?clock|later|\d+(:\d\d)? ?[ap]m)\b|\b(daily|nightly|(bi)?weekly|monthly|hourly|fortnightly|\d+(st|nd|rd|th))$/;
/** Words that try to limit a shelf to one person, channel, rule or priority, which a reason cannot do. */
const ABOUT_SCOPE =
  /\bonly\b|\b(for me|this channel)\b|^(here|(just |not |no |for |the )*(predictions?|forecasts?|warnings?|trips?|(high|medium|low) priority))( |$)/;
/** Words that set a condition. A shelf can neither wait for an event, nor let some alerts through. */
const CONDITIONS = [
  /^(but|if|when(ever)?|once)\b/,
  /\b(as soon as|unless|once (the|we|they|it|i|he|she)|after (lunch|dinner|(the )?break))\b/,
  /\b(when|once|after)\b.*\b(arrives?|(gets?|is|are) here|shows? up)\b/,
  /\b(page|alert|notify|warn|ring|(tell|let|ping|wake) (me|us))\b.*\b(if|when)\b/,
  /\b(keep|leave|except|but|still (want|need|page|alert)|page (me|us|on|for))\b.*\b(trips?|warnings?|criticals?|shutdowns)\b/,
];
/** After a day alone, these say when on that day. */
const TIME_OF_DAY =
  /^(\S+ ){0,2}([ap]\.?m|lunch\w*|breakfast|dinner|dawn|dusk|noon\w*|eod|cob|end of|close of|shift|early|late)\b/;
const DAYS = ['tomorrow', 'tonight', 'monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday'];

function isMistypedDay(key: string): boolean {
  const sorted = (word: string): string => [...word].sort().join('');
  return DAYS.some((day) => distance(day, key) <= (day.length > 7 ? 2 : 1) || sorted(day) === sorted(key));
}

/**
 * Whether a time word is only an ordinary word here. "Cleaning sat" names a day; "sat idle" and "in the sun" do not.
 */
function isOrdinaryWord(sentence: Sentence, at: number, end: number): boolean {
  const words = sentence.keys(at, end);
  const endsClause = end === sentence.length || sentence.markBefore(end) !== '';
  const isDay = endsClause && !/^(the|in|of|from|by|direct|full|hot|has|had|it)$/.test(sentence.key(at - 1));
  return /^(today|now)$/.test(words) || (/^(sun|sat)$/.test(words) && !isDay);
}

/** Options for a reason that corrects the time, as in "2h no wait 30m". */
function correctedTime(sentence: Sentence, from: number, time: Part<TimeWords>): DoubtOption[] | undefined {
  const first = sentence.words.slice(0, from).findIndex((_, at) => time(sentence, at));
  const given = first < 0 ? undefined : time(sentence, first);
  for (let at = from; given && at < sentence.length; at++) {
    const corrected = correctedAt(sentence, from, at);
    const found = time(sentence, corrected ?? at);
    const isInstead = found && sentence.key(found.end) === 'instead' && sentence.key(found.end + 1) !== 'of';
    if (!found || (corrected === undefined && !isInstead) || found.value.words.toLowerCase() === 'now') continue;
    const { words, start } = found.value;
    // A start alone cannot replace the time, since it gives no length.
    if (start && !found.value.end) continue;
    const reason = `${sentence.typed(from, at)} ${sentence.rest(found.end + Number(isInstead))}`.trim();
    const command = `${sentence.before(first)}${words} ${sentence.text.slice(sentence.before(given.end).length, sentence.before(from).length)}`;
    return [{ label: `${words} instead`, args: `${command} ${reason && quoted(reason)}` }];
  }
  return undefined;
}

/** Options for a reason that has a time in it: the same command, with that time moved out of the reason. */
function timeInsideReason(sentence: Sentence, from: number, time: Part<TimeWords>): DoubtOption[] | undefined {
  const hasTime = sentence.words.slice(0, from).some((_, at) => time(sentence, at));
  for (let at = from; at < sentence.length; at++) {
    const { value, end = 0 } = time(sentence, at) ?? {};
    const isFinalLength = end === sentence.length && (sentence.key(at) === 'for' || !hasTime);
    if (!value || !(value.start || value.end || isFinalLength) || isOrdinaryWord(sentence, at, end)) continue;
    const reason = `${sentence.typed(from, at)} ${sentence.rest(end)}`.trim();
    return [
      { label: `“${value.words}” is when`, args: `${sentence.before(from)}${value.words} ${reason && quoted(reason)}` },
    ];
  }
  return undefined;
}

/**
 * Whether the reason's first word may belong to the time, as in "until 5pm eastern line", "until 5pm IST" or "1h 30".
 */
function mayFinishTheTime(sentence: Sentence, from: number, { zone }: Viewpoint): boolean {
  const { key = '', text = '' } = sentence.words[from] ?? {};
  const followsClock = /^(\d|noon|midnight|[ap]\.?m)/.test(sentence.key(from - 1));
  const isZone =
    zoneCalled(key, zone) !== undefined ||
    ((text === key.toUpperCase() || from === sentence.length - 1) && mayBeZone(key));
  const isNumber = /^[\d./:½]+$/.test(key) && sentence.key(from + 2) !== 'of';
  const followsDay = /^(\w+day|mon|tue|wed|thu|fri|sat|sun|tomorrow|tmrw?|\d+(st|nd|rd|th)?|\d+[/-][\d/-]+)$/.test(
    sentence.key(from - 1),
  );
  if (followsDay && TIME_OF_DAY.test(sentence.keys(from, sentence.length))) return true;
  return (followsClock && isZone) || (isNumber && (followsClock || sentence.markBefore(from) === ''));
}

/** Makes a `checkText` for a shelf's reason. */
export function shelfReasonCheck(
  time: Part<TimeWords>,
  view: Viewpoint,
): (sentence: Sentence, from: number) => DoubtOption[] | undefined {
  return (sentence, from) => {
    const start = skip(sentence, from, POLITE);
    const keys = sentence.keys(start, sentence.length);
    const isMore =
      CONTINUES_TIME(sentence, start) !== undefined ||
      ABOUT_TIME.test(keys) ||
      ABOUT_SCOPE.test(keys) ||
      clausesOf(sentence, start).some((clause) => CONDITIONS.some((words) => words.test(clause.keys))) ||
      sentence.words.some((_, at) => at >= start && LOOSE_TIME(sentence, at)) ||
      keys.split(' ').some(isMistypedDay) ||
      mayFinishTheTime(sentence, from, view);
    return correctedTime(sentence, from, time) ?? timeInsideReason(sentence, from, time) ?? (isMore ? [] : undefined);
  };
}

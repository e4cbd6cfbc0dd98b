import { checkBackOn } from '../../alarms/actions/repairs.js';
import { earliest, LATEST_CHECK_BACK_MS } from '../../cases/case.js';
import { isAnnounced, type NamedEpisode, wantsAcknowledging } from '../../episodes/episode.js';
import type { Shelf } from '../../episodes/shelving.js';
import { DAY, MINUTE } from '../../runtime/clock.js';
import { UserError } from '../../runtime/errors.js';
import { caseIdsOf, caseOf } from '../../store/cases.js';
import { write } from '../../store/database.js';
import { episodesOfCases } from '../../store/episodes.js';
import { standingShelves } from '../../store/shelves.js';
import { timeForCommand } from '../../text/calendar.js';
import { clip } from '../../text/clip.js';
import { formatDuration, readDuration } from '../../text/durations.js';
import { placeMoment, readMoment } from '../../text/moments.js';
import { formatTime, inZone, type Viewpoint } from '../../text/times.js';
import { type ParsedChange, readChange } from '../grammar/change.js';
import { Doubt, type DoubtOption } from '../grammar/doubt.js';
import { plantFor } from '../grammar/plant.js';
import { type Part, phrase, quoted } from '../grammar/sentence.js';
import { spellTargets } from '../grammar/targets.js';
import { buttonRow, say } from '../messages/blocks.js';
import { askButton, episodeButton } from '../messages/buttons.js';
import { LONGEST_REASON } from '../messages/modals.js';
import type { Command, CommandAnswer, SlackCommandContext } from './command.js';
import { episodeLines, labelOfCases } from './episode-actions.js';
import { casesNamed, type NamedCase } from './named-cases.js';

const EXAMPLE = '/aos later Pump B Jan 12 waiting for the bearing';
const OFF = phrase(/off|cancel/);
const MOST_WORDS = 8;
/** The hour of a check-back whose day is given without a time. */
const USUAL_HOUR = 8;
/** The delays to offer when no date is given. */
const USUAL_DAYS = [7, 14, 28];

type LaterChange = ParsedChange<{ date: Part<number[]>; off: Part<string> }>;

/** Each time that the words could mean. */
function readDate(keys: string, view: Viewpoint): number[] | undefined {
  const text = keys.replace(/^(until|till|on|in|for) /, '');
  const length = readDuration(text);
  if (length !== null) return [view.now + length];
  const moment = readMoment(text, view);
  // A number or "May" may begin the reason.
  const mayBeOther = moment?.clock?.isBare ? !/\bat \d/.test(keys) : keys === 'may' || moment?.exact === view.now;
  if (!moment || mayBeOther) return undefined;
  const isWholeDay = !moment.clock && !moment.hours && moment.exact === undefined;
  return placeMoment(moment, 'next', view.now, view.zone).map(({ from }) =>
    isWholeDay ? inZone(from, view.zone).set({ hour: USUAL_HOUR }).toMillis() : from,
  );
}

export function datePart(view: Viewpoint): Part<number[]> {
  const read: Part<number[]> = (sentence, at) => sentence.longest(at, MOST_WORDS, (keys) => readDate(keys, view));
  return (sentence, at) => {
    const found = read(sentence, at);
    // In "12 Jan 15" the 12 is an episode.
    const isEpisode = found && /^\d+$/.test(sentence.key(at)) && (read(sentence, at + 1)?.end ?? 0) > at + 2;
    return isEpisode ? undefined : found;
  };
}

export function requireCheckBackTime(at: number, view: Viewpoint): number {
  // A day's grace, so that the last day is allowed at any hour.
  const isInReach = at > view.now && at - view.now < LATEST_CHECK_BACK_MS + DAY;
  if (isInReach) return Math.min(at, view.now + LATEST_CHECK_BACK_MS);
  const given = Number.isFinite(at) && Math.abs(at) < 1e14 ? `That is ${formatTime(at, view)}. ` : '';
  throw new UserError(
    `${given}Give a time within the next ${formatDuration(LATEST_CHECK_BACK_MS)}. Nothing was changed.`,
  );
}

/** The time to check back. Throws a Doubt with choices unless the words mean exactly one time. */
function timeOf(
  { sentence, targets, found, text, unplaced }: LaterChange,
  cases: NamedCase[],
  view: Viewpoint,
): number {
  const times = [...new Set(found.date.flat())];
  if (times.length === 1) return requireCheckBackTime(times[0] as number, view);
  const inText = sentence.words.flatMap(
    (_, at) => (text && at >= unplaced.from && datePart(view)(sentence, at)?.value) || [],
  );
  const offered = [times, [...new Set(inText)], USUAL_DAYS.map((days) => view.now + days * DAY)].find(
    ({ length }) => length > 0,
  );
  const options = (offered ?? []).slice(0, 4).map(
    (at): DoubtOption => ({
      label: formatTime(at, view),
      args: `${spellTargets(targets)} ${timeForCommand(at, view.zone)} ${text && quoted(text)}`,
    }),
  );
  const form =
    cases.length === 1 && cases[0] ? episodeButton('Open the form', 'later', cases[0].episodes[0]) : undefined;
  throw new Doubt(`When do you want to check back? Nothing was changed. Write it like: ${EXAMPLE}`, options, form);
}

async function cancel(context: SlackCommandContext, cases: NamedCase[]): Promise<CommandAnswer> {
  const cancelled: NamedCase[] = [];
  for (const named of cases) {
    const [lead] = named.episodes;
    if (((await caseOf(context.db, lead))?.later_until ?? 0) <= context.now) continue;
    await checkBackOn(context.db, context, lead, null, '');
    cancelled.push(named);
  }
  if (cancelled.length === 0) throw new UserError('That has no date to check back, so nothing was changed.');
  return say(`The check-back for ${labelOfCases(cancelled)} is cancelled, so its follow-ups go on.`);
}

/** Tells the user when they will be mentioned. That needs a card's thread, and waits until any shelf has ended. */
function callWords(episodes: NamedEpisode[], shelves: Shelf[], until: number, view: Viewpoint): string {
  if (!episodes.some(isAnnounced))
    return '⚠️ It has no card to call you under, so you are called only once it has been announced.';
  const shelvedUntil = earliest(episodes.map(({ shelf_id }) => shelves.find(({ id }) => id === shelf_id)?.until ?? 0));
  return shelvedUntil > until
    ? `It is shelved for longer, so you are called in its thread when the shelf ends, on ${formatTime(shelvedUntil, view)}.`
    : 'You are called in its thread then.';
}

export const later: Command = {
  name: 'later',
  yieldsToNames: true,
  phrasings: /later|check[ -]?back( later)?|remind me/,
  usage: 'NUMBER|MACHINE DATE|off [reason]',
  summary: 'No follow-ups on a case until a date, within 90 days. News of it is still posted',
  access: 'change',
  run: (context, args) =>
    write(context.db, async (db) => {
      const [inquiry, date] = [{ ...context, db }, datePart(context)];
      const change = readChange(args, await plantFor(db, args), {
        numbers: 'episodes',
        parts: { date, off: OFF },
        text: 'reason',
        checkText: (sentence, at) =>
          /^(at|before|after|next|or|\d+(st|nd|rd|th)?)$/.test(sentence.key(at)) ? [] : undefined,
        example: EXAMPLE,
      });
      const cases = await casesNamed(inquiry, change, EXAMPLE);
      const { found, text } = change;
      if (found.off.length > 0 && (found.date.length > 0 || text !== ''))
        throw new Doubt(`That could set a date or cancel one, so nothing was changed. Put the reason in quotes.`);
      if (found.off.length > 0) return cancel(inquiry, cases);
      const [until, leads] = [timeOf(change, cases, context), cases.map(({ episodes }) => episodes[0])];
      for (const lead of leads) await checkBackOn(db, context, lead, until, clip(text, LONGEST_REASON));
      const episodes = await episodesOfCases(db, caseIdsOf(leads));
      const isWaiting = episodes.some((one) => wantsAcknowledging(one) && one.shelf_id === null);
      const answer = say(
        `📅 No follow-ups on ${labelOfCases(cases)} for ${formatDuration(Math.round((until - context.now) / MINUTE) * MINUTE)}, until ${formatTime(until, context)}. ${callWords(episodes, await standingShelves(db), until, context)}`,
        ...(await episodeLines(inquiry, leads)),
        text && `Reason: ${text}`,
        'Nothing is hidden: any news of it is still posted.',
        isWaiting && '🔔 This does not acknowledge it, so its reminders go on until someone does.',
      );
      const undo = askButton('Cancel it', `later episodes ${leads.map(({ id }) => id).join(',')}: off`);
      return { ...answer, blocks: [...answer.blocks, ...buttonRow(undo)] };
    }),
};

import type { Button } from '@slack/types';
import type { Actor } from '../../alarms/actions/episodes.js';
import { type Shelving, shelve as shelveScope } from '../../alarms/actions/shelves.js';
import type { Routing } from '../../alarms/routing.js';
import { LONGEST_SHELF_MS, type ShelfScope, type ShelfTerms } from '../../episodes/shelving.js';
import { longestTurn } from '../../episodes/turns.js';
import { HOUR, MINUTE, type Period } from '../../runtime/clock.js';
import { groupBy, idsOf } from '../../runtime/collections.js';
import { UserError } from '../../runtime/errors.js';
import { type Db, write } from '../../store/database.js';
import { allNodes } from '../../store/nodes.js';
import { unendedShelves } from '../../store/shelves.js';
import { saveUndo } from '../../store/undos.js';
import { timeForCommand } from '../../text/calendar.js';
import { clip, listSome } from '../../text/clip.js';
import { formatDuration, requireDuration, YEAR } from '../../text/durations.js';
import { squash } from '../../text/names.js';
import { formatTime, inZone, type Viewpoint } from '../../text/times.js';
import { tryChange } from '../grammar/change.js';
import { Doubt, type DoubtOption } from '../grammar/doubt.js';
import { plantFor } from '../grammar/plant.js';
import { repeatPart } from '../grammar/repeats.js';
import { quoted } from '../grammar/sentence.js';
import { shelfReasonCheck } from '../grammar/shelf-reasons.js';
import { possibleShelfTimes, type ShelfTimes } from '../grammar/shelf-times.js';
import { spellTargets } from '../grammar/targets.js';
import { timePart } from '../grammar/times.js';
import { type Message, say } from '../messages/blocks.js';
import { actionButton, MOST_PRESELECTED, withUndo } from '../messages/buttons.js';
import { LONGEST_REASON } from '../messages/modals.js';
import { shelfTimes as describeTimes, shelfLength, shelfName } from '../messages/shelf.js';
import type { Command } from './command.js';
import {
  repeatingTerms,
  requireNoDaysWithHours,
  requireNoRepeatInReason,
  type ShelfChange,
} from './repeating-shelf.js';
import { coverageLines, scopesOf } from './shelf-scopes.js';

const EXAMPLES =
  '/aos shelve Pump B 4h bearing swap, /aos shelve Pump B until tomorrow 6am, or /aos shelve Pump B from Saturday 06:00 for 8h';
const NO_TIME = `Nothing is shelved yet. Give a duration such as 30m, 4h or 7d, or a time to end, as in: ${EXAMPLES}`;
/** The lengths to offer when no time is given. */
const USUAL_LENGTHS = [HOUR, 4 * HOUR, 8 * HOUR];
const MOST_OPTIONS = 4;

/** Refuses a period that is over, too long or too far ahead. A period that has already begun starts now. */
export function shelfTerms({ from, to }: Period, reason: string, view: Viewpoint): ShelfTerms {
  const begins = Math.max(from, view.now);
  if (to <= begins)
    throw new UserError(`That shelf would end on ${formatTime(to, view)}, before it begins. Give a later time.`);
  if (to - begins > LONGEST_SHELF_MS || begins - view.now > YEAR) {
    throw new UserError(
      `That shelf would last until ${formatTime(to, view)}. The most is ${formatDuration(LONGEST_SHELF_MS)}, starting within a year.`,
    );
  }
  return { starts_at: begins > view.now ? begins : null, until: to, reason: clip(reason, LONGEST_REASON) };
}

/** The answer's first lines. They state the shelf's length first, since that is where a mistyped time shows most. */
function leadLines(names: string, terms: ShelfTerms, view: Viewpoint): [string, ...string[]] {
  const { starts_at, until, repeats } = terms;
  const times = describeTimes(terms, view);
  if (!repeats)
    return [`${starts_at ? 'Planned a shelf on' : 'Shelved'} ${names} for ${shelfLength(terms, view)}, ${times}.`];
  return [
    `Shelved ${names} for ${formatDuration(longestTurn(repeats))} at a time, ${times} (${view.zone}), until someone ends it.`,
    starts_at
      ? `The first turn begins on ${formatTime(starts_at, view)}.`
      : `A turn is on now, until ${formatTime(until, view)}.`,
  ];
}

export async function shelveAll(
  trx: Db,
  routing: Routing,
  actor: Actor,
  scopes: ShelfScope[],
  terms: ShelfTerms,
): Promise<Message> {
  const shelvings: Shelving[] = [];
  for (const scope of scopes) shelvings.push(await shelveScope(trx, routing, actor, scope, terms));
  const nodes = await allNodes(trx);
  const names = listSome(
    shelvings.map(({ shelf }) => shelfName(shelf)),
    5,
  );
  const replaced = shelvings.find((one) => one.replaced)?.replaced;
  const others = (await unendedShelves(trx)).filter(
    (other) =>
      other.repeats &&
      shelvings.every(({ shelf }) => shelf.id !== other.id) &&
      scopes.some(({ pattern }) => squash(pattern) === squash(other.pattern)),
  );
  const answer = say(
    ...leadLines(names, terms, actor),
    ...scopes.slice(0, 5).flatMap((scope) => coverageLines(scope, nodes)),
    terms.reason && `Reason: ${terms.reason}`,
    replaced && `It replaces the shelf that ran ${describeTimes(replaced, actor)}.`,
    ...others.slice(0, 5).map((other) => `It is also shelved ${describeTimes(other, actor)}.`),
  );
  return withUndo(answer, await saveUndo(trx, actor.now, { type: 'shelf', shelvings }));
}

function periodLabel({ from, to }: Period, view: Viewpoint): string {
  const spell = (at: number): string =>
    inZone(at, view.zone).toFormat(at - view.now < 6 * 24 * HOUR ? 'ccc h:mm a' : 'LLL d, h:mm a');
  const terms = { starts_at: from > view.now ? from : null, until: to };
  return `${terms.starts_at ? `${spell(from)} to` : 'Now until'} ${spell(to)} (${shelfLength(terms, view)})`;
}

function timeOptions({ targets, except, text, found }: ShelfChange, periods: Period[], view: Viewpoint): DoubtOption[] {
  const option = (label: string, time: string, reason: string): DoubtOption => ({
    label,
    args: `${spellTargets(targets, except)} ${time} ${reason && quoted(reason)}`,
  });
  const timed = periods.slice(0, MOST_OPTIONS).map((period) => {
    const start = period.from > view.now ? `from ${timeForCommand(period.from, view.zone)} ` : '';
    return option(periodLabel(period, view), `${start}until ${timeForCommand(period.to, view.zone)}`, text);
  });
  const [length, bare] = [found.time.find((one) => one.length)?.length, found.time.find(({ isBare }) => isBare)];
  const lasting = (ms: number, reason: string): DoubtOption =>
    option(`Now, for ${formatDuration(ms)}`, `for ${ms / 1000}s`, reason);
  if (length && bare && text) return [...timed, lasting(length, `${bare.words} ${text}`)];
  if (found.time.length > 0) return timed;
  const number = /^\d{1,3}$/.test(text) ? Number(text) : undefined;
  return number
    ? [number * MINUTE, number * HOUR].map((ms) => lasting(ms, ''))
    : USUAL_LENGTHS.map((ms) => lasting(ms, text));
}

function formButton(
  { targets, except, text, found }: ShelfChange,
  times: ShelfTimes | undefined,
  { now }: Viewpoint,
): Button {
  const spared = new Set(except.flatMap(({ nodes }) => nodes));
  const named = targets.filter(({ pattern }) => pattern !== '*' || except.length > 0);
  const nodes = named.flatMap((target) => target.nodes).filter((node) => !spared.has(node));
  const isWhole = spared.size === 0 && named.every((target) => target.nodes.every(target.isWholeAsset));
  const machines = [...groupBy(nodes, ({ user_id, asset }) => `${user_id} ${asset}`).values()].map(
    (own) => own[0]?.id ?? 0,
  );
  const [period] = times?.periods.filter(({ to }) => to > now) ?? [];
  const length = found.time.find((one) => one.length)?.length;
  const fits = machines.length <= MOST_PRESELECTED && (isWhole || nodes.length <= MOST_PRESELECTED);
  return actionButton('Open the form', 'shelve_machines', {
    machines: fits ? machines : [],
    nodes: fits && !isWhole ? idsOf(nodes) : [],
    from: period && period.from > now ? period.from : undefined,
    until: length === undefined ? period?.to : undefined,
    length: length === undefined ? undefined : Math.min(Math.max(length, 0), YEAR),
    reason: clip(text, LONGEST_REASON) || undefined,
  });
}

/** The shelf's period. Throws a Doubt with choices unless the words surely mean one period. */
function periodOf(change: ShelfChange, times: ShelfTimes | undefined, view: Viewpoint): Period {
  const { targets, found, text, doubt } = change;
  if (targets.length === 0) throw doubt ?? new Doubt(`Give a name and a duration, as in: ${EXAMPLES}`);
  const isLengthMissing = found.time.length === 0 && (doubt === undefined || /^\d+$/.test(text));
  if (doubt && !isLengthMissing) {
    // With no time given, "It is my reason" would still not make a valid command, so that option is dropped.
    const options = doubt.options.filter(
      ({ args }) => found.time.length > 0 || text === '' || !args.endsWith(quoted(text)),
    );
    throw options.length > 0 || text === ''
      ? new Doubt(doubt.message, options)
      : new Doubt(`I could not read "${clip(text, 60)}" as a time. ${NO_TIME}`);
  }
  for (const { length, words } of found.time)
    if (length !== undefined) requireDuration(length, words, LONGEST_SHELF_MS);
  const { periods = [], isSure = false } = times ?? {};
  const possible = periods.filter(
    ({ from, to }) => to > Math.max(from, view.now) && to - Math.max(from, view.now) <= LONGEST_SHELF_MS,
  );
  // "2h 3pm inspection" may be for now, and "pump 2 to 5pm" may be for a Pump 2 that does not exist.
  const bare = found.time.find(({ isBare }) => isBare);
  const mayBeOther =
    bare &&
    ((text !== '' && found.time.at(-1) === bare && !bare.end) ||
      (bare.start?.clock?.isBare && targets.some((one) => !one.whole && !one.episode && one.pattern !== '*')));
  // No period is allowed. shelfTerms refuses the first one, and says why.
  if (periods[0] && possible.length === 0) return periods[0];
  if (possible[0] && periods.filter(({ to }) => to > view.now).length === 1 && isSure && !mayBeOther)
    return possible[0];
  if (possible.length === 0) requireNoDaysWithHours(change);
  const words = clip(found.time.map((one) => one.words).join(' '), 80);
  const problem = possible.length > 0 ? `Which do you mean by "${words}"? Nothing is shelved yet.` : NO_TIME;
  throw new Doubt(problem, timeOptions(change, possible, view));
}

export const shelve: Command = {
  name: 'shelve',
  aliases: ['mute', 'silence', 'snooze'],
  phrasings: /shelf(?= .)|suppress|pause/,
  usage: 'NAME [from TIME] DURATION|until TIME [daily|weekdays|every DAY] [reason]',
  summary: 'Hold back what matches, for 30 days at most or in turns that repeat. Alone, it offers a form',
  access: 'change',
  run: (context, args) =>
    write(context.db, async (trx) => {
      const [plant, time] = [await plantFor(trx, args), timePart(context)];
      const change = tryChange(args, plant, {
        numbers: 'episodes or names',
        parts: { repeat: repeatPart(time), time },
        takesExcept: true,
        silences: true,
        text: 'reason',
        checkText: (sentence, from) => {
          requireNoRepeatInReason(sentence, from, time);
          return shelfReasonCheck(time, context)(sentence, from);
        },
        example: EXAMPLES,
      });
      const shelveOn = (terms: ShelfTerms): Promise<Message> =>
        shelveAll(trx, context.workspace, context, scopesOf(change.targets, change.except, plant.index.nodes), terms);
      // The form cannot say that a shelf repeats, so it is not offered.
      if (change.found.repeat.length > 0) return shelveOn(repeatingTerms(change, context));
      const times = possibleShelfTimes(change.found.time, context);
      try {
        return await shelveOn(shelfTerms(periodOf(change, times, context), change.text, context));
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        const doubt = error instanceof Doubt ? error : new Doubt(error.message);
        throw Object.assign(doubt, { form: formButton(change, times, context) });
      }
    }),
};

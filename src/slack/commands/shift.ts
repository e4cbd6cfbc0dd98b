import type { KnownBlock } from '@slack/types';
import { endShift, takeShift } from '../../alarms/actions/shifts.js';
import { callsShift } from '../../alarms/routing.js';
import { byCase } from '../../cases/case.js';
import { shiftLapsesAt } from '../../cases/shift.js';
import { byUrgency, isHeldForStop } from '../../episodes/episode.js';
import { idsOf, unique } from '../../runtime/collections.js';
import { UserError } from '../../runtime/errors.js';
import { casesOf, casesOnHold } from '../../store/cases.js';
import { type Db, write } from '../../store/database.js';
import { episodesOfCases, openEpisodes } from '../../store/episodes.js';
import { currentShift } from '../../store/shifts.js';
import { allSubscriptions } from '../../store/subscriptions.js';
import { clip } from '../../text/clip.js';
import { formatCount, plural } from '../../text/numbers.js';
import { formatTime } from '../../text/times.js';
import { Sentence } from '../grammar/sentence.js';
import { POLITE, skip } from '../grammar/small-words.js';
import { bold, buttonRow, type Line, mention, paragraph, say } from '../messages/blocks.js';
import { askButton } from '../messages/buttons.js';
import { shiftLine, takeShiftButton } from '../messages/shift.js';
import { CASES_A_PAGE, caseEntries } from './case-entries.js';
import type { Command, ReadCommandContext } from './command.js';

function requireNoMoreWords(args: string): void {
  const sentence = new Sentence(args);
  if (skip(sentence, 0, POLITE) < sentence.length)
    throw new UserError(
      `I could not place "${clip(args, 60)}", so nothing was changed. Each person takes the shift for themselves, from now, with /aos shift take. /aos shift end gives it up.`,
    );
}

/** A warning if no subscription mentions the shift, since taking it would then have no effect. */
async function unusedWarning(db: Db): Promise<Line> {
  return (
    !(await allSubscriptions(db)).some(callsShift) &&
    'No subscription calls the shift yet. In a channel, /aos subscribe * notify shift does.'
  );
}

async function openCases(context: ReadCommandContext): Promise<KnownBlock[]> {
  const { db, now } = context;
  const open = (await openEpisodes(db)).filter((episode) => !isHeldForStop(episode));
  const shown = new Set(open.map(({ case_id }) => case_id));
  const quiet = idsOf(await casesOnHold(db, now)).filter((id) => !shown.has(id));
  const all = byCase([...open.sort(byUrgency), ...(await episodesOfCases(db, unique(quiet)))]);
  const [first, more] = [all.slice(0, CASES_A_PAGE), all.length - CASES_A_PAGE];
  return [
    paragraph(bold(all.length > 0 ? `${plural(all.length, 'case is', 'cases are')} open` : 'No case is open.')),
    ...(await caseEntries(
      { ...context, question: { text: 'alerts', page: 0 } },
      first,
      await casesOf(db, first.flat()),
    )),
    ...(more > 0 ? [paragraph(`And ${formatCount(more)} more: see the handover.`)] : []),
    ...buttonRow(askButton('Handover', 'digest')),
  ];
}

export const shift: Command = {
  name: 'shift',
  yieldsToNames: true,
  phrasings: /shift( who| status| please)?$|(who('?s| is| has)( on)?)( the)? (shift|duty)( now)?$/,
  usage: '',
  summary: 'Who is on shift',
  access: 'read',
  async run(context) {
    const current = await currentShift(context.db);
    return {
      text: current ? 'Who is on shift' : 'Nobody has the shift',
      blocks: [
        paragraph(shiftLine(current, context), await unusedWarning(context.db)),
        ...buttonRow(takeShiftButton()),
      ],
      data: {
        shift: current ? { user: current.user_id, takenAt: current.taken_at, lapsesAt: shiftLapsesAt(current) } : null,
      },
    };
  },
};

export const shiftTake: Command = {
  name: 'shift take',
  yieldsToNames: true,
  phrasings:
    /shift (take|start)( over)?|shift(?= <@)|((take|taking|start|starting)( over)?( the| my| this)?|on) shift(?=$| (now|please)$)/,
  usage: '',
  summary: 'Be the one whom notify shift and escalate shift call, for 16 hours',
  access: 'change',
  async run(context, args) {
    requireNoMoreWords(args);
    const { shift: taken, before } = await write(context.db, (trx) => takeShift(trx, context));
    const { text, blocks } = say(
      `👷 You have the shift, until someone else takes it, or ${formatTime(shiftLapsesAt(taken), context)}.`,
      before && before.user_id !== context.user && ['You took over from ', mention(before.user_id), '.'],
      await unusedWarning(context.db),
    );
    return { text, blocks: [...blocks, ...(await openCases(context))] };
  },
};

export const shiftEnd: Command = {
  name: 'shift end',
  yieldsToNames: true,
  phrasings: /shift (end|off|leave)|((end|ending|leave|leaving)( the| my)?|off) shift(?=$| (now|please)$)/,
  usage: '',
  summary: 'Leave the shift to nobody, and say so',
  access: 'change',
  run: (context, args) =>
    write(context.db, async (trx) => {
      requireNoMoreWords(args);
      const current = await currentShift(trx);
      if (!current) throw new UserError('Nobody has the shift, so nothing was changed.');
      // Whoever goes home must not end the shift of the person who has just taken over.
      if (current.user_id !== context.user)
        return say('You do not have the shift, so nothing was changed.', shiftLine(current, context));
      await endShift(trx, context.workspace, context.now, current, context.user);
      return say('👷 Your shift has ended, and nobody has it now.');
    }),
};

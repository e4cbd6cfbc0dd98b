import { assign as assignCase } from '../../alarms/actions/repairs.js';
import { byCase } from '../../cases/case.js';
import { byUrgency } from '../../episodes/episode.js';
import { DAY } from '../../runtime/clock.js';
import { byId } from '../../runtime/collections.js';
import { UserError } from '../../runtime/errors.js';
import { caseIdsOf, casesOwnedBy } from '../../store/cases.js';
import { write } from '../../store/database.js';
import { episodesOfCases } from '../../store/episodes.js';
import { plural } from '../../text/numbers.js';
import { readChange } from '../grammar/change.js';
import { Doubt } from '../grammar/doubt.js';
import { peoplePart } from '../grammar/people.js';
import { plantFor } from '../grammar/plant.js';
import { phrase } from '../grammar/sentence.js';
import { buttonRow, footnote, header, isGroup, mention, say } from '../messages/blocks.js';
import { askButton, episodeButton } from '../messages/buttons.js';
import { CASES_A_PAGE, caseEntries } from './case-entries.js';
import type { Command, CommandAnswer, SlackCommandContext } from './command.js';
import { episodeLines, labelOfCases } from './episode-actions.js';
import { casesNamed } from './named-cases.js';
import { pageOf } from './pagination.js';

/** How long a case that has ended without a finding stays in its owner's `mine` list. */
const FINDING_WANTED_FOR_MS = 14 * DAY;

/** Runs `assign` or `take`. For `take`, `taker` is the user, who becomes the owner and may name nobody else. */
function handOver(context: SlackCommandContext, args: string, example: string, taker?: string): Promise<CommandAnswer> {
  return write(context.db, async (db) => {
    const inquiry = { ...context, db };
    const parts = { people: peoplePart(context.user), over: phrase(/over/) };
    // A name that was typed without picking from Slack's list arrives as plain text.
    const pick = `Give an episode's number or a machine, and one person, as in: ${example}. Type @ and pick from Slack's list.`;
    if (/(^| )@\w/.test(args)) throw new Doubt(pick);
    const change = readChange(args, await plantFor(db, args), { numbers: 'episodes', parts, example });
    const cases = await casesNamed(inquiry, change, example);
    const leads = cases.map(({ episodes }) => episodes[0]);
    const [owner = taker, another] = change.found.people.flat();
    if (!owner || another || isGroup(owner) || owner !== (taker ?? owner))
      throw new Doubt(pick, [], episodeButton('Choose the owner', 'assign', cases[0].episodes[0]));
    const changing = leads.filter((lead) => lead.owner !== owner);
    for (const lead of changing.length > 0 ? changing : leads)
      await assignCase(db, context.workspace, context, lead, owner);
    const label = labelOfCases(cases)
      .replace(/^episode/, 'the case of episode')
      .replace('the', 'The');
    const { text, blocks } = say(`${label} is handed over.`, ...(await episodeLines(inquiry, leads)), [
      '👤 Owner: ',
      mention(owner),
    ]);
    const waiting = (await episodesOfCases(db, caseIdsOf(leads))).filter(
      ({ acked_at, shelf_id }) => acked_at === null && shelf_id === null,
    );
    if (owner !== context.user || waiting.length === 0) return { text, blocks };
    const numbers = waiting.slice(0, 25).map(({ id }) => id);
    const reminder = footnote('Taking it does not acknowledge it, so the reminders go on until you do.');
    return {
      text,
      blocks: [...blocks, reminder, ...buttonRow(askButton('Acknowledge', `ack episodes ${numbers.join(',')}`))],
    };
  });
}

export const assign: Command = {
  name: 'assign',
  phrasings: /reassign|(give|hand|hand ?over|pass)(?= .*(<@|\bto me\b))/,
  usage: 'NUMBER|MACHINE @who',
  summary: 'Hand a case over, and tell its new owner',
  takesMentions: true,
  access: 'change',
  run: (context, args) => handOver(context, args, '/aos assign Pump B @Ana'),
};

export const take: Command = {
  name: 'take',
  yieldsToNames: true,
  phrasings: /(take|taking|claim)(?! (a look|a peek|me)\b)( ownership)?/,
  usage: 'NUMBER|MACHINE',
  summary: "Become a case's owner",
  takesMentions: true,
  access: 'change',
  run: (context, args) => handOver(context, args, '/aos take 12', context.user),
};

export const mine: Command = {
  name: 'mine',
  usage: '',
  summary: 'The cases that you own: open, not yet fixed, or still without a finding',
  access: 'read',
  async run(context) {
    const { db, now, user } = context;
    if (user === undefined)
      throw new UserError('"mine" needs a person, so ask it in Slack. The --json of alerts gives each owner.');
    const cases = byId(await casesOwnedBy(db, user, now - FINDING_WANTED_FOR_MS));
    const all = byCase((await episodesOfCases(db, [...cases.keys()])).sort(byUrgency));
    const { items, hasMore, label } = pageOf(context, all, CASES_A_PAGE);
    const title = `You own ${plural(all.length, 'case')}${label}`;
    const note =
      'The first to acknowledge a case owns it. One that is over stays here until it is fixed, or for 14 days without a finding.';
    return {
      text: title,
      blocks: [header(title), ...(await caseEntries(context, items, cases)), footnote(note)],
      hasMore,
    };
  },
};

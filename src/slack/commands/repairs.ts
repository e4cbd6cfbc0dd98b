import { requireEpisode } from '../../alarms/actions.js';
import { assign as assignEpisode, recordWorkOrder, requestWorkOrder } from '../../alarms/repairs.js';
import { LONGEST_ORDER_NUMBER, readWorkOrder } from '../../alarms/work-order-text.js';
import { isActive } from '../../episodes/episode.js';
import { oneLine } from '../../insight/episode-words.js';
import { readEpisode, withReadings } from '../../insight/readings.js';
import { DAY } from '../../runtime/clock.js';
import { idsOf } from '../../runtime/collections.js';
import { UserError } from '../../runtime/errors.js';
import { write } from '../../store/database.js';
import { episodesWithoutFinding, openEpisodes, unfixedEpisodes } from '../../store/episodes.js';
import { findRepair, repairsOf } from '../../store/repairs.js';
import { plural } from '../../text/numbers.js';
import { buttonRow, footnote, header, mention, optionalParagraph, say } from '../messages/blocks.js';
import { acknowledgeButton, askButton, episodeButton } from '../messages/buttons.js';
import { episodeSummary } from '../messages/episode-list.js';
import { findingLine, workOrderLine } from '../messages/repair.js';
import type { Command } from './command.js';
import { readNumberOf, wordsIn } from './command-text.js';
import { pageOf } from './paging.js';

const OWN_EPISODES_A_PAGE = 6;
const FINDING_WANTED_FOR_MS = 14 * DAY;

export const assign: Command = {
  name: 'assign',
  usage: 'NUMBER @who',
  summary: 'Hand an episode over, and tell its new owner',
  takesMentions: true,
  access: 'change',
  async run(context, args) {
    const [, number, who, me] = args.match(/^(\S+) (?:to )?(?:<@([UW][A-Z0-9]{1,20})(?:\|[^<>]*)?>|(me))$/i) ?? [];
    const owner = me ? context.user : who;
    if (!owner)
      throw new UserError(
        "Give an episode's number and one person, as in: /aos assign 12 @Ana. Type @ and pick from Slack's list.",
      );
    const episode = await write(context.db, async (trx) => {
      const found = await requireEpisode(trx, readNumberOf('episode', number));
      await assignEpisode(trx, context.workspace, context, found, owner);
      return found;
    });
    return say(`Episode ${episode.id} is handed over.`, oneLine(await readEpisode(context, episode)), [
      '👤 Owner: ',
      mention(owner),
    ]);
  },
};

export const mine: Command = {
  name: 'mine',
  usage: '',
  summary: 'What you own: active, not yet fixed, or still without a finding',
  access: 'read',
  async run(context) {
    const { db, now, user, question } = context;
    if (user === undefined)
      throw new UserError('"mine" needs a person, so ask it in Slack. The --json of alerts gives each owner.');
    const standing = [...(await openEpisodes(db)).filter(isActive), ...(await unfixedEpisodes(db))];
    const all = [
      ...standing.filter(({ owner }) => owner === user),
      ...(await episodesWithoutFinding(db, user, now - FINDING_WANTED_FOR_MS)),
    ];
    const { items, hasMore, label } = pageOf(context, all, OWN_EPISODES_A_PAGE);
    const repairs = await repairsOf(db, idsOf(items));
    const entries = (await withReadings(context, items)).flatMap((episode) => [
      episodeSummary(episode, context),
      ...optionalParagraph(workOrderLine(repairs.get(episode.id), context), findingLine(repairs.get(episode.id))),
      ...buttonRow(
        acknowledgeButton([episode], question),
        episodeButton('Record a finding', 'finding', episode),
        askButton('Open', `episode ${episode.id}`),
      ),
    ]);
    const title = `You own ${plural(all.length, 'episode')}${label}`;
    const note =
      'Whoever acknowledges an episode owns it. One that has ended stays here until it is fixed, or for 14 days without a finding.';
    return { text: title, blocks: [header(title), ...entries, footnote(note)], hasMore };
  },
};

export const workOrder: Command = {
  name: 'workorder',
  aliases: ['work order', 'work-order'],
  usage: 'NUMBER [ORDER [link]]',
  summary: "Request a work order for an episode, or put an order's number on its card",
  access: 'change',
  run: (context, args) =>
    write(context.db, async (trx) => {
      const [number, ...rest] = wordsIn(args);
      const episode = await readEpisode(
        { ...context, db: trx },
        await requireEpisode(trx, readNumberOf('episode', number)),
      );
      const answer = async (first: string): Promise<ReturnType<typeof say>> =>
        say(
          first,
          `${oneLine(episode)} · episode ${episode.id}`,
          workOrderLine(await findRepair(trx, episode.id), context),
        );
      if (rest.length === 0) {
        const isNew = await requestWorkOrder(trx, context, episode);
        return answer(
          isNew
            ? 'The request is on its way.'
            : 'A work order was already requested or recorded, so nothing more was sent.',
        );
      }
      const link = rest.length > 1 && rest.at(-1)?.includes('://') ? (rest.pop() as string) : '';
      const order = readWorkOrder(rest.join(' '), link);
      if (!order)
        throw new UserError(
          `Give the order's number, of ${LONGEST_ORDER_NUMBER} characters at most, and then any https:// link.`,
        );
      await recordWorkOrder(trx, context.now, context.user, episode, order);
      return answer('It is on the card.');
    }),
};

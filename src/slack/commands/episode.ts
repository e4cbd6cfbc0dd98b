import { requireEpisode } from '../../alarms/actions/episodes.js';
import { cardContent, groupCardContent } from '../../delivery/content.js';
import { byUrgency, type NamedEpisode, wantsAcknowledging } from '../../episodes/episode.js';
import { episodeData } from '../../insight/episode-data.js';
import { assetOf, shortAsset } from '../../insight/episode-words.js';
import { withNodeStatus } from '../../insight/with-node-status.js';
import { UserError } from '../../runtime/errors.js';
import { episodesOfCases } from '../../store/episodes.js';
import { findRow } from '../../store/rows.js';
import { matchNames } from '../../text/names.js';
import { plural } from '../../text/numbers.js';
import { buttonRow, fallbackText, footnote, header } from '../messages/blocks.js';
import { acknowledgeButton } from '../messages/buttons.js';
import { episodeCard, remediationPieces } from '../messages/card.js';
import { EPISODES_A_PAGE, episodeEntries } from '../messages/episode-list.js';
import { byAsset, groupCardTitle, tallyOf } from '../messages/group-card.js';
import { remediationReply } from '../messages/thread.js';
import type { Command, CommandAnswer, ReadCommandContext } from './command.js';
import { readNumberOf, readTagged, unquote, wordsIn } from './command-text.js';
import { pageOf } from './pagination.js';

/**
 * A page of episodes, with those that need acknowledging first, so that acknowledging a page brings up the next ones.
 */
async function episodePage(context: ReadCommandContext, title: string, listed: NamedEpisode[]): Promise<CommandAnswer> {
  const { question } = context;
  const ordered = [...listed.filter(wantsAcknowledging), ...listed.filter((one) => !wantsAcknowledging(one))];
  const { items, hasMore, label } = pageOf(context, ordered, EPISODES_A_PAGE);
  const waiting = items.filter(wantsAcknowledging).slice(0, EPISODES_A_PAGE);
  return {
    text: fallbackText(title),
    blocks: [
      header(title),
      footnote(`${tallyOf(listed)}${label}`),
      ...episodeEntries(await withNodeStatus(context, items), context, question),
      ...buttonRow(waiting.length > 1 && acknowledgeButton(waiting, question, `Acknowledge these ${waiting.length}`)),
    ],
    hasMore,
    data: { episodes: items.map(episodeData) },
  };
}

async function casePage(context: ReadCommandContext, episodeId: number): Promise<CommandAnswer> {
  const named = await requireEpisode(context.db, episodeId);
  const episodes = named.case_id === null ? [named] : await episodesOfCases(context.db, [named.case_id]);
  return episodePage(context, `${assetOf(named)} · ${plural(episodes.length, 'episode')}`, episodes.sort(byUrgency));
}

export const episode: Command = {
  name: 'episode',
  usage: 'NUMBER',
  summary: 'One episode, with its whole remediation',
  access: 'read',
  async run(context, args) {
    const { db, question } = context;
    const inCaseOf = readTagged('case', args);
    if (inCaseOf !== undefined) return casePage(context, inCaseOf);
    const found = await requireEpisode(db, readNumberOf('episode', args));
    const pieces = remediationPieces(found);
    const piece = pieces[question.page - 1];
    const message = piece
      ? remediationReply(piece, question.page - 1, pieces.length)
      : episodeCard(await cardContent(context, [found], context.channel), context, question);
    return { ...message, hasMore: question.page < pieces.length, data: episodeData(found) };
  },
};

/** The episodes that match a typed name. A button's command instead names an asset by an episode, as "with:12". */
function narrowed(episodes: NamedEpisode[], name: string): NamedEpisode[] {
  if (name === '') return episodes;
  const id = readTagged('with', name);
  const asset = episodes.find((one) => one.id === id)?.asset;
  const found = id === undefined ? matchNames(name, episodes).nodes : episodes.filter((one) => one.asset === asset);
  if (found.length === 0) throw new UserError(`Nothing on that card matches "${shortAsset(name)}".`);
  return found;
}

export const flood: Command = {
  name: 'flood',
  usage: 'NUMBER [asset]',
  summary: "The episodes on a flood's card",
  access: 'read',
  async run(context, args) {
    const { db } = context;
    const [number, ...filter] = wordsIn(args);
    const groupCard = await findRow(db, 'gatherings', readNumberOf('flood', number));
    if (!groupCard) throw new UserError(`There is no flood ${number}. /aos alerts lists what is open.`);
    const { episodes } = await groupCardContent(context, groupCard);
    const assets = byAsset(narrowed(episodes, unquote(filter.join(' '))));
    const asset = filter.length > 0 && assets.length === 1 ? assets[0]?.[0] : undefined;
    return episodePage(
      context,
      asset === undefined ? groupCardTitle(groupCard, episodes) : assetOf(asset),
      assets.flat(),
    );
  },
};

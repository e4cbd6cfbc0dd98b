import { requireEpisode } from '../../alarms/actions.js';
import { cardContent, gatheringContent } from '../../delivery/content.js';
import { type NamedEpisode, wantsAcknowledging } from '../../episodes/episode.js';
import { episodeData } from '../../insight/episode-data.js';
import { assetOf, shortAsset } from '../../insight/episode-words.js';
import { withReadings } from '../../insight/readings.js';
import { UserError } from '../../runtime/errors.js';
import { findRow } from '../../store/rows.js';
import { matchNames } from '../../text/names.js';
import { buttonRow, fallbackText, footnote, header } from '../messages/blocks.js';
import { acknowledgeButton } from '../messages/buttons.js';
import { episodeCard, remediationPieces } from '../messages/card.js';
import { EPISODES_A_PAGE, episodeEntries } from '../messages/episode-list.js';
import { byAsset, gatheringTitle, tallyOf } from '../messages/gathering.js';
import { remediationReply } from '../messages/thread.js';
import type { Command } from './command.js';
import { readNumberOf, readTagged, unquote, wordsIn } from './command-text.js';
import { pageOf } from './paging.js';

export const episode: Command = {
  name: 'episode',
  usage: 'NUMBER',
  summary: "One episode's card, with its whole remediation",
  access: 'read',
  async run(context, args) {
    const { db, question } = context;
    const found = await requireEpisode(db, readNumberOf('episode', args));
    const pieces = remediationPieces(found);
    const piece = pieces[question.page - 1];
    const message = piece
      ? remediationReply(piece, question.page - 1, pieces.length)
      : episodeCard(await cardContent(context, found), context, question);
    return { ...message, hasMore: question.page < pieces.length, data: episodeData(found) };
  },
};

/** A button names an asset by one of its episodes, as "with:12". A person types a name. */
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
  summary: "The episodes on a flood's or an asset's shared card",
  access: 'read',
  async run(context, args) {
    const { db, question } = context;
    const [number, ...filter] = wordsIn(args);
    const gathering = await findRow(db, 'gatherings', readNumberOf('flood', number));
    if (!gathering) throw new UserError(`There is no flood ${number}. /aos alerts lists what is open.`);
    const { episodes } = await gatheringContent(context, gathering);
    const assets = byAsset(narrowed(episodes, unquote(filter.join(' '))));
    const asset = filter.length > 0 && assets.length === 1 ? assets[0]?.[0] : undefined;
    const listed = assets.flat();
    // Those that still want someone come first, so acknowledging a page brings the next ones onto it.
    const ordered = [...listed.filter(wantsAcknowledging), ...listed.filter((one) => !wantsAcknowledging(one))];
    const { items, hasMore, label } = pageOf(context, ordered, EPISODES_A_PAGE);
    const title = asset === undefined ? gatheringTitle(gathering, episodes) : assetOf(asset);
    const waiting = items.filter(wantsAcknowledging).slice(0, EPISODES_A_PAGE);
    return {
      text: fallbackText(title),
      blocks: [
        header(title),
        footnote(`${tallyOf(listed)}${label}`),
        ...episodeEntries(await withReadings(context, items), context, question),
        ...buttonRow(waiting.length > 1 && acknowledgeButton(waiting, question, `Acknowledge these ${waiting.length}`)),
      ],
      hasMore,
      data: { episodes: items.map(episodeData) },
    };
  },
};

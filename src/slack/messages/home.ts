import type { HomeView, KnownBlock } from '@slack/types';
import { isActive, isAhead, type NamedEpisode, wantsAcknowledging } from '../../episodes/episode.js';
import type { Shelf } from '../../episodes/shelving.js';
import { crossingsAhead } from '../../insight/handover.js';
import type { Health } from '../../insight/health.js';
import { formatCount } from '../../text/numbers.js';
import { formatTime, type Viewpoint } from '../../text/times.js';
import { bold, buttonRow, divider, footnote, header, type Line, paragraph } from './blocks.js';
import { acknowledgeButton, actionButton, askButton, episodeButton } from './buttons.js';
import { episodeSummary } from './episode-list.js';
import { facts, headline, shortAsset, staleWarning, timeLeft } from './episode-words.js';
import { healthLines } from './health.js';
import { shelfLine } from './shelf.js';

export interface HomeContent {
  open: NamedEpisode[];
  shelves: Shelf[];
  health: Health;
  /** The answer to the click that led here: Home has nowhere else to put it. */
  banner: KnownBlock[];
}

const SHOWN = 10;

function part<T>(title: string, items: T[], whereAll: string, blocksOf: (shown: T[]) => KnownBlock[]): KnownBlock[] {
  const more = items.length - SHOWN;
  return [
    header(`${title} (${formatCount(items.length)})`),
    ...(items.length > 0 ? blocksOf(items.slice(0, SHOWN)) : [footnote('None.')]),
    ...(more > 0 ? [footnote(`And ${formatCount(more)} more: see ${whereAll}.`)] : []),
  ];
}

export function homeView({ open, shelves, health, banner }: HomeContent, view: Viewpoint): HomeView {
  const unshelved = open.filter(({ shelf_id }) => shelf_id === null);
  const standing = unshelved.filter(
    (episode) => isActive(episode) && !isAhead(episode) && !wantsAcknowledging(episode),
  );
  const brief = (episode: NamedEpisode): Line[] => [
    [bold(headline(episode)), ` · ${shortAsset(episode.asset)}`],
    facts(episode, view.zone),
    timeLeft(episode, view),
    staleWarning(episode, view),
  ];
  const briefs = (episodes: NamedEpisode[]): KnownBlock[] => episodes.map((episode) => paragraph(...brief(episode)));
  const withButtons = (episode: NamedEpisode): KnownBlock[] => [
    episodeSummary(episode, view),
    ...buttonRow(acknowledgeButton([episode]), isActive(episode) && episodeButton('Shelve', 'shelve', episode)),
  ];
  const shelfBlocks = (shelf: Shelf): KnownBlock[] => [
    paragraph(shelfLine(shelf, view)),
    ...buttonRow(askButton('Unshelve', `unshelve shelf:${shelf.id}`)),
  ];
  return {
    type: 'home',
    blocks: [
      ...(banner.length > 0 ? [...banner, divider] : []),
      header('Sync health'),
      paragraph(...healthLines(health, view)),
      footnote(`As of ${formatTime(view.now, view)}`),
      ...buttonRow(actionButton('Refresh', 'refresh', {})),
      ...part(
        'Needs acknowledging',
        unshelved.filter(wantsAcknowledging),
        '/aos alerts and /aos predictions',
        (shown) => shown.flatMap(withButtons),
      ),
      ...part('Crossings ahead', crossingsAhead(open), '/aos predictions', briefs),
      ...part('Acknowledged and still active', standing, '/aos alerts', briefs),
      ...part('Shelved', shelves, '/aos shelved', (shown) => shown.flatMap(shelfBlocks)),
    ],
  };
}

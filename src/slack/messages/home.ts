import type { HomeView, KnownBlock } from '@slack/types';
import { isActive, type NamedEpisode, wantsAcknowledging } from '../../episodes/episode.js';
import type { Shelf } from '../../episodes/shelving.js';
import type { AssetState } from '../../insight/assets.js';
import { assetOf } from '../../insight/episode-words.js';
import type { Health } from '../../insight/health.js';
import { groupBy } from '../../runtime/collections.js';
import { assetKey } from '../../text/names.js';
import { formatCount } from '../../text/numbers.js';
import { formatTime, type Viewpoint } from '../../text/times.js';
import { assetLine, tallyOfAssets } from './assets.js';
import { buttonRow, divider, footnote, header, type Line, mention, optionalParagraph, paragraph } from './blocks.js';
import { acknowledgeButton, actionButton, episodeButton } from './buttons.js';
import { episodeSummary } from './episode-list.js';
import { dataWarning, healthLines } from './health.js';
import { shelfLine, unshelveButton } from './shelf.js';

export interface HomeContent {
  assets: AssetState[];
  /** Those of `episodesForHome`. */
  episodes: NamedEpisode[];
  shelves: Shelf[];
  health: Health;
  /** The answer to the click that led here: Home has nowhere else to put it. */
  banner: KnownBlock[];
}

/** Together these keep within a view's 100 blocks. */
const ASSETS_SHOWN = 20;
const EPISODES_SHOWN = 20;
const SHELVES_SHOWN = 10;
const OWNERS_SHOWN = 20;

const unshelvedOn = ({ open }: AssetState): NamedEpisode[] => open.filter(({ shelf_id }) => shelf_id === null);

/** The assets take turns, so that one machine's many episodes do not hide the next one's. */
export function episodesForHome(assets: AssetState[]): NamedEpisode[] {
  const all = assets.flatMap((asset) => unshelvedOn(asset).map((episode, turn) => ({ episode, turn })));
  const isLesser = ({ episode }: (typeof all)[number]): number => Number(episode.priority !== 'high');
  const chosen = new Set(all.toSorted((a, b) => isLesser(a) - isLesser(b) || a.turn - b.turn).slice(0, EPISODES_SHOWN));
  return all.filter((one) => chosen.has(one)).map(({ episode }) => episode);
}

function more(count: number, whereAll: string): KnownBlock[] {
  return count > 0 ? [footnote(`And ${formatCount(count)} more: see ${whereAll}.`)] : [];
}

function ownersLine(open: NamedEpisode[]): Line {
  const owners = [...groupBy(open, ({ owner }) => owner)].sort(([, a], [, b]) => b.length - a.length);
  const shown = owners.flatMap(([owner, own]) => (owner ? [[mention(owner), ` (${formatCount(own.length)})`]] : []));
  return (
    shown.length > 0 &&
    shown.slice(0, OWNERS_SHOWN).flatMap((spans, index) => [index === 0 ? '👤 Owners: ' : ', ', ...spans])
  );
}

function episodeBlocks(episodes: NamedEpisode[], view: Viewpoint): KnownBlock[] {
  return [...groupBy(episodes, assetKey).values()].flatMap((own) => [
    header(assetOf(own[0] as NamedEpisode)),
    ...own.flatMap((episode) => [
      episodeSummary(episode, view),
      ...buttonRow(acknowledgeButton([episode]), isActive(episode) && episodeButton('Shelve', 'shelve', episode)),
    ]),
  ]);
}

export function homeView({ assets, episodes, shelves, health, banner }: HomeContent, view: Viewpoint): HomeView {
  const open = assets.flatMap(unshelvedOn);
  return {
    type: 'home',
    blocks: [
      ...(banner.length > 0 ? [...banner, divider] : []),
      header('The plant at a glance'),
      footnote(`${tallyOfAssets(assets) || 'No results are stored yet'} · as of ${formatTime(view.now, view)}`),
      ...dataWarning(health, view),
      ...optionalParagraph(...assets.slice(0, ASSETS_SHOWN).map((asset) => assetLine(asset, view))),
      ...more(assets.length - ASSETS_SHOWN, '/aos assets'),
      ...buttonRow(actionButton('Refresh', 'refresh', {})),
      divider,
      header(
        `Needs acknowledging (${formatCount(open.filter(wantsAcknowledging).length)}) · open (${formatCount(open.length)})`,
      ),
      ...optionalParagraph(ownersLine(open)),
      ...episodeBlocks(episodes, view),
      ...more(open.length - episodes.length, '/aos alerts and /aos predictions'),
      divider,
      header(`Shelved (${formatCount(shelves.length)})`),
      ...shelves
        .slice(0, SHELVES_SHOWN)
        .flatMap((shelf) => [paragraph(shelfLine(shelf, view)), ...unshelveButton(shelf)]),
      ...more(shelves.length - SHELVES_SHOWN, '/aos shelved'),
      header('Sync health'),
      paragraph(...healthLines(health, view)),
    ],
  };
}

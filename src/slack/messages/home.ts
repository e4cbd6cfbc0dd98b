import type { HomeView, KnownBlock } from '@slack/types';
import { byCase, type Case, type CaseEpisodes } from '../../cases/case.js';
import { isActive, isHeldForStop, type NamedEpisode, wantsAcknowledging } from '../../episodes/episode.js';
import type { Shelf } from '../../episodes/shelving.js';
import type { AssetState } from '../../insight/assets.js';
import { assetOf } from '../../insight/episode-words.js';
import type { Health } from '../../insight/health.js';
import { groupBy } from '../../runtime/collections.js';
import { formatCount } from '../../text/numbers.js';
import { formatTime, type Viewpoint } from '../../text/times.js';
import { assetLine, tallyOfAssets } from './assets.js';
import { buttonRow, divider, footnote, header, type Line, mention, optionalParagraph, paragraph } from './blocks.js';
import { actionButton, caseButton, episodeButton, listButton } from './buttons.js';
import { caseSummary } from './case-list.js';
import { dataWarning, healthLines } from './health.js';
import { shelfLine, unshelveButton } from './shelf.js';

interface HomeContent {
  assets: AssetState[];
  /** The result of `casesForHome`. */
  open: CaseEpisodes[];
  cases: Map<number, Case>;
  shelves: Shelf[];
  health: Health;
  /** The reply to the last click on Home, shown at the top, since Home has no messages. */
  banner: KnownBlock[];
}

/** Together these limits keep Home within Slack's 100 blocks for a view. */
const ASSETS_SHOWN = 20;
export const CASES_SHOWN = 15;
const SHELVES_SHOWN = 10;
const OWNERS_SHOWN = 20;

const unshelvedOn = ({ open }: AssetState): NamedEpisode[] =>
  open.filter((one) => one.shelf_id === null && !isHeldForStop(one));

/** The open episodes that are neither shelved nor held, grouped by case, worst machine first. */
export function casesForHome(assets: AssetState[]): CaseEpisodes[] {
  return assets.flatMap((asset) => byCase(unshelvedOn(asset)));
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

function caseBlocks(episodes: CaseEpisodes, theCase: Case | undefined, view: Viewpoint): KnownBlock[] {
  const { blocks, acknowledge } = caseSummary(episodes, theCase, view);
  const [[first], active] = [episodes, episodes.filter(isActive)];
  const shelve =
    active.length > 1
      ? caseButton('Shelve', 'shelve', first)
      : active[0] && episodeButton('Shelve', 'shelve', active[0]);
  return [
    header(assetOf(first)),
    ...blocks,
    ...buttonRow(acknowledge, shelve, episodes.length > 1 && listButton(first)),
  ];
}

export function homeView({ assets, open, cases, shelves, health, banner }: HomeContent, view: Viewpoint): HomeView {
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
        `Needs acknowledging (${formatCount(open.filter((own) => own.some(wantsAcknowledging)).length)}) · open (${formatCount(open.length)})`,
      ),
      ...(open.length > 0 ? [footnote("These count cases: one for each machine's trouble.")] : []),
      ...optionalParagraph(ownersLine(open.map(([first]) => first))),
      ...open.slice(0, CASES_SHOWN).flatMap((own) => caseBlocks(own, cases.get(own[0].case_id ?? 0), view)),
      ...more(open.length - CASES_SHOWN, '/aos alerts and /aos predictions'),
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

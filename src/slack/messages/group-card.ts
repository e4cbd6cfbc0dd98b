import type { Button } from '@slack/types';
import type { GroupCardContent } from '../../delivery/content.js';
import { isActive, isAhead, type NamedEpisode, urgency, wantsAcknowledging } from '../../episodes/episode.js';
import { assetOf, facts, oneLine } from '../../insight/episode-words.js';
import { groupBy, unique } from '../../runtime/collections.js';
import type { GroupCard } from '../../store/tables/delivery.table.js';
import { clip, listSome } from '../../text/clip.js';
import { assetKey } from '../../text/names.js';
import { formatCount, plural } from '../../text/numbers.js';
import { formatTime, type Viewpoint } from '../../text/times.js';
import {
  bold,
  buttonRow,
  fallbackText,
  footnote,
  type Line,
  type Message,
  mentionList,
  optionalParagraph,
  paragraph,
  plainText,
} from './blocks.js';
import { actionButton, askButton } from './buttons.js';
import { withChannelLinks } from './channel-links.js';
import { pageLine } from './repair.js';

/** This many assets get a line of their own, when there are more episodes than EPISODES_IN_FULL. */
const ASSETS_IN_FULL = 15;
/** A group card spells out this many of its most pressing episodes, and counts the rest by asset. */
const EPISODES_IN_FULL = 8;
/** The remaining assets get a name and a count each, up to this many characters in all. */
const ROOM_FOR_OTHER_ASSETS = 2000;

export function tallyOf(episodes: NamedEpisode[]): string {
  const count = (test: (episode: NamedEpisode) => boolean): number => episodes.filter(test).length;
  const parts: [number, string][] = [
    [count(isActive), 'active'],
    [count((episode) => !isActive(episode)), 'ended'],
    [count((episode) => isActive(episode) && episode.priority === 'high'), 'of high priority'],
    [count(wantsAcknowledging), 'to acknowledge'],
    [count((episode) => episode.chattering === 1), 'chattering'],
    [count((episode) => episode.shelf_id !== null), 'shelved'],
    [count((episode) => isActive(episode) && episode.stale_since !== null), 'with no fresh data'],
  ];
  return parts
    .filter(([number]) => number > 0)
    .map(([number, words]) => `${formatCount(number)} ${words}`)
    .join(', ');
}

/** One asset's episodes, most pressing first. */
type AssetGroup = [NamedEpisode, ...NamedEpisode[]];

const isPressing = (episode: NamedEpisode): boolean => episode.priority === 'high' && wantsAcknowledging(episode);

/**
 * Groups episodes by asset. Assets with unacknowledged high-priority episodes come first, then those with any
 * unacknowledged episode, then the rest. Within each rank, the asset that joined last comes first.
 */
export function byAsset(episodes: NamedEpisode[]): AssetGroup[] {
  const rank = (own: NamedEpisode[]): number => (own.some(isPressing) ? 0 : own.some(wantsAcknowledging) ? 1 : 2);
  const groups = [...groupBy(episodes, assetKey).values()].reverse().sort((a, b) => rank(a) - rank(b));
  return groups.map((own) => own.sort((a, b) => urgency(a) - urgency(b)) as AssetGroup);
}

function assetLines(assets: AssetGroup[]): Line[] {
  const lines = assets.slice(0, ASSETS_IN_FULL).map((own): Line => {
    const names = listSome(unique(own.map(({ name }) => clip(name, 40))), 2);
    return [bold(assetOf(own[0])), `: ${tallyOf(own)} · ${names}`];
  });
  let room = ROOM_FOR_OTHER_ASSETS;
  const others = assets.slice(ASSETS_IN_FULL).map((own) => `${clip(assetOf(own[0]), 40)} (${own.length})`);
  const fitting = others.filter((entry) => {
    room -= entry.length + 2;
    return room > 0;
  });
  return [...lines, others.length > 0 && `Also: ${listSome(others, fitting.length)}`];
}

/** A line or two each, for episodes that have no card of their own. */
function episodeLines(episodes: NamedEpisode[], { zone }: Viewpoint): Line[] {
  return episodes.flatMap((episode): Line[] => {
    const { message } = episode.detail;
    const isWaiting = wantsAcknowledging(episode);
    return [
      [bold(clip(oneLine(episode), 200)), `${isWaiting ? '' : ' · ☑️ acknowledged'} · episode ${episode.id}`],
      isAhead(episode) && facts(episode, zone),
      (isWaiting || isActive(episode)) && message && `What to do: ${clip(message, 150)}`,
    ];
  });
}

function acknowledgeAll({ groupCard, episodes, lastMemberId }: GroupCardContent, now: number): Button | null {
  const count = episodes.filter(wantsAcknowledging).length;
  if (count === 0) return null;
  const value = { gathering: groupCard.id, through: lastMemberId, shownAt: now };
  const question = `This acknowledges the ${plural(count, 'episode')} counted here, and none that came later.`;
  return {
    ...actionButton(`Acknowledge all ${formatCount(count)}`, 'acknowledge_gathering', value),
    confirm: {
      title: plainText('Acknowledge all?', 100),
      text: plainText(question, 300),
      confirm: plainText('Acknowledge', 30),
      deny: plainText('Cancel', 30),
    },
  };
}

export function groupCardTitle({ kind }: GroupCard, episodes: NamedEpisode[], isEscalated: boolean = false): string {
  const [count, assets] = [plural(episodes.length, 'episode'), unique(episodes.map(assetKey)).length];
  if (kind === 'asset' && episodes[0] && assets === 1) return `🧩 More on ${assetOf(episodes[0])} · ${count}`;
  const extent = `${count} on ${plural(assets, 'asset')}`;
  if (kind === 'reminders')
    return `${isEscalated ? '📣 Escalated' : '⏰ Reminder'} · ${extent}, not acknowledged in time`;
  return `🌊 Alarm flood · ${extent}`;
}

const assetNames = (assets: AssetGroup[], most: number): string =>
  listSome(
    assets.map(([first]) => assetOf(first)),
    most,
  );

/** One card for episodes that get no message of their own, such as those of a flood. */
export function groupCardMessage(content: GroupCardContent, view: Viewpoint): Message {
  const { groupCard, episodes, mentions, isEscalated, page, fallbackReason } = content;
  const title = groupCardTitle(groupCard, episodes, isEscalated);
  const assets = byAsset(episodes);
  // Unacknowledged high priorities come first, then one episode of each asset, then all the others.
  const ordered = unique([...assets.flat().filter(isPressing), ...assets.map(([first]) => first), ...assets.flat()]);
  const spelledOut = ordered.slice(0, EPISODES_IN_FULL);
  const open = ([first]: AssetGroup): Button => askButton(assetOf(first), `flood ${groupCard.id} with:${first.id}`);
  const notification = [`${title}: ${assetNames(assets, 6)}`, ...spelledOut.slice(0, 3).map(oneLine)];
  return {
    text: fallbackText(notification.join('. '), mentions),
    blocks: [
      paragraph(
        bold(title),
        tallyOf(episodes),
        page && pageLine(page, view),
        fallbackReason !== null && withChannelLinks(`↪️ ${fallbackReason}`),
        mentions.length > 0 && mentionList(mentions),
      ),
      ...optionalParagraph(...episodeLines(spelledOut, view)),
      ...optionalParagraph(...(episodes.length > spelledOut.length ? assetLines(assets) : [])),
      footnote(
        `Gathered here on ${formatTime(groupCard.started_at, view)}, in place of a message each. To read all that is advised, open the list, or one asset with /aos flood ${groupCard.id} ASSET.`,
      ),
      ...buttonRow(askButton('Open the list', `flood ${groupCard.id}`), acknowledgeAll(content, view.now)),
      ...buttonRow(...(assets.length > 1 ? assets.slice(0, 10).map(open) : [])),
    ],
  };
}

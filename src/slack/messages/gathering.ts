import type { Button } from '@slack/types';
import type { GatheringContent } from '../../delivery/content.js';
import { isActive, type NamedEpisode, wantsAcknowledging } from '../../episodes/episode.js';
import { groupBy, unique } from '../../runtime/collections.js';
import type { Gathering } from '../../store/tables/delivery.table.js';
import { clip, listSome } from '../../text/clip.js';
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
  paragraph,
  plainText,
  say,
} from './blocks.js';
import { actionButton, askButton } from './buttons.js';
import { withChannelLinks } from './channel-links.js';
import { headline, shortAsset } from './episode-words.js';

const ASSETS_IN_FULL = 20;
/** The other assets get a name and a count each, for as long as this many characters last. */
const ROOM_FOR_OTHER_ASSETS = 3000;

export function tallyOf(episodes: NamedEpisode[]): string {
  const count = (test: (episode: NamedEpisode) => boolean): number => episodes.filter(test).length;
  const parts: [number, string][] = [
    [count(isActive), 'active'],
    [count((episode) => !isActive(episode)), 'ended'],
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

/** Assets that still want someone come first, and among them the newest, so fresh trouble is at the top. */
export function byAsset(episodes: NamedEpisode[]): [string, NamedEpisode[]][] {
  const needsNobody = (own: NamedEpisode[]): number => (own.some(wantsAcknowledging) ? 0 : 1);
  return [...groupBy(episodes, ({ asset }) => asset)].reverse().sort(([, a], [, b]) => needsNobody(a) - needsNobody(b));
}

function assetLines(assets: [string, NamedEpisode[]][]): Line[] {
  const lines = assets.slice(0, ASSETS_IN_FULL).map(([asset, own]): Line => {
    const names = listSome(unique(own.map(({ name }) => clip(name, 40))), 2);
    return [bold(shortAsset(asset)), `: ${tallyOf(own)} · ${names}`];
  });
  let room = ROOM_FOR_OTHER_ASSETS;
  const others = assets.slice(ASSETS_IN_FULL).map(([asset, own]) => `${clip(asset, 40)} (${own.length})`);
  const fitting = others.filter((entry) => {
    room -= entry.length + 2;
    return room > 0;
  });
  return [...lines, others.length > 0 && `Also: ${listSome(others, fitting.length)}`];
}

function acknowledgeAll({ gathering, episodes, lastMemberId }: GatheringContent, now: number): Button | null {
  const count = episodes.filter(wantsAcknowledging).length;
  if (count === 0) return null;
  const value = { gathering: gathering.id, through: lastMemberId, shownAt: now };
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

export function gatheringTitle({ kind, ended_at }: Gathering, episodes: NamedEpisode[]): string {
  const extent = `${plural(episodes.length, 'episode')} on ${plural(unique(episodes.map(({ asset }) => asset)).length, 'asset')}`;
  if (kind === 'reminders') return `⏰ Reminder · ${extent} raised again`;
  return `🌊 ${ended_at === null ? 'Alarm flood' : 'Alarm flood, now ended'} · ${extent}`;
}

export function gatheringCard(content: GatheringContent, view: Viewpoint): Message {
  const { gathering, episodes, mentions, fallbackReason } = content;
  const title = gatheringTitle(gathering, episodes);
  const assets = byAsset(episodes);
  const open = ([asset, own]: [string, NamedEpisode[]]): Button =>
    askButton(shortAsset(asset), `flood ${gathering.id} with:${own[0]?.id}`);
  return {
    text: fallbackText(
      `${title}: ${listSome(
        assets.map(([asset]) => shortAsset(asset)),
        6,
      )}`,
      mentions,
    ),
    blocks: [
      paragraph(
        bold(title),
        tallyOf(episodes),
        fallbackReason !== null && withChannelLinks(`↪️ ${fallbackReason}`),
        mentions.length > 0 && mentionList(mentions),
      ),
      ...(assets.length > 0 ? [paragraph(...assetLines(assets))] : []),
      footnote(
        `Gathered here since ${formatTime(gathering.started_at, view)}, in place of a message each. To read what to do, open the list, or one asset with /aos flood ${gathering.id} ASSET.`,
      ),
      ...buttonRow(askButton('Open the list', `flood ${gathering.id}`), acknowledgeAll(content, view.now)),
      ...buttonRow(...(assets.length > 1 ? assets.slice(0, 10).map(open) : [])),
    ],
  };
}

/** An edit notifies nobody, so what is new in kind gets a post. */
export function gatheringNews(gathering: Gathering, episodes: NamedEpisode[], mentions: string[]): Message {
  const assets = [...groupBy(episodes, ({ asset }) => asset)];
  const lead = gathering.kind === 'flood' ? '🌊 New in the flood' : '⏰ Also raised again';
  const title = `${lead}: ${listSome(
    assets.map(([asset]) => shortAsset(asset)),
    20,
  )}`;
  const lines = assets
    .slice(0, 10)
    .map(
      ([asset, [first, ...rest]]) =>
        `${headline(first as NamedEpisode)} · ${shortAsset(asset)}${rest.length > 0 ? `, and ${rest.length} more` : ''}`,
    );
  return {
    text: fallbackText(`${title}. ${lines[0]}`, mentions),
    blocks: [
      paragraph(bold(title), ...lines, mentions.length > 0 && mentionList(mentions)),
      ...buttonRow(askButton('Open the list', `flood ${gathering.id}`)),
    ],
  };
}

export function floodEnded(episodes: NamedEpisode[]): Message {
  return say(
    `🌊 The flood has ended, and new episodes get their own cards again. Of its ${plural(episodes.length, 'episode')}: ${tallyOf(episodes)}.`,
  );
}

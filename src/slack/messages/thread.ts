import type { Content } from '../../delivery/content.js';
import type { NamedEpisode } from '../../episodes/episode.js';
import { aftermath, oneLine, shortName } from '../../insight/episode-words.js';
import { unique } from '../../runtime/collections.js';
import type { Action } from '../../store/tables/alarms.table.js';
import { clip, listSome } from '../../text/clip.js';
import { formatCount, plural } from '../../text/numbers.js';
import { formatTime, type Viewpoint } from '../../text/times.js';
import { bold, fallbackText, type Line, type Message, mention, paragraph, say } from './blocks.js';

/** The replies that the bot posts in a card's thread. */

/** A sentence that names the episodes that a reply is about, since one thread serves a whole case. */
function whichEpisodes(episodes: NamedEpisode[]): string {
  const numbers = listSome(
    episodes.map(({ id }) => String(id)),
    5,
  );
  return `That is ${episodes.length > 1 ? 'episodes' : 'episode'} ${numbers}, on ${nodesOf(episodes)}.`;
}

export function endedReply(episode: NamedEpisode, view: Viewpoint): Message {
  const { kind, name, cleared_at, ended_as, successor_id } = episode;
  const when = formatTime(cleared_at ?? view.now, view);
  if (ended_as === 'stopped')
    return say(
      `⏸️ Stopped while in alarm, by ${when}. This is no all-clear. ${aftermath(episode)}`,
      whichEpisodes([episode]),
    );
  if (ended_as !== null)
    return say(`⚪ Ended on ${when}, but this is no all-clear. ${aftermath(episode)}`, whichEpisodes([episode]));
  if (successor_id !== null) return say(`🕘 Late results show that this spell ended on ${when}. ${aftermath(episode)}`);
  const what = kind === 'alert' ? 'no longer reports this alert' : 'no longer forecasts a crossing';
  return say(`✅ Cleared on ${when}: AnalyticsOS ${what} on ${shortName(name)}.`);
}

const EPISODES_IN_A_REPLY = 10;

function listed(episodes: NamedEpisode[], lineOf: (episode: NamedEpisode) => string): Line[] {
  const more = episodes.length - EPISODES_IN_A_REPLY;
  return [...episodes.slice(0, EPISODES_IN_A_REPLY).map(lineOf), more > 0 && `And ${formatCount(more)} more.`];
}

const nodesOf = (episodes: NamedEpisode[]): string => listSome(unique(episodes.map(({ name }) => shortName(name))), 5);

/** Lists each episode with its current state, since not every ending is an all-clear. */
export function severalEndedReply(episodes: NamedEpisode[]): Message {
  return say(
    `${plural(episodes.length, 'episode')} ended, on ${nodesOf(episodes)}.`,
    ...listed(episodes, (episode) => `${clip(oneLine(episode), 220)} · episode ${episode.id}`),
  );
}

export function reopenedReply(episodes: NamedEpisode[], view: Viewpoint): Message {
  const asOf = formatTime(Math.max(...episodes.map(({ last_at }) => last_at)), view);
  return say(`↩️ Not over after all: late results still report this on ${nodesOf(episodes)}, as of ${asOf}.`);
}

export function rewordedReply(episodes: NamedEpisode[]): Message {
  return say(
    `📝 The advice has changed again for ${nodesOf(episodes)}.`,
    ...listed(episodes, ({ id, detail }) => `What to do (episode ${id}): ${clip(detail.message ?? '', 600)}`),
  );
}

const ACTIONS: Partial<Record<Action, string>> = {
  acknowledged: '☑️ Acknowledged',
  'undid an acknowledgement': '↩️ Acknowledgement undone',
  noted: '📝 Note',
  closed: '⚫ Closed',
  'undid a close': '↩️ Opened again',
  'recorded a finding on': '🔧 Finding recorded',
  'requested a work order for': '🛠️ Work order requested',
  'set a check-back for': '📅 Check-back set',
  'cancelled the check-back for': '📅 Check-back cancelled',
};

/** The notification leaves the person out, so that nobody is pinged about their own click. */
export function actionReply(
  { action, user, at, words, episodes }: Content & { type: 'action' },
  view: Viewpoint,
): Message {
  const [what, when] = [ACTIONS[action] ?? action, ` on ${formatTime(at, view)}`];
  return {
    text: fallbackText(`${what}${when}${words ? `: ${words}` : ''}`),
    blocks: [paragraph([`${what} by `, mention(user), when], words, episodes.length > 0 && whichEpisodes(episodes))],
  };
}

export function remediationReply(piece: string, index: number, count: number): Message {
  const title = `What to do, in full (${index + 1} of ${count})`;
  return { text: title, blocks: [paragraph(bold(title)), paragraph(piece)] };
}

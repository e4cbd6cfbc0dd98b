import type { Notification, RaiseReason } from '../../alarms/notifications.js';
import { isAhead, type NamedEpisode } from '../../episodes/episode.js';
import {
  aftermath,
  facts,
  headline,
  oneLine,
  outcome,
  shortName,
  staleWarning,
  timeLeft,
} from '../../insight/episode-words.js';
import type { Action } from '../../store/tables/alarms.table.js';
import { clip } from '../../text/clip.js';
import { formatDuration } from '../../text/durations.js';
import { formatCount, plural } from '../../text/numbers.js';
import { formatTime, type Viewpoint } from '../../text/times.js';
import {
  bold,
  buttonRow,
  fallbackText,
  type Line,
  type Message,
  mention,
  mentionList,
  paragraph,
  say,
} from './blocks.js';
import { acknowledgeButton, askButton, episodeButton, episodeQuestion } from './buttons.js';

/** The replies under a card: the few events that matter. */

export function endedReply(episode: NamedEpisode, view: Viewpoint): Message {
  const { kind, name, cleared_at, ended_as, successor_id } = episode;
  const when = formatTime(cleared_at ?? view.now, view);
  if (ended_as !== null) return say(`⚪ Ended on ${when}, but this is no all-clear. ${aftermath(episode)}`);
  if (successor_id !== null) return say(`🕘 Late results show that this spell ended on ${when}. ${aftermath(episode)}`);
  const what = kind === 'alert' ? 'no longer reports this alert' : 'no longer forecasts a crossing';
  return say(`✅ Cleared on ${when}: AnalyticsOS ${what} on ${shortName(name)}.`);
}

export function reopenedReply({ name, last_at }: NamedEpisode, view: Viewpoint): Message {
  return say(
    `↩️ Not over after all: late results still report this on ${shortName(name)}, as of ${formatTime(last_at, view)}.`,
  );
}

const ACTIONS: Partial<Record<Action, string>> = {
  acknowledged: '☑️ Acknowledged',
  'undid an acknowledgement': '↩️ Acknowledgement undone',
  noted: '📝 Note',
  closed: '⚫ Closed',
  'recorded a finding on': '🔧 Finding recorded',
  'requested a work order for': '🛠️ Work order requested',
};

/** The notification leaves the person out, so that nobody is pinged about their own click. */
export function actionReply({ action, user, at, words }: Notification & { type: 'action' }, view: Viewpoint): Message {
  const [what, when] = [ACTIONS[action] ?? action, ` on ${formatTime(at, view)}`];
  return {
    text: fallbackText(`${what}${when}${words ? `: ${words}` : ''}`),
    blocks: [paragraph([`${what} by `, mention(user), when], words)],
  };
}

export function remediationReply(piece: string, index: number, count: number): Message {
  const title = `What to do, in full (${index + 1} of ${count})`;
  return { text: title, blocks: [paragraph(bold(title)), paragraph(piece)] };
}

const AGAIN = 'and needs acknowledging again';
const RAISED_BECAUSE: Record<RaiseReason, (duration: string) => string> = {
  unacknowledged: (waited) => `⏰ Reminder: nobody has acknowledged this in ${waited}`,
  escalation: (waited) => `📣 Escalated: nobody has acknowledged this in ${waited}`,
  'window nears': () => '⏰ Reminder: the predicted window is near, and nobody has acknowledged it',
  'moved earlier': (by) => `⏩ The forecast has moved earlier by ${by}, ${AGAIN}`,
  'came true': () => '🎯 The prediction came true, and needs acknowledging',
  worsened: () => `⏫ This is much worse than when it was acknowledged, ${AGAIN}`,
  joined: () => `➕ Another model now reports this too, ${AGAIN.replace('and', 'so it')}`,
  resumed: () => `🔔 This is in alarm after a long gap in its data, ${AGAIN}`,
  'stayed on': () => `🔔 This came back and has stayed on, ${AGAIN.replace('and', 'so it')}`,
  unshelved: () => '🔔 Back from the shelf and still active',
};

function stateLines(episode: NamedEpisode, view: Viewpoint): Line[] {
  return [
    headline(episode),
    staleWarning(episode, view),
    facts(episode, view.zone),
    timeLeft(episode, view),
    !isAhead(episode) && outcome(episode, view),
    episode.detail.message && `What to do: ${clip(episode.detail.message, 500)}`,
  ];
}

/** Goes to the channel as well as the thread, so it must make sense without the card. */
export function raisedReply(
  episode: NamedEpisode,
  { reason, ms, mentions }: Notification & { type: 'raised' },
  view: Viewpoint,
): Message {
  const because = RAISED_BECAUSE[reason](formatDuration(ms));
  return {
    text: fallbackText(`${because}. ${headline(episode)}. ${facts(episode, view.zone)}`, mentions),
    blocks: [
      paragraph(bold(because), ...stateLines(episode, view), mentions.length > 0 && mentionList(mentions)),
      ...buttonRow(acknowledgeButton([episode], episodeQuestion(episode)), askButton('Open', `episode ${episode.id}`)),
    ],
  };
}

const FOLLOW_UPS_LISTED = 10;

export function followUpReply(episodes: NamedEpisode[], user: string, view: Viewpoint): Message {
  const first = episodes[0] as NamedEpisode;
  if (episodes.length > 1) {
    const title = `📌 Follow-up: ${plural(episodes.length, 'episode')} that you own are still active`;
    const more = episodes.length - FOLLOW_UPS_LISTED;
    const lines = [...episodes.slice(0, FOLLOW_UPS_LISTED).map(oneLine), more > 0 && `And ${formatCount(more)} more.`];
    return {
      text: fallbackText(title, [user]),
      blocks: [paragraph([bold(title), ' ', mention(user)], ...lines), ...buttonRow(askButton('Alerts', 'alerts'))],
    };
  }
  const title = `📌 Follow-up: ${first.acked_by === user ? 'you acknowledged this' : 'you own this. It was acknowledged'} ${formatDuration(view.now - (first.acked_at ?? view.now))} ago, and it is still active`;
  return {
    text: fallbackText(`${title}. ${oneLine(first)}`, [user]),
    blocks: [
      paragraph([bold(title), ' ', mention(user)], ...stateLines(first, view)),
      ...buttonRow(
        episodeButton('Note', 'note', first),
        episodeButton('Shelve', 'shelve', first),
        askButton('Open', `episode ${first.id}`),
      ),
    ],
  };
}

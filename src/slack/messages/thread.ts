import type { NamedEpisode } from '../../episodes/episode.js';
import { clip } from '../../text/clip.js';
import { formatDuration } from '../../text/durations.js';
import { formatTime, type Viewpoint } from '../../text/times.js';
import { bold, buttonRow, fallbackText, type Message, mention, mentionList, paragraph, say } from './blocks.js';
import { acknowledgeButton, askButton, episodeQuestion } from './buttons.js';
import { facts, headline, outcome, shortAsset, shortName, staleWarning, timeLeft } from './episode-words.js';

/** The replies under a card: the few events that matter. */

export function clearedReply(episode: NamedEpisode, view: Viewpoint): Message {
  const what = episode.kind === 'alert' ? 'no longer reports this alert' : 'no longer forecasts a crossing';
  return say(
    `✅ Cleared on ${formatTime(episode.cleared_at ?? view.now, view)}: AnalyticsOS ${what} on ${shortName(episode.name)}.`,
  );
}

export function crossedReply(episode: NamedEpisode, view: Viewpoint): Message {
  return say(`🎯 The prediction for ${shortName(episode.name)} came true. ${outcome(episode, view)}`);
}

/** The notification leaves the person out, so that nobody is pinged about their own click. */
export function deedReply(deed: string, user: string, view: Viewpoint, words?: string): Message {
  const when = ` on ${formatTime(view.now, view)}`;
  return {
    text: fallbackText(`${deed}${when}${words ? `: ${words}` : ''}`),
    blocks: [paragraph([`${deed} by `, mention(user), when], words)],
  };
}

export function remediationReply(piece: string, index: number, count: number): Message {
  const title = `What to do, in full (${index + 1} of ${count})`;
  return { text: title, blocks: [paragraph(bold(title)), paragraph(piece)] };
}

export const RAISED_BECAUSE = {
  unacknowledged: (waitedMs: number): string =>
    `⏰ Reminder: nobody has acknowledged this in ${formatDuration(waitedMs)}`,
  escalation: (waitedMs: number): string => `📣 Escalated: nobody has acknowledged this in ${formatDuration(waitedMs)}`,
  'window nears': (): string => '⏰ Reminder: the predicted window is near, and nobody has acknowledged it',
  'moved earlier': (byMs: number): string =>
    `⏩ The forecast has moved earlier by ${formatDuration(byMs)}, and needs acknowledging again`,
  unshelved: (): string => '🔔 Back from the shelf and still active',
};

/** Goes to the channel as well as the thread, so it must make sense without the card. */
export function raisedReply(episode: NamedEpisode, because: string, mentions: string[], view: Viewpoint): Message {
  const { message } = episode.detail;
  return {
    text: fallbackText(
      `${because}. ${headline(episode)} (${shortAsset(episode.asset)}). ${facts(episode, view.zone)}`,
      mentions,
    ),
    blocks: [
      paragraph(
        bold(because),
        `${headline(episode)} · ${shortAsset(episode.asset)}`,
        staleWarning(episode, view),
        facts(episode, view.zone),
        timeLeft(episode, view),
        message && `What to do: ${clip(message, 500)}`,
        mentions.length > 0 && mentionList(mentions),
      ),
      ...buttonRow(acknowledgeButton([episode], episodeQuestion(episode)), askButton('Open', `episode ${episode.id}`)),
    ],
  };
}

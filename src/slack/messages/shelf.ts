import type { Notification } from '../../alarms/notifications.js';
import type { NamedEpisode } from '../../episodes/episode.js';
import type { Shelf } from '../../episodes/shelving.js';
import { unique } from '../../runtime/collections.js';
import { clip, listSome } from '../../text/clip.js';
import { formatDuration } from '../../text/durations.js';
import { plural } from '../../text/numbers.js';
import { formatTime, type Viewpoint } from '../../text/times.js';
import { bold, buttonRow, fallbackText, type Line, type Message, mention, paragraph } from './blocks.js';
import { askButton } from './buttons.js';
import { shortName } from './episode-words.js';

export function shelfName({ pattern, node_id }: Shelf): string {
  return `${shortName(pattern)}${node_id === null ? '' : ' (one rule)'}`;
}

export function shelfLine(shelf: Shelf, view: Viewpoint): Line {
  const until = ` until ${formatTime(shelf.until, view)} (${formatDuration(shelf.until - view.now)} left), by `;
  return [
    bold(`💤 ${shelfName(shelf)}`),
    until,
    mention(shelf.user_id),
    `: ${clip(shelf.reason, 300) || 'no reason given'}`,
  ];
}

export function shelfAnnouncement(shelf: Shelf, view: Viewpoint): Message {
  return {
    text: fallbackText(
      `💤 ${shelfName(shelf)} is shelved until ${formatTime(shelf.until, view)}${shelf.reason && `: ${shelf.reason}`}`,
    ),
    blocks: [
      paragraph(
        shelfLine(shelf, view),
        'While it is shelved nothing is posted for it. Results are still stored, and what is active at the end is posted again.',
      ),
      ...buttonRow(askButton('Unshelve', `unshelve shelf:${shelf.id}`)),
    ],
  };
}

export function shelfEnded(
  { shelf, user, active, stillShelved }: Notification & { type: 'shelf ended' },
  cameAndWent: NamedEpisode[],
): Message {
  const title = `🔔 ${shelfName(shelf)} is off the shelf`;
  const standing =
    [
      active > 0 && `${plural(active, 'episode is', 'episodes are')} active, and posted again.`,
      stillShelved > 0 &&
        `${plural(stillShelved, 'active episode stays', 'active episodes stay')} under another shelf.`,
    ]
      .filter(Boolean)
      .join(' ') || 'Nothing on it is active now.';
  const names = listSome(unique(cameAndWent.map(({ name }) => shortName(name))), 10);
  return {
    text: fallbackText(`${title}. ${standing}`),
    blocks: [
      paragraph(
        [bold(title), ...(user ? [', unshelved by ', mention(user)] : [': the shelf expired'])],
        standing,
        cameAndWent.length > 0 && `${plural(cameAndWent.length, 'episode')} came and went meanwhile: ${names}.`,
      ),
    ],
  };
}

import type { KnownBlock } from '@slack/types';
import type { Notification } from '../../alarms/notifications.js';
import type { NamedEpisode } from '../../episodes/episode.js';
import type { Shelf, ShelfTerms } from '../../episodes/shelving.js';
import { shortName } from '../../insight/episode-words.js';
import { repeatWords } from '../../insight/repeat-words.js';
import { MINUTE } from '../../runtime/clock.js';
import { unique } from '../../runtime/collections.js';
import { clip, listSome } from '../../text/clip.js';
import { formatDuration } from '../../text/durations.js';
import { plural } from '../../text/numbers.js';
import { formatTime, type Viewpoint } from '../../text/times.js';
import { bold, buttonRow, fallbackText, type Line, type Message, mention, paragraph, say } from './blocks.js';
import { askButton } from './buttons.js';

export function shelfName({ pattern, node_id, covers }: Shelf): string {
  const except = covers?.except ? ` except ${shortName(covers.except.names?.join(', ') ?? '')}` : '';
  return `${pattern === '*' ? 'the whole plant' : shortName(pattern)}${node_id === null ? '' : ' (one rule)'}${except}`;
}

/** "until 6:00 AM", for a planned one "from 6:00 AM until 2:00 PM", and for one that repeats its days and hours. */
export function shelfTimes({ starts_at, until, repeats }: Omit<ShelfTerms, 'reason'>, view: Viewpoint): string {
  if (repeats) return repeatWords(repeats);
  return `${starts_at ? `from ${formatTime(starts_at, view)} ` : ''}until ${formatTime(until, view)}`;
}

/** A shelf's length, rounded to the minute so that "until 2:30", typed at 2:00:05, reads as 30 minutes. */
export function shelfLength({ starts_at, until }: Pick<Shelf, 'starts_at' | 'until'>, { now }: Viewpoint): string {
  const length = until - (starts_at ?? now);
  return formatDuration(length < MINUTE ? length : Math.round(length / MINUTE) * MINUTE);
}

export function shelfLine(shelf: Shelf, view: Viewpoint): Line {
  const { starts_at, until, repeats } = shelf;
  const waiting = starts_at && (repeats ? `next on ${formatTime(starts_at, view)}` : 'planned');
  const note = waiting || `${repeats ? 'on now, ' : ''}${formatDuration(until - view.now)} left`;
  return [
    bold(`${starts_at ? '🗓️' : '💤'} ${shelfName(shelf)}`),
    ` ${shelfTimes(shelf, view)} (${note}), by `,
    mention(shelf.user_id),
    `: ${clip(shelf.reason, 300) || 'no reason given'}`,
  ];
}

export function unshelveButton({ id, starts_at, repeats }: Shelf): KnownBlock[] {
  const label = starts_at ? 'Cancel it' : 'Unshelve';
  return buttonRow(askButton(repeats ? 'End it for good' : label, `unshelve shelf:${id}`));
}

function whatItMeans({ starts_at, repeats }: Shelf): string {
  if (repeats)
    return 'Nothing is posted for it in those hours, and its turns are not announced. What is active and not acknowledged at the end of one is posted then.';
  return starts_at
    ? 'It will be shelved then. Until it begins, everything is posted as usual.'
    : 'While it is shelved nothing is posted for it. Results are still stored, and what is active and not acknowledged at the end is posted again.';
}

export function shelfAnnouncement(shelf: Shelf, view: Viewpoint): Message {
  const lead = shelf.starts_at ? `🗓️ ${shelfName(shelf)} will be shelved` : `💤 ${shelfName(shelf)} is shelved`;
  return {
    text: fallbackText(`${lead} ${shelfTimes(shelf, view)}${shelf.reason && `: ${shelf.reason}`}`),
    blocks: [paragraph(shelfLine(shelf, view), whatItMeans(shelf)), ...unshelveButton(shelf)],
  };
}

export function shelfEnded(
  { shelf, user, active, inHand = 0, stillShelved, stopped = 0, remains }: Notification & { type: 'shelf ended' },
  cameAndWent: NamedEpisode[],
  view: Viewpoint,
): Message {
  const rest = remains && `The shelf on ${shelfName(remains)} stays, ${shelfTimes(remains, view)}.`;
  if (shelf.starts_at)
    return say(
      `🗓️ The ${shelf.repeats ? 'repeating' : 'planned'} shelf on ${shelfName(shelf)} is cancelled.`,
      user && ['Cancelled by ', mention(user)],
      rest,
    );
  const title = `🔔 ${shelfName(shelf)} is off the shelf${shelf.repeats && !remains ? ', which will not repeat' : ''}`;
  const standing =
    [
      active > 0 && `${plural(active, 'episode is', 'episodes are')} active, and posted again.`,
      inHand > 0 && `${plural(inHand, 'active episode stays', 'active episodes stay')} acknowledged.`,
      stillShelved > 0 &&
        `${plural(stillShelved, 'active episode stays', 'active episodes stay')} under another shelf.`,
      stopped > 0 && `⏸️ Stopped while in alarm: ${plural(stopped, 'episode')}. That is no all-clear.`,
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
        rest,
      ),
    ],
  };
}

import type { KnownBlock } from '@slack/types';
import { type NamedEpisode, rangeOf, wantsAcknowledging } from '../../episodes/episode.js';
import { headline, nodeOnAsset } from '../../insight/episode-words.js';
import type { Handover } from '../../insight/handover.js';
import { clip } from '../../text/clip.js';
import { formatDuration } from '../../text/durations.js';
import { formatCount } from '../../text/numbers.js';
import { formatCrossingRange, formatTime, type Viewpoint } from '../../text/times.js';
import {
  bold,
  buttonRow,
  fallbackText,
  footnote,
  header,
  type Line,
  type Message,
  mention,
  paragraph,
  type Span,
} from './blocks.js';
import { askButton } from './buttons.js';
import { healthLines } from './health.js';
import { ownership } from './people.js';
import { shelfLine } from './shelf.js';

const LINES_A_PART = 8;
const LISTS = '/aos alerts and /aos predictions';

function part<T>(
  title: string,
  items: T[],
  whereAll: string,
  lineOf: (item: T) => Line,
  most: number = LINES_A_PART,
): KnownBlock {
  const more = items.length - most;
  return paragraph(
    bold(`${title} (${formatCount(items.length)})`),
    ...items.slice(0, most).map(lineOf),
    more > 0 && `And ${formatCount(more)} more: see ${whereAll}.`,
    items.length === 0 && 'None.',
  );
}

function whoAcknowledged(episode: NamedEpisode): Span[] {
  if (episode.acked_by) {
    return [
      episode.closed_by ? ' · closed by ' : ' · acknowledged by ',
      mention(episode.closed_by ?? episode.acked_by),
    ];
  }
  if (episode.shelf_id !== null) return [' · shelved'];
  return [wantsAcknowledging(episode) ? ' · needs acknowledging' : ' · not announced'];
}

export function digestMessage(
  { from, nextShiftEnd, open, cameAndWent, unfixed, crossings, shelves, health }: Handover,
  view: Viewpoint,
): Message {
  const title = (episode: NamedEpisode): string =>
    clip(headline(episode, { subject: nodeOnAsset(episode, clip(episode.name, 60)), namesRule: true }), 230);
  const summary = `${formatCount(open.length)} open, ${formatCount(cameAndWent.length)} came and went, ${formatCount(crossings.length)} expected to cross next shift`;
  return {
    text: fallbackText(`📋 Shift handover: ${summary}`),
    blocks: [
      header('📋 Shift handover'),
      part('Open now', open, LISTS, (episode) => [
        `${title(episode)} · since ${formatTime(episode.first_at, view)}${episode.stale_since === null ? '' : ' · no fresh data'}`,
        ...whoAcknowledged(episode),
        ...(ownership(episode) ? [' · owner ', mention(episode.owner ?? '')] : []),
      ]),
      part('Came and went', cameAndWent, LISTS, (episode) => [
        `${title(episode)} · ${formatTime(episode.first_at, view)}, for ${formatDuration((episode.cleared_at ?? 0) - episode.first_at)}`,
        ...whoAcknowledged(episode),
      ]),
      ...(unfixed.length > 0
        ? [
            part(
              'Ended, but not yet fixed',
              unfixed,
              '/aos mine',
              (episode) => [title(episode), ...(episode.owner ? [' · owner ', mention(episode.owner)] : [])],
              4,
            ),
          ]
        : []),
      part('Crossings expected next shift', crossings, '/aos predictions', (episode) => {
        const range = rangeOf(episode);
        return (
          range &&
          `${title(episode)} · ${formatCrossingRange(range, view.zone)}${range.latest < view.now ? ' · overdue' : ''}`
        );
      }),
      ...(shelves.length > 0
        ? [
            part(
              'Shelved',
              shelves,
              '/aos shelved',
              (shelf) => shelfLine({ ...shelf, reason: clip(shelf.reason, 60) }, view),
              4,
            ),
          ]
        : []),
      paragraph(...healthLines(health, view).slice(0, 8)),
      footnote(
        `Covers ${formatTime(from, view)} to ${formatTime(view.now, view)}. The next shift runs to ${formatTime(nextShiftEnd, view)}.`,
      ),
      ...buttonRow(askButton('Alerts', 'alerts'), askButton('Predictions', 'predictions')),
    ],
  };
}

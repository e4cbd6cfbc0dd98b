import type { Button } from '@slack/types';
import type { Notification } from '../../alarms/notifications.js';
import type { CardContent } from '../../delivery/content.js';
import type { NamedEpisode } from '../../episodes/episode.js';
import { describeFinding } from '../../episodes/findings.js';
import { oneLine } from '../../insight/episode-words.js';
import { hasFinding } from '../../store/repairs.js';
import type { Page, Repair } from '../../store/tables/hand-off.table.js';
import { clip } from '../../text/clip.js';
import { formatCount } from '../../text/numbers.js';
import { formatDate, formatTime, type Viewpoint } from '../../text/times.js';
import { bold, buttonRow, fallbackText, type Line, link, type Message, mention, paragraph } from './blocks.js';
import { askButton, episodeButton } from './buttons.js';

/** Owners, findings, work orders and pages, on a card and in its thread. */

const LONGEST_FINDING = 400;
const FINDINGS_ASKED_FOR = 10;

export function lastTimeLine({ lastTime }: CardContent, view: Viewpoint): Line {
  return (
    lastTime && [
      bold(`Last time (${formatDate(lastTime.first_at, view)}): `),
      clip(describeFinding(lastTime), LONGEST_FINDING),
    ]
  );
}

export function findingLine(repair: Repair | undefined): Line {
  return (
    hasFinding(repair) && [
      '🔧 Found by ',
      mention(repair.found_by ?? ''),
      `: ${clip(describeFinding(repair), LONGEST_FINDING)}`,
    ]
  );
}

export function workOrderLine(repair: Repair | undefined, view: Viewpoint): Line {
  const { order_number, order_link, ordered_at, ordered_by } = repair ?? {};
  if (order_number) return ['🛠️ Work order ', order_link ? link(order_link, order_number) : order_number];
  return (
    ordered_at != null && [
      '🛠️ Work order requested by ',
      mention(ordered_by ?? ''),
      ` on ${formatTime(ordered_at, view)}`,
    ]
  );
}

export function pageLine({ reason, via, opened_at }: Page, view: Viewpoint): string {
  const why = reason === 'slack down' ? 'Slack could not be reached' : 'Nobody had acknowledged it';
  const where = via.replace(' ', ' and ').replace('pagerduty', 'PagerDuty');
  return `📟 ${why}, so this was paged by ${where} on ${formatTime(opened_at, view)}.`;
}

export function repairButtons({ episode, repair, canRequestWorkOrder }: CardContent): (Button | false)[] {
  const isOrdered = Boolean(repair?.ordered_at || repair?.order_number);
  return [
    episodeButton('Hand over', 'assign', episode),
    episodeButton(hasFinding(repair) ? 'Correct the finding' : 'Record a finding', 'finding', episode),
    canRequestWorkOrder && !isOrdered && episodeButton('Request a work order', 'request_order', episode),
    episodeButton('Enter a work order number', 'order_number', episode),
  ];
}

export function assignedReply(episode: NamedEpisode, { user, owner }: Notification & { type: 'assigned' }): Message {
  const isTaken = user === owner;
  const lead: Line = isTaken
    ? ['👤 Taken over by ', mention(user)]
    : ['👤 Handed over to ', mention(owner), ' by ', mention(user)];
  return {
    text: fallbackText(
      `👤 ${isTaken ? 'Taken over' : 'Handed over to you'}: ${oneLine(episode)}`,
      isTaken ? [] : [owner],
    ),
    blocks: [paragraph(lead, oneLine(episode)), ...buttonRow(askButton('Open', `episode ${episode.id}`))],
  };
}

export function findingWantedReply(episodes: NamedEpisode[], user: string | null): Message {
  const title = '🔧 What was found?';
  const listed = episodes.slice(0, FINDINGS_ASKED_FOR);
  const called = user !== null && episodes[0]?.priority !== 'low' ? [user] : [];
  const more = episodes.length - listed.length;
  return {
    text: fallbackText(`${title} ${oneLine(listed[0] as NamedEpisode)}`, called),
    blocks: [
      paragraph(
        [bold(title), ' The next card for this rule will say so. ', user !== null && mention(user)],
        ...listed.map((episode) => user === null && `${clip(oneLine(episode), 220)} · episode ${episode.id}`),
        more > 0 && `And ${formatCount(more)} more: see /aos mine.`,
      ),
      ...buttonRow(
        ...listed.map((one) =>
          episodeButton(listed.length > 1 ? `Finding for ${one.id}` : 'Record a finding', 'finding', one),
        ),
      ),
    ],
  };
}

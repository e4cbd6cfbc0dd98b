import type { Button } from '@slack/types';
import type { Notification } from '../../alarms/notifications.js';
import { type Case, hasFinding, hasWorkOrder, isFindingOutdated } from '../../cases/case.js';
import type { CardContent, PageWithReceipts } from '../../delivery/content.js';
import type { NamedEpisode } from '../../episodes/episode.js';
import { describeFinding } from '../../episodes/findings.js';
import { oneLine } from '../../insight/episode-words.js';
import { hasArrived, inSentence, receiptWords } from '../../insight/receipt-words.js';
import { unique } from '../../runtime/collections.js';
import type { ReceiptRow } from '../../store/tables/hand-off.table.js';
import { clip } from '../../text/clip.js';
import { externalUserName } from '../../text/people.js';
import { formatDate, formatTime, type Viewpoint } from '../../text/times.js';
import { bold, buttonRow, fallbackText, type Line, link, type Message, mention, paragraph } from './blocks.js';
import { askButton, episodeButton } from './buttons.js';

/** Owners, findings, work orders and pages, on a card and in its thread. */

const LONGEST_FINDING = 400;

export function lastTimeLine({ lastTime }: CardContent, view: Viewpoint): Line {
  return (
    hasFinding(lastTime) && [
      bold(`Last time (${formatDate(lastTime.first_at, view)}): `),
      clip(describeFinding(lastTime), LONGEST_FINDING),
    ]
  );
}

export function findingLine(theCase: Case | undefined, episodes: NamedEpisode[], view: Viewpoint): Line {
  if (!hasFinding(theCase)) return false;
  const when = isFindingOutdated(theCase, episodes)
    ? ` on ${formatTime(theCase.found_at, view)}, before the latest trouble`
    : '';
  return [
    '🔧 Found by ',
    mention(theCase.found_by ?? ''),
    `${when}: ${clip(describeFinding(theCase), LONGEST_FINDING)}`,
  ];
}

export function workOrderLine(theCase: Case | undefined, view: Viewpoint): Line {
  const { order_number, order_link, ordered_at, ordered_by } = theCase ?? {};
  if (order_number) return ['🛠️ Work order ', order_link ? link(order_link, order_number) : order_number];
  return (
    ordered_at != null && [
      '🛠️ Work order requested by ',
      mention(ordered_by ?? ''),
      ` on ${formatTime(ordered_at, view)}`,
    ]
  );
}

/**
 * Such as "on Jan 12, 8:00 AM CST: waiting for the bearing". Null unless the case is open and its check-back is still
 * to come.
 */
export function checkBackWords(theCase: Case | undefined, view: Viewpoint, longestReason: number): string | null {
  if (theCase?.later_until == null || theCase.later_until <= view.now || theCase.ended_at !== null) return null;
  const { later_until, later_reason } = theCase;
  return `on ${formatTime(later_until, view)}${later_reason ? `: ${clip(later_reason, longestReason)}` : ''}`;
}

export function checkBackLine(theCase: Case | undefined, view: Viewpoint): Line {
  const words = checkBackWords(theCase, view, 300);
  return words !== null && ['📅 No follow-ups until ', mention(theCase?.later_by ?? ''), ` checks back ${words}`];
}

const MOST_DELIVERY_PROBLEMS = 3;

function deliveryProblems(what: string, receipts: ReceiptRow[]): string {
  const unsettled = receipts.filter((one) => !hasArrived(one) && one.state !== 'withdrawn');
  return unsettled.length > 0
    ? ` ⚠️ ${what} is ${unsettled.slice(0, MOST_DELIVERY_PROBLEMS).map(receiptWords).join('; and ')}${unsettled.length > MOST_DELIVERY_PROBLEMS ? '; and more' : ''}.`
    : '';
}

export function pageLine(
  { reason, state: standing, opened_at, answered_by, receipts }: PageWithReceipts,
  view: Viewpoint,
): string {
  if (receipts.every(({ state }) => state === 'withdrawn'))
    return receipts.some(({ detail }) => detail !== null)
      ? '📟 A page was tried until it was no longer needed. It was never confirmed, but may have reached someone.'
      : '📟 This was due to be paged, but that was no longer needed by the time that it could be sent.';
  const why = reason === 'slack down' ? 'Slack could not be reached' : 'Nobody had acknowledged it';
  const arrived = receipts.filter(hasArrived);
  const isRepeated = standing === 'open' && receipts.some(({ state }) => state === 'missing' || state === 'muffled');
  const trouble = `${deliveryProblems('The page', receipts)}${isRepeated ? ' It is being sent again.' : ''}`;
  if (arrived.length === 0) return `📟 ${why}, so a page was due on ${formatTime(opened_at, view)}.${trouble}`;
  const where = unique(arrived.map(({ label }) => inSentence(label))).join(' and ');
  const since = formatTime(Math.min(...arrived.map(({ at }) => at)), view);
  const state = answered_by === null ? 'accepted' : `answered by ${externalUserName(answered_by)}`;
  return `📟 ${why}, so this was paged by ${where} on ${since}: ${state}.${trouble}`;
}

/** Whether a work order request was delivered. There is no line once the order has a number, which shows it was. */
export function orderDeliveryLine(theCase: Case | undefined, receipts: ReceiptRow[]): Line {
  if (theCase?.order_number || receipts.length === 0) return false;
  const arrived = receipts.filter(hasArrived);
  const accepted = arrived.length > 0 ? `The request was accepted by ${inSentence(arrived[0]?.label ?? '')}.` : '';
  const again = hasWorkOrder(theCase) ? '' : ' It can be requested again.';
  return `${accepted}${deliveryProblems('The work order request', receipts)}${again}`.trim();
}

export function repairButtons({ episode, theCase, canRequestWorkOrder }: CardContent): (Button | false)[] {
  return [
    episodeButton('Hand over', 'assign', episode),
    theCase?.ended_at === null && episodeButton('Check back later', 'later', episode),
    episodeButton(hasFinding(theCase) ? 'Correct the finding' : 'Record a finding', 'finding', episode),
    canRequestWorkOrder && !hasWorkOrder(theCase) && episodeButton('Request a work order', 'request_order', episode),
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

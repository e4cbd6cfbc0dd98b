import type { KnownBlock } from '@slack/types';
import type { Explanation } from '../../alarms/explain.js';
import type { ChatCall, Planned, Withheld } from '../../cases/call.js';
import type { PageWithReceipts } from '../../delivery/content.js';
import type { NamedEpisode } from '../../episodes/episode.js';
import type { Shelf } from '../../episodes/shelving.js';
import { aftermath, oneLine } from '../../insight/episode-words.js';
import { hasArrived, receiptWords } from '../../insight/receipt-words.js';
import { repeatWords } from '../../insight/repeat-words.js';
import { runningWords } from '../../insight/stops.js';
import type { Signal } from '../../store/signals.js';
import type { Action, LogEvent } from '../../store/tables/alarms.table.js';
import type { Notice } from '../../store/tables/delivery.table.js';
import { clip } from '../../text/clip.js';
import { formatDuration } from '../../text/durations.js';
import { formatCount } from '../../text/numbers.js';
import { externalUserName } from '../../text/people.js';
import { formatTime, type Viewpoint } from '../../text/times.js';
import { bold, channelLink, type Line, mention, mentionList, paragraph, type RichTextSpan } from './blocks.js';
import { checkBackLine, pageLine } from './repair.js';

/** The words of `/aos why`. */

const MOST_HISTORY_LINES = 14;
const MOST_IN_A_PART = 8;
const MOST_MENTIONS = 5;

const CALL_WORDS: Record<ChatCall['reason'], string> = {
  begins: 'new trouble',
  'came true': 'that a forecast came true',
  'drew near': 'that a crossing drew near',
  worsened: 'that it is much worse',
  'advice changed': 'that the advice changed',
  joined: 'that another source reports it',
  resumed: 'that it is still in alarm after a gap',
  'stayed on': 'that it came back and stayed on',
  'came back': 'that it is back',
  unshelved: 'that it is off the shelf',
  reminder: 'a reminder',
  escalation: 'an escalation',
  'follow-up': "a follow-up, in the card's thread",
  'check-back': "the check-back that was asked for, in the card's thread",
  question: "the question of what was found, in the card's thread",
};

const WITHHELD_WORDS: Record<Withheld['reason'], string> = {
  answered: 'it has been acknowledged',
  shelved: 'it is shelved',
  'was shelved': 'it came and went under a shelf',
  over: 'it has ended',
  history: 'it came as history, which is not announced',
  'low priority': 'it is of low priority',
  'not high priority': 'only a high priority is paged while Slack works. /aos priority sets that',
  'no pager': 'no pager or email is set up',
  'no subscription': 'no subscription there names anyone. /aos subscribe NAME notify @who does',
  'nobody on shift': 'nobody has taken it. /aos shift take does',
};

function callLine({ channel, reason, mentions }: Pick<ChatCall, 'channel' | 'reason' | 'mentions'>): RichTextSpan[] {
  const inSlack = mentions.filter((id) => !externalUserName(id));
  const called = inSlack.length > 0 ? [', mentioning ', ...mentionList(inSlack.slice(0, MOST_MENTIONS))] : [];
  const more = inSlack.length - MOST_MENTIONS;
  return [channelLink(channel), `: ${CALL_WORDS[reason]}`, ...called, more > 0 ? `and ${more} more` : ''];
}

const STOP_EVENT_WORDS: Partial<Record<Action, string>> = {
  held: 'was held, since it was too low while its machine was stopped',
  released: 'was held no longer, since its machine had started, or its running signal had gone',
  'stopped while in alarm': 'went away as its machine stopped, which is no all-clear',
};

function eventLine({ action, user_id, detail, episode_id }: LogEvent): RichTextSpan[] {
  if (STOP_EVENT_WORDS[action]) return [`Episode ${episode_id} ${STOP_EVENT_WORDS[action]}`];
  if (user_id === null) {
    const warning = action.startsWith('could not') ? '⚠️ ' : '';
    return [`${warning}${action.includes('work order') ? 'Work order' : 'Page'}: ${clip(detail ?? '', 200)}`];
  }
  if (action.includes('check-back')) return [mention(user_id), ` ${action} ${clip(detail ?? 'it', 200)}`];
  return action === 'assigned'
    ? [mention(user_id), ' handed it to ', mention(detail ?? '')]
    : [mention(user_id), ` ${action}`];
}

function historyLines({ calls, events }: Explanation, view: Viewpoint): Line[] {
  // One click logs an event for each episode that it covers. Show the click once.
  const acts = new Map(events.map((event) => [[event.at, event.action, event.user_id, event.detail].join(), event]));
  const entries = [
    ...calls.map((call) => ({ at: call.at, isCause: false, words: callLine(call) })),
    ...[...acts.values()].map((event) => ({
      at: event.at,
      isCause: event.action === 'released',
      words: eventLine(event),
    })),
  ].sort((a, b) => a.at - b.at || Number(b.isCause) - Number(a.isCause));
  const lines = entries.map(({ at, words }): Line => [`${formatTime(at, view)} · `, ...words]);
  const leftOut = lines.length - MOST_HISTORY_LINES;
  return leftOut > 0 ? lines.toSpliced(2, leftOut, `… ${formatCount(leftOut)} more …`) : lines;
}

function withheldLine({ what, channel, reason }: Withheld): Line {
  const because = `, since ${WITHHELD_WORDS[reason]}.`;
  if (what === 'page') return `Nobody is being paged${because}`;
  if (channel === undefined) return `No channel has been told${because}`;
  if (reason === 'nobody on shift') return ['The shift is not mentioned in ', channelLink(channel), because];
  return what === 'mention'
    ? ['Nobody is mentioned in ', channelLink(channel), because]
    : [channelLink(channel), ` is not reminded${because}`];
}

function nextLine({ at, call }: Planned, view: Viewpoint): Line {
  const when = at <= view.now ? 'Now' : `In ${formatDuration(at - view.now)} (${formatTime(at, view)})`;
  if (call.audience !== 'pager') return [`${when} · `, ...callLine(call)];
  const why = {
    unacknowledged: 'It is paged',
    'slack down': 'It is paged, if Slack still takes no post',
    'page update': 'The page is brought up to date',
  };
  return `${when} · ${why[call.reason]}`;
}

function ringingLine({ receipt, until }: NonNullable<Explanation['ringing']>, view: Viewpoint): Line {
  const end = `until someone answers${until === Infinity ? '' : `, or until ${formatTime(until, view)}, since it has cleared`}`;
  if (receipt.state === 'refused' || receipt.state === 'withdrawn') return false;
  if (receipt.state === 'ringing') return `The page stays open in ${receipt.label} ${end}.`;
  // A pager accepts a page even if it rings nobody, and without an API key its incident is never seen.
  if (receipt.state === 'accepted')
    return `${receipt.label} has accepted the page, but no incident has been seen. It is not withdrawn ${end}.`;
  return `The page is sent to ${receipt.label} again and again, ${end}.`;
}

function shelfLine({ starts_at, until, repeats, user_id }: Shelf, view: Viewpoint): Line {
  const shelf = ['the shelf that ', mention(user_id), ` made${repeats ? ` for ${repeatWords(repeats)}` : ''}`];
  if (starts_at) {
    const quiet = `, and nothing that it covers is posted or paged until ${formatTime(until, view)}.`;
    return [`${formatTime(starts_at, view)} · ${repeats ? 'A turn begins of' : 'The start of'} `, ...shelf, quiet];
  }
  const ending = ', and what is still in alarm is announced.';
  return repeats
    ? [`${formatTime(until, view)} · A turn ends of `, ...shelf, ending]
    : [`${formatTime(until, view)} · The shelf that `, mention(user_id), ` made ends${ending}`];
}

export function whyBlocks(explanation: Explanation, view: Viewpoint): KnownBlock[] {
  const { theCase, withheld, stuck, receipts, next, ringing, shelves } = explanation;
  const part = (title: string, lines: Line[], none: string): KnownBlock =>
    paragraph(bold(title), ...(lines.length > 0 ? lines : [none]));
  const unsettled = receipts.filter((one) => !hasArrived(one));
  const untold: Line[] = [
    ...stuck.map(({ channel, error }) => [
      '⚠️ A post is waiting for ',
      channelLink(channel),
      `. ${clip(error ?? '', 200)}`,
    ]),
    ...unsettled.map((one) =>
      `⚠️ The ${one.about.startsWith('page') ? 'page' : 'work order'} is ${receiptWords(one)}. ${clip(one.detail ?? '', 200)}`.trim(),
    ),
    ...withheld.map(withheldLine),
    checkBackLine(theCase, view),
  ];
  const timed = [
    ...shelves.map((shelf) => ({ at: shelf.starts_at ?? shelf.until, line: shelfLine(shelf, view) })),
    ...next.slice(0, MOST_IN_A_PART).map((one) => ({ at: one.at, line: nextLine(one, view) })),
  ];
  const coming = [
    ringing ? ringingLine(ringing, view) : false,
    theCase.stopped_at !== null &&
      theCase.ended_at === null &&
      'The case stays open while its machine is stopped. If the trouble returns with the machine, it is announced in this case.',
    ...timed.sort((a, b) => a.at - b.at).map(({ line }) => line),
  ];
  return [
    part('Who was told', historyLines(explanation, view), 'Nobody.'),
    part('Who is not being told, and why', untold.filter(Boolean).slice(0, MOST_IN_A_PART), 'Nobody is left out.'),
    part('If nobody acts', coming.filter(Boolean), 'Nothing more is sent, unless there is news.'),
  ];
}

export function silenceBlock(notice: Notice, page: PageWithReceipts | undefined, view: Viewpoint): KnownBlock {
  const { opened_at, acked_by } = notice;
  return paragraph(
    bold('⚠️ Its data has stopped'),
    `A notice about that was raised on ${formatTime(opened_at, view)}.`,
    page ? pageLine(page, view) : 'It has not been paged.',
    acked_by !== null && ['Acknowledged by ', mention(acked_by)],
  );
}

export function heldBlock(held: NamedEpisode[], signal: Signal | undefined): KnownBlock {
  const more = held.length - MOST_IN_A_PART;
  return paragraph(
    bold('⏸️ Held, and told to nobody'),
    ...held.slice(0, MOST_IN_A_PART).map((episode) => `${clip(oneLine(episode), 220)} · episode ${episode.id}`),
    more > 0 && `And ${formatCount(more)} more.`,
    held[0] && aftermath(held[0]),
    signal && `Its machine counts as running when ${runningWords(signal)}. /aos running sets that.`,
  );
}

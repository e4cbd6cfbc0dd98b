import type { Notification } from '../../alarms/notifications.js';
import { collisionAdvice } from '../../analyticsos/collisions.js';
import type { Content, NoticeContent } from '../../delivery/content.js';
import { isMissing, isMissingNode } from '../../episodes/freshness.js';
import { MINUTE } from '../../runtime/clock.js';
import { unique } from '../../runtime/collections.js';
import type { RejectionSummary } from '../../store/rejections.js';
import type { SilentNode } from '../../store/silent-nodes.js';
import type { Notice } from '../../store/tables/delivery.table.js';
import type { Source } from '../../store/tables/results.table.js';
import { clip, listSome } from '../../text/clip.js';
import { formatDuration } from '../../text/durations.js';
import type { Named } from '../../text/names.js';
import { plural } from '../../text/numbers.js';
import { formatTime, type Viewpoint } from '../../text/times.js';
import { bold, buttonRow, channelLink, code, fallbackText, type Line, type Message, paragraph, say } from './blocks.js';
import { askButton } from './buttons.js';
import { assetOf, shortAsset, UUID } from './episode-words.js';

const MOST_LISTED = 20;
const DISMISS_BUTTONS = 5;

export function sourceName(source: Source): string {
  const { asset, configuration_id, user_id } = source;
  const configuration = configuration_id.replace(UUID, 'model $1');
  const within = [configuration_id !== asset && configuration, user_id && `user ${user_id}`].filter(Boolean).join(', ');
  return `${assetOf(source)}${within && ` (${clip(within, 60)})`}`;
}

export function nodeName(node: Named): string {
  return `${clip(node.name, 80)} · ${assetOf(node)}`;
}

function notice(title: string, detail: string, lines: Line[], buttons: Parameters<typeof buttonRow>): Message {
  return {
    text: fallbackText(`${title}. ${detail}`),
    blocks: [paragraph(bold(title), ...lines), ...buttonRow(...buttons)],
  };
}

function syncNotice({ subject, cause, opened_at, resolved_at }: Notice, view: Viewpoint): Message {
  const whose = subject ? ` for user ${shortAsset(subject)}` : '';
  const title =
    resolved_at === null
      ? `⚠️ Syncs with AnalyticsOS keep failing${whose}`
      : `✅ Syncs with AnalyticsOS have recovered${whose}`;
  const consequence =
    resolved_at === null
      ? `No new alert${whose} can reach Slack until this is fixed, and open cards have no fresh data. Failing since ${formatTime(opened_at, view)}.`
      : `They failed from ${formatTime(opened_at, view)} to ${formatTime(resolved_at, view)}.`;
  return notice(title, cause, [`Cause: ${clip(cause, 1000)}`, consequence], [askButton('Status', 'status')]);
}

/** A source or a node on a notice of silence. */
interface Quiet {
  name: string;
  /** The label of its button, and how the button names it. */
  label: string;
  tag: string;
  isMissing: boolean;
  state: string;
}

function silenceNotice({ id }: Notice, all: Quiet[], words: { title: string; over: string; advice: string }): Message {
  const missing = all.filter((one) => one.isMissing);
  const listed = [...missing, ...all.filter((one) => !one.isMissing)];
  const lines = [
    ...listed.slice(0, MOST_LISTED).map(({ name, state }) => `${name}: ${state}`),
    listed.length > MOST_LISTED && `And ${listed.length - MOST_LISTED} more: see /aos status.`,
    missing.length > 0 && words.advice,
  ];
  const buttons =
    missing.length <= DISMISS_BUTTONS
      ? missing.map(({ label, tag }) => askButton(`Dismiss ${label}`, `dismiss ${tag}`))
      : [
          askButton('Status', 'status'),
          askButton(`Dismiss all ${missing.length}`, `dismiss notice:${id} of:${missing.length}`),
        ];
  const names = listSome(
    missing.map(({ name }) => name),
    5,
  );
  return notice(missing.length > 0 ? words.title : words.over, names, lines, buttons);
}

function sourcesNotice(about: Notice, sources: Source[], view: Viewpoint): Message {
  const stateOf = ({ dismissed_at, silent_after, interval_ms }: Source): string => {
    if (dismissed_at !== null) return 'dismissed as retired';
    if (silent_after === null) return 'reporting again';
    const usual = interval_ms === null ? '' : `, where it usually reports every ${formatDuration(interval_ms)}`;
    return `no results since ${formatTime(silent_after, view)}${usual}`;
  };
  const all = sources.map((one) => {
    return {
      name: sourceName(one),
      label: assetOf(one),
      tag: `source:${one.id}`,
      isMissing: isMissing(one),
      state: stateOf(one),
    };
  });
  return silenceNotice(about, all, {
    title: `⚠️ ${plural(sources.filter(isMissing).length, 'source has', 'sources have')} gone silent`,
    over: '✅ No source from this notice is missing now',
    advice:
      'AnalyticsOS answers, but has nothing new from them, so their condition is unknown. Check their sensors and gateway.',
  });
}

function nodesNotice(about: Notice, nodes: SilentNode[], view: Viewpoint): Message {
  const stateOf = ({ recovered_at, dismissed_at, silent_after }: SilentNode): string => {
    if (recovered_at !== null) return 'has values again';
    return dismissed_at === null ? `no value since ${formatTime(silent_after, view)}` : 'dismissed as removed';
  };
  const all = nodes.map((one) => {
    return {
      name: nodeName(one),
      label: clip(one.name, 60),
      tag: `id:${one.id}`,
      isMissing: isMissingNode(one),
      state: stateOf(one),
    };
  });
  return silenceNotice(about, all, {
    title: `⚠️ ${plural(nodes.filter(isMissingNode).length, 'node has', 'nodes have')} stopped giving values`,
    over: '✅ No node from this notice is missing now',
    advice:
      'Their assets still report, but without them, so their condition is unknown and no rule on them can fire or clear. Check their sensors.',
  });
}

export function clockError(offsetMs: number): string {
  const size = formatDuration(Math.round(offsetMs / MINUTE) * MINUTE);
  return `This machine's clock is ${size} ${offsetMs > 0 ? 'behind' : 'ahead of'} AnalyticsOS's`;
}

function clockNotice({ subject, resolved_at }: Notice): Message {
  if (resolved_at !== null) return say("✅ The bot's clock agrees with AnalyticsOS's again.");
  const advice =
    "The bot is going by AnalyticsOS's time, so alerts still arrive. The heartbeat has stopped until an admin sets the clock.";
  return notice(`⚠️ ${clockError(Number(subject))}`, advice, [advice], [askButton('Status', 'status')]);
}

export function collisionLine(sources: Source[]): string {
  const fields = unique(sources.flatMap(({ collision }): string[] => JSON.parse(collision ?? '[]')));
  return `${listSome(sources.map(sourceName), 5)}: ${collisionAdvice(fields.slice(0, 5))}`;
}

function collisionNotice({ resolved_at }: Notice, sources: Source[]): Message {
  if (resolved_at !== null)
    return say(`✅ No longer mixing several machines: ${listSome(sources.map(sourceName), 5)}.`);
  const consequence = 'Until then they share their cards and values, and one may seem to clear an alert of the other.';
  const line = collisionLine(sources);
  return notice(
    '⚠️ Several machines are being taken for one',
    line,
    [line, consequence],
    [askButton('Status', 'status')],
  );
}

export function storageNotice({ cause, since, until }: Content & { type: 'storage' }, view: Viewpoint): Message {
  const from = formatTime(since, view);
  if (until !== null) {
    return say(
      `✅ Results are being stored again. They were not from ${from} to ${formatTime(until, view)}, and whatever began meanwhile is being announced.`,
    );
  }
  const consequence = `No alert since ${from} can reach Slack until this is fixed, and open cards have no fresh data. Nothing is lost: it is fetched again afterwards.`;
  return notice(
    '⚠️ The bot cannot store results',
    cause,
    [`Cause: ${clip(cause, 1000)}`, consequence],
    [askButton('Status', 'status')],
  );
}

export function rejectionLines({ newest }: RejectionSummary): string[] {
  return newest.map(({ kind, node, asset, reason }) => {
    const where = node ?? asset;
    return `• ${kind}${where ? ` of ${shortAsset(where)}` : ''}: ${clip(reason, 300)}`;
  });
}

function rejectedNotice({ opened_at }: Notice, summary: RejectionSummary, view: Viewpoint): Message {
  const title = `⚠️ ${plural(summary.count, 'record')} from AnalyticsOS could not be read in full`;
  const advice = `Counted since ${formatTime(opened_at, view)}. They are set aside in the rejected_records table, and their neighbours were stored. An alert among them would not have been posted.`;
  return notice(
    title,
    summary.newest[0]?.reason ?? '',
    [...rejectionLines(summary), advice],
    [askButton('Status', 'status')],
  );
}

function channelNotice({ subject, cause, resolved_at }: Notice): Message {
  if (resolved_at !== null) return say('✅ Posting works again:', channelLink(subject));
  return {
    text: fallbackText(`⚠️ I cannot post in channel ${subject}: ${cause}`),
    blocks: [
      paragraph([bold('⚠️ I cannot post in '), channelLink(subject)], cause, [
        'Its cards go to ',
        code('AOS_CHANNEL'),
        ', and wait if that is the channel at fault. If it is gone for good, /aos subscriptions can unsubscribe it.',
      ]),
    ],
  };
}

export function noticeMessage(content: NoticeContent, view: Viewpoint): Message {
  switch (content.kind) {
    case 'sync':
      return syncNotice(content.notice, view);
    case 'silence':
      return sourcesNotice(content.notice, content.sources, view);
    case 'nodes':
      return nodesNotice(content.notice, content.nodes, view);
    case 'rejected':
      return rejectedNotice(content.notice, content.summary, view);
    case 'channel':
      return channelNotice(content.notice);
    case 'collision':
      return collisionNotice(content.notice, content.sources);
    case 'clock':
      return clockNotice(content.notice);
  }
}

const userList = (users: string[]): string => listSome(users.map(shortAsset), 10);

export function noticeReply(news: Notification & { type: `${string} recovered` | 'more syncs failing' }): Message {
  switch (news.type) {
    case 'syncs recovered':
      return say(
        `✅ Syncs have recovered after ${formatDuration(news.afterMs)}. Whatever began meanwhile is being announced.`,
      );
    case 'some syncs recovered':
      return say(
        `✅ Syncs have recovered for user ${userList(news.users)}. They still fail for user ${userList(news.stillFailing)}.`,
      );
    case 'more syncs failing':
      return say(`⚠️ Syncs now keep failing for user ${userList(news.users)} too.`, `Cause: ${clip(news.cause, 1000)}`);
    case 'sources recovered':
      return say(
        `✅ Recovered and reporting again: ${listSome(news.sources.map(sourceName), 10)}. The gap is being fetched.`,
      );
    case 'nodes recovered':
      return say(`✅ Recovered and giving values again: ${listSome(news.nodes.map(nodeName), 10)}.`);
    case 'clock recovered':
      return say('✅ The clock is right again.');
  }
}

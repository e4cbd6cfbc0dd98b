import { collisionAdvice } from '../analyticsos/collisions.js';
import { isMissingNode, isMissingSource } from '../episodes/freshness.js';
import { MINUTE } from '../runtime/clock.js';
import { unique } from '../runtime/collections.js';
import type { RejectionSummary } from '../store/rejections.js';
import type { SilentNode } from '../store/silent-nodes.js';
import type { Notice } from '../store/tables/delivery.table.js';
import type { Source } from '../store/tables/results.table.js';
import { clip, listSome } from '../text/clip.js';
import { formatDuration } from '../text/durations.js';
import type { Named } from '../text/names.js';
import { plural } from '../text/numbers.js';
import { formatTime, type Viewpoint } from '../text/times.js';
import { assetOf, shortAsset, UUID } from './episode-words.js';
import type { NoticeContent } from './notices.js';

/** The text of the watchdog's notices, shared by every destination. */

export interface NoticeWords {
  title: string;
  /** Follows the title in a phone's notification. */
  summary: string;
  lines: string[];
}

const MOST_LISTED = 20;

const titleAlone = (title: string): NoticeWords => ({ title, summary: '', lines: [] });

export function sourceName(source: Source): string {
  const { asset, configuration_id, user_id } = source;
  const configuration = configuration_id.replace(UUID, 'model $1');
  const within = [configuration_id !== asset && configuration, user_id && `user ${user_id}`].filter(Boolean).join(', ');
  return `${assetOf(source)}${within && ` (${clip(within, 60)})`}`;
}

export function nodeName(node: Named): string {
  return `${clip(node.name, 80)} · ${assetOf(node)}`;
}

function syncNotice({ subject, cause, opened_at, resolved_at }: Notice, view: Viewpoint): NoticeWords {
  const whose = subject ? ` for user ${shortAsset(subject)}` : '';
  const title =
    resolved_at === null
      ? `⚠️ Syncs with AnalyticsOS keep failing${whose}`
      : `✅ Syncs with AnalyticsOS have recovered${whose}`;
  const consequence =
    resolved_at === null
      ? `No new alert${whose} can reach Slack until this is fixed, and open cards have no fresh data. Failing since ${formatTime(opened_at, view)}.`
      : `They failed from ${formatTime(opened_at, view)} to ${formatTime(resolved_at, view)}.`;
  return { title, summary: cause, lines: [`Cause: ${clip(cause, 1000)}`, consequence] };
}

/** A source or a node on a notice of silence. */
interface SilenceEntry {
  name: string;
  isMissing: boolean;
  state: string;
}

function silenceNotice(all: SilenceEntry[], words: { title: string; over: string; advice: string }): NoticeWords {
  const missing = all.filter((one) => one.isMissing);
  const listed = [...missing, ...all.filter((one) => !one.isMissing)];
  const lines = listed.slice(0, MOST_LISTED).map(({ name, state }) => `${name}: ${state}`);
  if (listed.length > MOST_LISTED) lines.push(`And ${listed.length - MOST_LISTED} more: see /aos status.`);
  if (missing.length === 0) return { title: words.over, summary: '', lines };
  return {
    title: words.title,
    summary: listSome(
      missing.map(({ name }) => name),
      5,
    ),
    lines: [...lines, words.advice],
  };
}

function sourcesNotice(sources: Source[], view: Viewpoint): NoticeWords {
  const stateOf = ({ dismissed_at, silent_after, interval_ms }: Source): string => {
    if (dismissed_at !== null) return 'dismissed as retired';
    if (silent_after === null) return 'reporting again';
    const usual = interval_ms === null ? '' : `, where it usually reports every ${formatDuration(interval_ms)}`;
    return `no results since ${formatTime(silent_after, view)}${usual}`;
  };
  const all = sources.map((one) => {
    return { name: sourceName(one), isMissing: isMissingSource(one), state: stateOf(one) };
  });
  return silenceNotice(all, {
    title: `⚠️ ${plural(sources.filter(isMissingSource).length, 'source has', 'sources have')} gone silent`,
    over: '✅ No source from this notice is missing now',
    advice:
      'AnalyticsOS answers, but has nothing new from them, so their condition is unknown. Check their sensors and gateway.',
  });
}

function nodesNotice(nodes: SilentNode[], view: Viewpoint): NoticeWords {
  const stateOf = ({ recovered_at, dismissed_at, silent_after }: SilentNode): string => {
    if (recovered_at !== null) return 'has values again';
    return dismissed_at === null ? `no value since ${formatTime(silent_after, view)}` : 'dismissed as removed';
  };
  const all = nodes.map((one) => {
    return { name: nodeName(one), isMissing: isMissingNode(one), state: stateOf(one) };
  });
  return silenceNotice(all, {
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

function clockNotice({ subject, resolved_at }: Notice): NoticeWords {
  if (resolved_at !== null) return titleAlone("✅ The bot's clock agrees with AnalyticsOS's again.");
  const advice =
    "The bot is going by AnalyticsOS's time, so alerts still arrive. The heartbeat has stopped until an admin sets the clock.";
  return { title: `⚠️ ${clockError(Number(subject))}`, summary: advice, lines: [advice] };
}

export function collisionLine(sources: Source[]): string {
  const fields = unique(sources.flatMap(({ collision }): string[] => JSON.parse(collision ?? '[]')));
  return `${listSome(sources.map(sourceName), 5)}: ${collisionAdvice(fields.slice(0, 5))}`;
}

function collisionNotice({ resolved_at }: Notice, sources: Source[]): NoticeWords {
  if (resolved_at !== null)
    return titleAlone(`✅ No longer mixing several machines: ${listSome(sources.map(sourceName), 5)}.`);
  const consequence = 'Until then they share their cards and values, and one may seem to clear an alert of the other.';
  const summary = collisionLine(sources);
  return { title: '⚠️ Several machines are being taken for one', summary, lines: [summary, consequence] };
}

export function rejectionLines({ newest }: RejectionSummary): string[] {
  return newest.map(({ kind, node, asset, reason }) => {
    const where = node ?? asset;
    return `• ${kind}${where ? ` of ${shortAsset(where)}` : ''}: ${clip(reason, 300)}`;
  });
}

function rejectedNotice({ opened_at }: Notice, summary: RejectionSummary, view: Viewpoint): NoticeWords {
  const title = `⚠️ ${plural(summary.count, 'record')} from AnalyticsOS could not be read in full`;
  const advice = `Counted since ${formatTime(opened_at, view)}. They are set aside in the rejected_records table, and their neighbours were stored. An alert among them would not have been posted.`;
  return { title, summary: summary.newest[0]?.reason ?? '', lines: [...rejectionLines(summary), advice] };
}

function channelNotice({ subject, cause, resolved_at }: Notice): NoticeWords {
  if (resolved_at !== null) return { title: '✅ Posting works again:', summary: '', lines: [`channel ${subject}`] };
  const consequence =
    'Its cards go to AOS_CHANNEL, and wait if that is the channel at fault. If it is gone for good, /aos subscriptions can unsubscribe it.';
  return { title: `⚠️ I cannot post in channel ${subject}`, summary: cause, lines: [cause, consequence] };
}

function destinationNotice({ notice, label, isUnproven }: NoticeContent & { kind: 'destination' }): NoticeWords {
  const { cause, resolved_at } = notice;
  if (resolved_at !== null && isUnproven)
    return titleAlone(
      `${label} has no page to ring for now, but rang nobody for the last. aos-bot doctor --send-test checks it.`,
    );
  if (resolved_at !== null) return titleAlone(`✅ ${label} is no longer failing.`);
  return { title: `⚠️ ${label} is failing`, summary: cause, lines: [cause, 'Cards in Slack are not affected.'] };
}

export interface StorageFault {
  cause: string;
  since: number;
  until: number | null;
}

export function storageWords({ cause, since, until }: StorageFault, view: Viewpoint): NoticeWords {
  const from = formatTime(since, view);
  if (until !== null) {
    return titleAlone(
      `✅ Results are being stored again. They were not from ${from} to ${formatTime(until, view)}, and whatever began meanwhile is being announced.`,
    );
  }
  const consequence = `No alert since ${from} can reach Slack until this is fixed, and open cards have no fresh data. Nothing is lost: it is fetched again afterwards.`;
  return {
    title: '⚠️ The bot cannot store results',
    summary: cause,
    lines: [`Cause: ${clip(cause, 1000)}`, consequence],
  };
}

function wordsOfKind(content: NoticeContent, view: Viewpoint): NoticeWords {
  switch (content.kind) {
    case 'sync':
      return syncNotice(content.notice, view);
    case 'silence':
      return sourcesNotice(content.sources, view);
    case 'nodes':
      return nodesNotice(content.nodes, view);
    case 'rejected':
      return rejectedNotice(content.notice, content.summary, view);
    case 'channel':
      return channelNotice(content.notice);
    case 'collision':
      return collisionNotice(content.notice, content.sources);
    case 'clock':
      return clockNotice(content.notice);
    case 'destination':
      return destinationNotice(content);
  }
}

export function noticeWords(content: NoticeContent, view: Viewpoint): NoticeWords {
  const [words, { returns }] = [wordsOfKind(content, view), content.notice];
  if (returns === 0) return words;
  const pattern = `🔁 This keeps coming and going, so its returns stay on this notice (${plural(returns, 'return')} so far).`;
  return { ...words, lines: [...words.lines, pattern] };
}

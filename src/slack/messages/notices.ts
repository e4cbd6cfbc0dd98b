import { isMissing } from '../../episodes/freshness.js';
import type { RejectionSummary } from '../../store/rejections.js';
import type { Notice } from '../../store/tables/delivery.table.js';
import type { Source } from '../../store/tables/results.table.js';
import type { SyncState } from '../../store/tables/sync.table.js';
import { clip, listSome } from '../../text/clip.js';
import { formatDuration } from '../../text/durations.js';
import { plural } from '../../text/numbers.js';
import { formatTime, type Viewpoint } from '../../text/times.js';
import { bold, buttonRow, channelLink, code, fallbackText, type Line, type Message, paragraph, say } from './blocks.js';
import { askButton } from './buttons.js';
import { shortAsset } from './episode-words.js';

const SOURCES_LISTED = 20;
const DISMISS_BUTTONS = 5;

export function sourceName({ asset, configuration_id, user_id }: Source): string {
  const within = [configuration_id !== asset && configuration_id, user_id && `user ${user_id}`]
    .filter(Boolean)
    .join(', ');
  return `${shortAsset(asset)}${within && ` (${clip(within, 60)})`}`;
}

function notice(title: string, detail: string, lines: Line[], buttons: Parameters<typeof buttonRow>): Message {
  return {
    text: fallbackText(`${title}. ${detail}`),
    blocks: [paragraph(bold(title), ...lines), ...buttonRow(...buttons)],
  };
}

export function syncNotice({ subject, cause, opened_at, resolved_at }: Notice, view: Viewpoint): Message {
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

export function silenceNotice({ id }: Notice, sources: Source[], view: Viewpoint): Message {
  const silent = sources.filter(isMissing);
  const describe = (source: Source): string => {
    if (source.dismissed_at !== null) return `${sourceName(source)}: dismissed as retired`;
    if (source.silent_after === null) return `${sourceName(source)}: reporting again`;
    const usual =
      source.interval_ms === null ? '' : `, where it usually reports every ${formatDuration(source.interval_ms)}`;
    return `${sourceName(source)}: no results since ${formatTime(source.silent_after, view)}${usual}`;
  };
  const listed = [...silent, ...sources.filter((source) => !silent.includes(source))];
  const title =
    silent.length > 0
      ? `⚠️ ${plural(silent.length, 'source has', 'sources have')} gone silent`
      : '✅ No source from this notice is missing now';
  const lines = [
    ...listed.slice(0, SOURCES_LISTED).map(describe),
    listed.length > SOURCES_LISTED && `And ${listed.length - SOURCES_LISTED} more: see /aos status.`,
    silent.length > 0 &&
      'AnalyticsOS answers, but has nothing new from them, so their condition is unknown. Check their sensors and gateway.',
  ];
  const buttons =
    silent.length <= DISMISS_BUTTONS
      ? silent.map((source) => askButton(`Dismiss ${shortAsset(source.asset)}`, `dismiss source:${source.id}`))
      : [
          askButton('Status', 'status'),
          askButton(`Dismiss all ${silent.length}`, `dismiss notice:${id} of:${silent.length}`),
        ];
  return notice(title, listSome(silent.map(sourceName), 5), lines, buttons);
}

export function rejectionLines({ newest }: RejectionSummary): string[] {
  return newest.map(({ kind, node, asset, reason }) => {
    const where = node ?? asset;
    return `• ${kind}${where ? ` of ${shortAsset(where)}` : ''}: ${clip(reason, 300)}`;
  });
}

export function rejectedNotice({ opened_at }: Notice, summary: RejectionSummary, view: Viewpoint): Message {
  const title = `⚠️ ${plural(summary.count, 'record')} from AnalyticsOS could not be read in full`;
  const advice = `Counted since ${formatTime(opened_at, view)}. They are set aside in the rejected_records table, and their neighbours were stored. An alert among them would not have been posted.`;
  return notice(
    title,
    summary.newest[0]?.reason ?? '',
    [...rejectionLines(summary), advice],
    [askButton('Status', 'status')],
  );
}

export function channelNotice({ subject, cause, resolved_at }: Notice): Message {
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

export function syncRecovered({ opened_at }: Notice, now: number): Message {
  return say(
    `✅ Syncs have recovered after ${formatDuration(now - opened_at)}. Whatever began meanwhile is being announced.`,
  );
}

const userList = (states: SyncState[]): string =>
  listSome(
    states.map(({ user_id }) => shortAsset(user_id)),
    10,
  );

export function someSyncsRecovered(back: SyncState[], failing: SyncState[]): Message {
  return say(`✅ Syncs have recovered for user ${userList(back)}. They still fail for user ${userList(failing)}.`);
}

export function moreSyncsFailing(joined: SyncState[]): Message {
  return say(
    `⚠️ Syncs now keep failing for user ${userList(joined)} too.`,
    `Cause: ${clip(joined[0]?.error ?? '', 1000)}`,
  );
}

export function sourcesRecovered(sources: Source[]): Message {
  return say(`✅ Recovered and reporting again: ${listSome(sources.map(sourceName), 10)}. The gap is being fetched.`);
}

import type { Button } from '@slack/types';
import type { Notification } from '../../alarms/notifications.js';
import type { Content } from '../../delivery/content.js';
import { isMissingNode, isMissingSource } from '../../episodes/freshness.js';
import { assetOf, shortAsset } from '../../insight/episode-words.js';
import { type NoticeWords, nodeName, noticeWords, sourceName, storageWords } from '../../insight/notice-words.js';
import type { NoticeContent } from '../../insight/notices.js';
import { clip, listSome } from '../../text/clip.js';
import { formatDuration } from '../../text/durations.js';
import { formatTime, type Viewpoint } from '../../text/times.js';
import { bold, buttonRow, fallbackText, type Line, type Message, mention, paragraph, say } from './blocks.js';
import { actionButton, askButton } from './buttons.js';
import { withChannelLinks } from './channel-links.js';
import { pageLine } from './repair.js';

const DISMISS_BUTTONS = 5;

function notice({ title, summary, lines }: NoticeWords, buttons: Button[], last?: Line): Message {
  const heading = withChannelLinks(title).map((span) => (typeof span === 'string' && span ? bold(span) : span));
  return {
    text: fallbackText(summary ? `${title}. ${summary}` : title),
    blocks: [paragraph(heading, ...lines.map(withChannelLinks), last), ...buttonRow(...buttons)],
  };
}

function dismissButtons(noticeId: number, missing: [label: string, tag: string][]): Button[] {
  if (missing.length <= DISMISS_BUTTONS)
    return missing.map(([label, tag]) => askButton(`Dismiss ${label}`, `dismiss ${tag}`));
  return [
    askButton('Status', 'status'),
    askButton(`Dismiss all ${missing.length}`, `dismiss notice:${noticeId} of:${missing.length}`),
  ];
}

function buttonsFor(content: NoticeContent): Button[] {
  const { id, resolved_at } = content.notice;
  if (content.kind === 'silence')
    return dismissButtons(
      id,
      content.sources.filter(isMissingSource).map((one) => [assetOf(one), `source:${one.id}`]),
    );
  if (content.kind === 'nodes')
    return dismissButtons(
      id,
      content.nodes.filter(isMissingNode).map((one) => [clip(one.name, 60), `id:${one.id}`]),
    );
  return resolved_at === null ? [askButton('Status', 'status')] : [];
}

export function noticeMessage(content: Content & { type: 'notice' }, view: Viewpoint): Message {
  const { id, acked_at, acked_by } = content.notice;
  const words = noticeWords(content, view);
  const isWaiting = content.hidesHighPriority && acked_at === null;
  const answer: Line =
    acked_by !== null && acked_at !== null
      ? ['☑️ Acknowledged by ', mention(acked_by), ` on ${formatTime(acked_at, view)}`]
      : isWaiting && '🔔 A machine of high priority is among them, so this needs acknowledging.';
  const acknowledge = isWaiting ? [actionButton('Acknowledge', 'acknowledge_notice', { notice: id }, 'primary')] : [];
  return notice(
    { ...words, lines: [...words.lines, ...(content.page ? [pageLine(content.page, view)] : [])] },
    [...acknowledge, ...buttonsFor(content)],
    answer,
  );
}

export function noticeStayed(content: NoticeContent, view: Viewpoint): Message {
  const { title, summary } = noticeWords(content, view);
  return say(`${title}${summary && `: ${summary}`}. It had been coming and going, and has now lasted an hour.`);
}

export function storageNotice(content: Content & { type: 'storage' }, view: Viewpoint): Message {
  return notice(storageWords(content, view), content.until === null ? [askButton('Status', 'status')] : []);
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

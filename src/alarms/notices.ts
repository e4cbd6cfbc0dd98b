import { QUICK_RETURN_MS } from '../episodes/chatter.js';
import { MINUTE } from '../runtime/clock.js';
import { unique } from '../runtime/collections.js';
import type { Db } from '../store/database.js';
import { lastNoticeAbout, openNotices } from '../store/notices.js';
import { enqueueOne, markChanged, SEND_ORDER, type SendOrder } from '../store/outbox.js';
import { pageOfNotice } from '../store/pages.js';
import { addRow, findRow, nextId, updateRow } from '../store/rows.js';
import type { Notice } from '../store/tables/delivery.table.js';
import { dispatchEvents } from './external/events.js';
import { messageFor, type Notification } from './notifications.js';

/** Failures this close together share a notice: sources behind one gateway are found silent minutes apart. */
export const SHARED_NOTICE_MS = 15 * MINUTE;
/** The kinds of notice that are reopened if the same subject fails again within `QUICK_RETURN_MS` of recovering. */
const REOPENED_KINDS: Notice['kind'][] = ['sync', 'destination'];

/** Reopens a notice whose problem has come back soon after ending. This edits the notice, and makes no new post. */
async function reopenNotice(trx: Db, now: number, notice: Notice, change: Partial<Notice> = {}): Promise<Notice> {
  const { resolved_at, returned_at, returns } = notice;
  const stretch =
    resolved_at === null ? { returned_at: returned_at ?? now } : { returned_at: now, has_stayed: 0 as const };
  const reopened = { ...change, ...stretch, resolved_at: null, returns: returns + 1 };
  await reviseNotice(trx, now, notice, reopened);
  return { ...notice, ...reopened };
}

export async function openNotice(
  trx: Db,
  now: number,
  channel: string,
  about: Pick<Notice, 'kind' | 'subject' | 'cause'>,
  since: number = now,
): Promise<Notice> {
  const last = REOPENED_KINDS.includes(about.kind) ? await lastNoticeAbout(trx, about) : undefined;
  if (last && now - (last.resolved_at ?? -Infinity) <= QUICK_RETURN_MS) return reopenNotice(trx, now, last, about);
  const message = await enqueueOne(trx, now, {
    kind: 'notice',
    channel,
    priority: SEND_ORDER.card,
    subject_id: await nextId(trx, 'notices'),
  });
  const notice = await addRow(trx, 'notices', {
    ...about,
    message_id: message.id,
    opened_at: since,
    updated_at: now,
    resolved_at: null,
    returns: 0,
    returned_at: null,
    has_stayed: 0,
    acked_by: null,
    acked_at: null,
    check_at: now,
  });
  await dispatchEvents(trx, now, [{ type: 'notice', event: 'opened', notice }]);
  return notice;
}

/** Changes a notice and queues its edit. External destinations are told too, unless the edit is routine. */
export async function reviseNotice(
  trx: Db,
  now: number,
  notice: Notice,
  change: Partial<Notice> = {},
  priority: SendOrder = SEND_ORDER.state,
): Promise<void> {
  await updateRow(trx, 'notices', notice.id, { ...change, updated_at: now, check_at: now });
  await markChanged(trx, [notice.message_id], priority, now);
  if (priority === SEND_ORDER.routine) return;
  const event = change.resolved_at ? 'resolved' : 'updated';
  await dispatchEvents(trx, now, [{ type: 'notice', event, notice: { ...notice, ...change } }]);
}

/**
 * The notice for a newly silent source or node: one opened within `SHARED_NOTICE_MS`, or else a new one. A notice is
 * not reused once acknowledged, or paged as unacknowledged, since that was about other machines.
 */
export async function sharedNotice(trx: Db, now: number, channel: string, kind: 'silence' | 'nodes'): Promise<Notice> {
  const recent = (await openNotices(trx, kind)).findLast(({ opened_at }) => now - opened_at <= SHARED_NOTICE_MS);
  if (!recent || recent.acked_at !== null || (await pageOfNotice(trx, recent.id))?.reason === 'unacknowledged')
    return openNotice(trx, now, channel, { kind, subject: '', cause: '' });
  await reviseNotice(trx, now, recent);
  return recent;
}

/**
 * Reopens the previous notice of each source or node that is silent again soon after recovering. Returns the others.
 */
export async function returnToNotices<Silent extends { notice_id: number | null; recovered_at: number | null }>(
  trx: Db,
  now: number,
  silent: Silent[],
  staleAfterMs: (one: Silent) => number,
): Promise<Silent[]> {
  const isQuickReturn = (one: Silent): boolean =>
    one.notice_id !== null && now - (one.recovered_at ?? -Infinity) <= QUICK_RETURN_MS + staleAfterMs(one);
  for (const id of unique(silent.filter(isQuickReturn).map(({ notice_id }) => notice_id as number))) {
    await reopenNotice(trx, now, (await findRow(trx, 'notices', id)) as Notice);
  }
  return silent.filter((one) => !isQuickReturn(one));
}

/**
 * Queues a reply under a notice. A recovery stays in the thread, and anything else is also shown in the channel. An
 * unposted notice gets no reply, since it will show the current state when it is posted.
 */
export async function replyToNotice(trx: Db, now: number, notice: Notice, news: Notification): Promise<void> {
  const isRecovery = news.type.endsWith('recovered');
  // While a problem keeps coming and going, each recovery only edits the notice.
  if (isRecovery && notice.returns > 0 && !notice.has_stayed) return;
  const message = await findRow(trx, 'outbox', notice.message_id);
  if (!message || (message.ts === null && !message.dropped && !message.in_doubt)) return;
  await enqueueOne(trx, now, messageFor(message.channel, news, { under: message.id, toChannel: !isRecovery }));
}

/**
 * Redraws open notices of silence. Whether one needs acknowledging depends on priorities and its machines' other
 * sources.
 */
export async function redrawSilences(trx: Db, now: number, isAffected: (notice: Notice) => boolean): Promise<void> {
  for (const notice of (await openNotices(trx, 'silence')).filter(isAffected))
    await reviseNotice(trx, now, notice, {}, SEND_ORDER.routine);
}

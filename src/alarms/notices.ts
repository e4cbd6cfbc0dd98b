import { MINUTE } from '../runtime/clock.js';
import type { Db } from '../store/database.js';
import { openNotices } from '../store/notices.js';
import { enqueueOne, markChanged, SEND_ORDER, type SendOrder } from '../store/outbox.js';
import { addRow, findRow, nextId, updateRow } from '../store/rows.js';
import type { Notice } from '../store/tables/delivery.table.js';
import { dispatch } from './dispatches.js';
import { messageFor, type Notification } from './notifications.js';

/** Sources that share a gateway pass their limits minutes apart, and belong in one notice. */
export const TOGETHER_MS = 15 * MINUTE;

export async function openNotice(
  trx: Db,
  now: number,
  channel: string,
  about: Pick<Notice, 'kind' | 'subject' | 'cause'>,
  since: number = now,
): Promise<Notice> {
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
  });
  await dispatch(trx, now, ['webhook'], [{ type: 'notice', event: 'opened', notice }]);
  return notice;
}

export async function reviseNotice(
  trx: Db,
  now: number,
  notice: Notice,
  change: Partial<Notice> = {},
  priority: SendOrder = SEND_ORDER.state,
): Promise<void> {
  await updateRow(trx, 'notices', notice.id, { ...change, updated_at: now });
  await markChanged(trx, [notice.message_id], priority, now);
  if (priority === SEND_ORDER.routine) return;
  const event = change.resolved_at ? 'resolved' : 'updated';
  await dispatch(trx, now, ['webhook'], [{ type: 'notice', event, notice: { ...notice, ...change } }]);
}

/** The notice that something newly silent goes on: one from the last few minutes, or else a new one. */
export async function sharedNotice(trx: Db, now: number, channel: string, kind: 'silence' | 'nodes'): Promise<Notice> {
  const recent = (await openNotices(trx, kind)).findLast(({ opened_at }) => now - opened_at <= TOGETHER_MS);
  if (recent) await reviseNotice(trx, now, recent);
  return recent ?? openNotice(trx, now, channel, { kind, subject: '', cause: '' });
}

/** Tells the channel, under the notice. One that is still unposted will show the news by itself. */
export async function replyToNotice(trx: Db, now: number, notice: Notice, news: Notification): Promise<void> {
  const message = await findRow(trx, 'outbox', notice.message_id);
  if (!message || (message.ts === null && !message.dropped && !message.in_doubt)) return;
  await enqueueOne(trx, now, messageFor(message.channel, news, { under: message.id, toChannel: true }));
}

import type { Message } from '../slack/messages/blocks.js';
import type { Db } from '../store/database.js';
import { enqueueOne, markChanged, PRIORITY, type Priority } from '../store/outbox.js';
import { addRow, findRow, nextId, updateRow } from '../store/rows.js';
import type { Notice } from '../store/tables/delivery.table.js';
import { fixedMessage } from './posts.js';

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
    priority: PRIORITY.card,
    subject_id: await nextId(trx, 'notices'),
  });
  return addRow(trx, 'notices', {
    ...about,
    message_id: message.id,
    opened_at: since,
    updated_at: now,
    resolved_at: null,
  });
}

export async function reviseNotice(
  trx: Db,
  now: number,
  notice: Notice,
  change: Partial<Notice> = {},
  priority: Priority = PRIORITY.state,
): Promise<void> {
  await updateRow(trx, 'notices', notice.id, { ...change, updated_at: now });
  await markChanged(trx, [notice.message_id], priority, now);
}

/** Tells the channel, under the notice. One that is still unposted will show the news by itself. */
export async function followUp(trx: Db, now: number, notice: Notice, news: Message): Promise<void> {
  const message = await findRow(trx, 'outbox', notice.message_id);
  if (!message || (message.ts === null && !message.dropped && !message.in_doubt)) return;
  await enqueueOne(trx, now, fixedMessage(message.channel, news, { under: message.id, toChannel: true }));
}

import { openNotice, reviseNotice } from '../alarms/notices.js';
import { DAY } from '../runtime/clock.js';
import { unique } from '../runtime/collections.js';
import { openNotices } from '../store/notices.js';
import { SEND_ORDER } from '../store/outbox.js';
import { takeUnnoticedRejections } from '../store/rejections.js';
import { updateRow } from '../store/rows.js';
import type { WatchdogContext } from './context.js';

/** After this long without a rejected record, the next one gets a new notice. */
const NEW_NOTICE_AFTER_MS = DAY;

/**
 * Counts rejected records on one notice, whose subject lists their kinds. A new notice is posted only for a new kind of
 * record, or after a quiet day.
 */
export async function watchRejections({ trx, now, channel }: WatchdogContext): Promise<void> {
  const fresh = await takeUnnoticedRejections(trx);
  if (fresh.length === 0) return;
  const [notice] = await openNotices(trx, 'rejected');
  const known = notice && now - notice.updated_at < NEW_NOTICE_AFTER_MS ? notice.subject.split(' ') : [];
  if (notice && fresh.every(({ kind }) => known.includes(kind))) {
    return reviseNotice(trx, now, notice, {}, SEND_ORDER.routine);
  }
  if (notice) await updateRow(trx, 'notices', notice.id, { resolved_at: now });
  const subject = unique([...known, ...fresh.map(({ kind }) => kind)]).join(' ');
  const since = Math.min(...fresh.map((one) => one.since));
  await openNotice(trx, now, channel, { kind: 'rejected', subject, cause: '' }, since);
}

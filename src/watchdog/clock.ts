import { openNotice, replyToNotice, reviseNotice } from '../alarms/notices.js';
import { openNotices } from '../store/notices.js';
import type { WatchdogContext } from './context.js';

/**
 * Keeps one notice open while the bot's clock differs from AnalyticsOS's. Its subject is the offset in milliseconds.
 */
export async function watchClock({ trx, now, channel }: WatchdogContext, offsetMs: number): Promise<void> {
  const [notice] = await openNotices(trx, 'clock');
  const subject = String(offsetMs);
  if (!notice) {
    if (offsetMs !== 0) await openNotice(trx, now, channel, { kind: 'clock', subject, cause: '' });
  } else if (offsetMs === 0) {
    await reviseNotice(trx, now, notice, { resolved_at: now });
    await replyToNotice(trx, now, notice, { type: 'clock recovered' });
  } else if (notice.subject !== subject) await reviseNotice(trx, now, notice, { subject });
}

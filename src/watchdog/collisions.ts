import { openNotice, reviseNotice } from '../alarms/notices.js';
import { isColliding } from '../episodes/freshness.js';
import { idsOf } from '../runtime/collections.js';
import { openNotices } from '../store/notices.js';
import { SEND_ORDER } from '../store/outbox.js';
import type { WatchdogContext } from './context.js';

/** Keeps one notice that lists the sources which mix several machines' results. Its subject is their IDs. */
export async function watchCollisions({ trx, now, channel, sources }: WatchdogContext): Promise<void> {
  const subject = idsOf([...sources.values()].filter(isColliding)).join(' ');
  const [notice] = await openNotices(trx, 'collision');
  if (!notice) {
    if (subject !== '') await openNotice(trx, now, channel, { kind: 'collision', subject, cause: '' });
  } else if (subject === '') await reviseNotice(trx, now, notice, { resolved_at: now });
  else if (subject !== notice.subject) await reviseNotice(trx, now, notice, { subject }, SEND_ORDER.routine);
}

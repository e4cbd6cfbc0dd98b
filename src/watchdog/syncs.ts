import { openNotice, replyToNotice, reviseNotice, SHARED_NOTICE_MS } from '../alarms/notices.js';
import { isFailing } from '../episodes/freshness.js';
import { unique } from '../runtime/collections.js';
import { openNotices } from '../store/notices.js';
import type { SyncState } from '../store/tables/sync.table.js';
import type { WatchdogContext } from './context.js';

const usersIn = (states: SyncState[]): string[] => states.map(({ user_id }) => user_id);

/** Keeps one notice for all the users whose syncs are failing, since the cause is nearly always shared. */
export async function watchSyncs({ trx, now, channel, states }: WatchdogContext): Promise<void> {
  const failing = [...states.values()].filter(isFailing);
  const [notice] = await openNotices(trx, 'sync');
  const about = { subject: usersIn(failing).join(', '), cause: unique(failing.map(({ error }) => error)).join(' ') };
  if (failing.length === 0) {
    if (!notice) return;
    await reviseNotice(trx, now, notice, { resolved_at: now });
    await replyToNotice(trx, now, notice, { type: 'syncs recovered', afterMs: now - notice.opened_at });
  } else if (!notice) {
    const since = Math.min(...failing.map(({ failing_since }) => failing_since ?? now));
    await openNotice(trx, now, channel, { kind: 'sync', ...about }, since);
  } else if (notice.subject !== about.subject || notice.cause !== about.cause) {
    await reviseNotice(trx, now, notice, about);
    // An edit notifies nobody, so post a reply when a user recovers, or starts failing well after the others.
    const wasFailing = ({ user_id }: SyncState): boolean => notice.subject.split(', ').includes(user_id);
    const back = [...states.values()].filter((state) => wasFailing(state) && !isFailing(state));
    const joined = failing.filter((state) => !wasFailing(state));
    if (back.length > 0) {
      await replyToNotice(trx, now, notice, {
        type: 'some syncs recovered',
        users: usersIn(back),
        stillFailing: usersIn(failing),
      });
    }
    if (joined.length > 0 && now - notice.opened_at > SHARED_NOTICE_MS) {
      await replyToNotice(trx, now, notice, {
        type: 'more syncs failing',
        users: usersIn(joined),
        cause: joined[0]?.error ?? '',
      });
    }
  }
}

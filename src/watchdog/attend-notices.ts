import type { Actor } from '../alarms/actions/episodes.js';
import { type Conditions, readPolicy } from '../alarms/attend-cases.js';
import { advancePage, pageNotice } from '../alarms/external/pages.js';
import { replyToNotice, reviseNotice } from '../alarms/notices.js';
import { readOutage } from '../alarms/outage.js';
import { attendToNotice } from '../cases/notices.js';
import type { Inquiry } from '../insight/node-state.js';
import { silentHighPriority } from '../insight/notices.js';
import { UserError } from '../runtime/errors.js';
import type { Db } from '../store/database.js';
import { logEvents } from '../store/events.js';
import { dueNotices } from '../store/notices.js';
import { SEND_ORDER } from '../store/outbox.js';
import { pageOfNotice } from '../store/pages.js';
import { findRow, updateRow } from '../store/rows.js';
import type { Notice, OutboxRow } from '../store/tables/delivery.table.js';
import type { Page } from '../store/tables/hand-off.table.js';
import { assetLabel } from '../text/names.js';
import { unshelvedSources } from './sources.js';

/** Loads the watchdog's notices that are due, asks `attendToNotice` what to do, and updates their pages. */

/** Resolves a notice's page when `isOver`, or acknowledges the page once the notice has been acknowledged. */
async function followPage(trx: Db, now: number, page: Page, notice: Notice, isOver: boolean): Promise<void> {
  if (page.state === 'resolved') return;
  if (isOver) await advancePage(trx, now, page, 'resolve', []);
  else if (page.state === 'open' && notice.acked_at !== null) await advancePage(trx, now, page, 'acknowledge', []);
}

export async function attendNotices(inquiry: Inquiry, conditions: Conditions): Promise<void> {
  const { db: trx, now } = inquiry;
  const notices = await dueNotices(trx, { now });
  if (notices.length === 0) return;
  const [policy, outage] = [await readPolicy(inquiry, conditions), await readOutage(trx, conditions.chat)];
  for (const notice of notices) {
    const { id, kind, resolved_at, returned_at, has_stayed, acked_at } = notice;
    const message = (await findRow(trx, 'outbox', notice.message_id)) as OutboxRow;
    const [page, isPosted] = [await pageOfNotice(trx, id), message.work !== 'post'];
    const isHigh = (await unshelvedSources(trx, await silentHighPriority(trx, notice))).length > 0;
    // A notice about unreadable records has no recovery, so its page is resolved once the notice is posted.
    const hasEnded = resolved_at !== null || (kind === 'rejected' && isPosted);
    if (page) await followPage(trx, now, page, notice, hasEnded || (page.reason === 'unacknowledged' && !isHigh));
    if (hasEnded) {
      await updateRow(trx, 'notices', id, { check_at: null });
      continue;
    }
    const since = returned_at ?? message.created_at;
    const isPagedFor = (one: Page): boolean => one.state !== 'resolved' || (returned_at !== null && !has_stayed);
    const standing = {
      since,
      hasReturnedQuietly: returned_at !== null && !has_stayed,
      isPosted,
      failingSince: outage(message.channel, message),
      hidesHighPriority: isHigh && acked_at === null,
      wasPaged: page !== undefined && isPagedFor(page),
    };
    const { hasStayed, page: reason, checkAt } = attendToNotice(standing, policy, now);
    await updateRow(trx, 'notices', id, { check_at: Math.max(checkAt, now + 1) });
    if (reason) await pageNotice(inquiry, notice, { reason, priority: isHigh ? 'high' : 'medium' });
    if (!hasStayed) continue;
    await reviseNotice(trx, now, notice, { has_stayed: 1, acked_by: null, acked_at: null });
    await replyToNotice(trx, now, notice, { type: 'notice stayed', noticeId: id });
  }
}

/** Acknowledges a notice about silent machines of high priority, so that nobody is paged for it. */
export async function acknowledgeNotice(trx: Db, { now, user }: Actor, id: number): Promise<void> {
  const notice = await findRow(trx, 'notices', id);
  if (!notice || notice.resolved_at !== null || notice.acked_at !== null)
    throw new UserError('That notice no longer needs acknowledging, so nothing was changed.');
  await reviseNotice(trx, now, notice, { acked_by: user, acked_at: now }, SEND_ORDER.click);
  const machines = (await silentHighPriority(trx, notice)).map((source) => ({
    pattern: assetLabel(source),
    fit: 'phrase' as const,
  }));
  await logEvents(trx, { at: now, action: 'acknowledged', user, detail: 'that it sends nothing' }, machines);
}

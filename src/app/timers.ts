import { expireShelf, startPlannedShelves } from '../alarms/actions/shelves.js';
import { lapseShift } from '../alarms/actions/shifts.js';
import { attendCases, type Conditions } from '../alarms/attend-cases.js';
import { followPages, sendPages } from '../alarms/external/pages.js';
import { messageFor } from '../alarms/notifications.js';
import type { ChatState } from '../alarms/outage.js';
import { placeDueEpisodes } from '../alarms/place.js';
import type { Routing } from '../alarms/routing.js';
import type { Inquiry } from '../insight/node-state.js';
import { dueCaseIds } from '../store/cases.js';
import { dueDigests, saveDigest } from '../store/digests.js';
import { enqueueOne } from '../store/outbox.js';
import { nextDailyTime } from '../text/times.js';
import { attendNotices } from '../watchdog/attend-notices.js';
import { runWatchdogs } from '../watchdog/run.js';

export interface SyncProgress {
  /** A sync has ended, or older results have come, since the watchdogs last judged. */
  hasSynced: boolean;
  /** What is stored dates from before a restart, and is no ground yet for raising anything or for a handover. */
  isCatchingUp: boolean;
  /** That has a notice of its own, which needs no write. */
  isStorageFailing: boolean;
}

/** After downtime a channel gets one digest that covers it all, not one for each time missed. */
async function postDigests({ db: trx, now, zone }: Inquiry, routing: Routing): Promise<void> {
  for (const digest of await dueDigests(trx, now)) {
    if (routing.isAllowed(digest.channel))
      await enqueueOne(trx, now, messageFor(digest.channel, { type: 'digest', digest }));
    await saveDigest(trx, { ...digest, last_at: now, next_at: nextDailyTime(digest.times.split(' '), now, zone) });
  }
}

/** For a sync's own transaction, so that its news does not wait for the timers. */
export async function tellNews(inquiry: Inquiry, routing: Routing, conditions: Conditions): Promise<void> {
  const { db: trx, now } = inquiry;
  await placeDueEpisodes(trx, routing, inquiry);
  await attendCases(inquiry, conditions, await dueCaseIds(trx, now));
}

/**
 * Acts on every timer that is due. All of them are times in the database, so they survive a restart.
 * Returns whether the watchdogs have yet to judge the last sync.
 */
export async function runTimers(
  inquiry: Inquiry,
  routing: Routing,
  progress: SyncProgress,
  chat: ChatState,
): Promise<boolean> {
  const { db: trx, now } = inquiry;
  const conditions = { chat, isCatchingUp: progress.isCatchingUp };
  await lapseShift(trx, routing, now);
  for (const shelf of await startPlannedShelves(trx, routing, inquiry)) {
    if (shelf.until <= now && !progress.isCatchingUp) await expireShelf(trx, routing, inquiry, shelf);
  }
  const isJudged = !progress.hasSynced || (await runWatchdogs(inquiry, routing.defaultChannel, progress));
  await placeDueEpisodes(trx, routing, inquiry);
  const attended = await attendCases(inquiry, conditions, await dueCaseIds(trx, now));
  if (!progress.isCatchingUp) {
    await sendPages(inquiry, attended);
    await followPages(trx, now);
    await attendNotices(inquiry, conditions);
    if (chat.isTrying) await postDigests(inquiry, routing);
  }
  return !isJudged;
}

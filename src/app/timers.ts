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
  /** A sync has ended, or a refetch has changed something, since the watchdogs last ran in full. */
  areWatchdogsDue: boolean;
  /** The stored results date from before a restart, so it is too early to remind, page or post a handover from them. */
  isCatchingUp: boolean;
  /** The database is refusing writes. StorageNotice reports that, so the watchdog for failing syncs is skipped. */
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

/**
 * Queues the posts for new episodes. A sync calls this in its own transaction, so news does not wait for the timers.
 */
export async function queueNews(inquiry: Inquiry, routing: Routing, conditions: Conditions): Promise<void> {
  const { db: trx, now } = inquiry;
  await placeDueEpisodes(trx, routing, inquiry);
  await attendCases(inquiry, conditions, await dueCaseIds(trx, now));
}

/**
 * Acts on every timer that is due. All of them are times in the database, so they survive a restart. Returns whether
 * the watchdogs are still due, because they are waiting for a refetch.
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
  const areWatchdogsDone =
    !progress.areWatchdogsDue || (await runWatchdogs(inquiry, routing.defaultChannel, progress.isStorageFailing));
  await placeDueEpisodes(trx, routing, inquiry);
  const attended = await attendCases(inquiry, conditions, await dueCaseIds(trx, now));
  if (!progress.isCatchingUp) {
    await sendPages(inquiry, attended);
    await followPages(trx, now);
    await attendNotices(inquiry, conditions);
    if (chat.isTrying) await postDigests(inquiry, routing);
  }
  return !areWatchdogsDone;
}

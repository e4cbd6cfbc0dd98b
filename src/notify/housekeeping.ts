import { readHandover } from '../insight/handover.js';
import { usersOf } from '../insight/health.js';
import type { Inquiry } from '../insight/node-state.js';
import { endShelf } from '../operations/shelve.js';
import { digestMessage } from '../slack/messages/digest.js';
import { dueDigests, saveDigest } from '../store/digests.js';
import { enqueueOne } from '../store/outbox.js';
import { standingShelves } from '../store/shelves.js';
import { tendGatherings } from './gatherings.js';
import { placeDueEpisodes } from './place.js';
import { fixedMessage } from './posts.js';
import { sendReminders } from './reminders.js';
import type { Routing } from './routing.js';
import { keepWatch } from './watchdog.js';

/** After downtime a channel gets one digest that covers it all, not one for each time missed. */
async function postDigests(inquiry: Inquiry, routing: Routing): Promise<void> {
  const { db: trx, now } = inquiry;
  for (const digest of await dueDigests(trx, now)) {
    const handover = await readHandover(inquiry, digest);
    if (routing.isAllowed(digest.channel)) {
      await enqueueOne(trx, now, fixedMessage(digest.channel, digestMessage(handover, inquiry)));
    }
    await saveDigest(trx, { ...digest, last_at: now, next_at: handover.nextShiftEnd });
  }
}

export interface SyncProgress {
  /** A sync has ended since the last round, so the watchdog has something to judge. */
  hasSynced: boolean;
  /** What is stored dates from before a restart, and is no ground yet for raising anything or for a handover. */
  isCatchingUp: boolean;
}

/** Acts on every timer that is due. All of them are times in the database, so they survive a restart. */
export async function keepHouse(
  inquiry: Inquiry,
  routing: Routing,
  { hasSynced, isCatchingUp }: SyncProgress,
): Promise<void> {
  const { db: trx, now, settings } = inquiry;
  for (const shelf of await standingShelves(trx)) {
    if (shelf.until <= now && !isCatchingUp) await endShelf(trx, routing, inquiry, shelf, null);
  }
  await placeDueEpisodes(trx, routing, now);
  if (hasSynced) {
    await keepWatch(trx, {
      now,
      channel: routing.defaultChannel,
      users: usersOf(settings),
      staleAfterMs: settings.staleAfterMs,
    });
  }
  if (isCatchingUp) return;
  await sendReminders(trx, inquiry, settings.remindAfterMs);
  await tendGatherings(trx, now);
  await postDigests(inquiry, routing);
}

import { FLOOD_WINDOW_MS, hasRoomFor } from '../cases/ration.js';
import { gatherEpisodePicture } from '../charts/gather.js';
import type { Painter } from '../charts/painter.js';
import type { NamedEpisode } from '../episodes/episode.js';
import { MINUTE } from '../runtime/clock.js';
import { postsSince } from '../store/calls.js';
import { write } from '../store/database.js';
import { findEpisode } from '../store/episodes.js';
import { nextWaiting, updateMessages } from '../store/outbox.js';
import { type Delivery, POLL_MS } from './destination.js';

/** An upload is tried again only after a `later` refusal, which shows that it had no effect. */
const MOST_ATTEMPTS = 3;
/** A picture older than this is dropped: it would clutter the thread, and the card's Chart button draws a new one. */
const LONGEST_DELAY_MS = 30 * MINUTE;

/**
 * Uploads the next waiting picture to its card's thread, and returns the milliseconds to wait. Pictures are optional:
 * they wait for posts in their channel, are skipped in a flood, and are sent at most once.
 */
export async function attachNextPicture(delivery: Delivery, painter: Painter): Promise<number> {
  const { db, clock, logger, settings, destination } = delivery;
  if (!destination.isReady() || !delivery.mayAct()) return POLL_MS;
  const now = clock.now();
  const row = await nextWaiting(db, destination.name, 'upload', now);
  if (!row || (await nextWaiting(db, destination.name, 'post', now))?.channel === row.channel) return POLL_MS;
  // Mark the row as done before uploading, so that a crash loses the picture rather than doubles it.
  await write(db, (trx) => updateMessages(trx, [row.id], { work: null }));
  const isFlooded = !hasRoomFor(0, await postsSince(db, row.channel, now - FLOOD_WINDOW_MS), now);
  const isWanted = settings.autoChart && !isFlooded && now - row.created_at < LONGEST_DELAY_MS;
  if (!isWanted || row.parent_ts === null || row.parent_dropped || !destination.routing.isAllowed(row.channel))
    return 0;

  const episode = (await findEpisode(db, row.subject_id ?? 0)) as NamedEpisode;
  const picture = await gatherEpisodePicture({ db, settings, now, zone: settings.zone }, episode);
  if (picture.panels.every(({ samples }) => samples.length === 0)) return 0;
  const refusal = await destination.attach(
    { channel: row.channel, thread: row.parent_ts },
    { title: picture.title, png: await painter.paint(picture) },
  );
  if (refusal) logger.warn({ channel: row.channel }, `A card's picture was not uploaded. ${refusal.advice}`);
  if (refusal?.kind !== 'later' || row.attempts + 1 >= MOST_ATTEMPTS) return 0;
  // The wait is also stored in the row, because this loop is woken early whenever anything is queued.
  const retry = { work: 'upload', attempts: row.attempts + 1, due_at: clock.now() + refusal.waitMs } as const;
  await write(db, (trx) => updateMessages(trx, [row.id], retry));
  return refusal.waitMs;
}

import { recordPost } from '../alarms/record-post.js';
import { SECOND } from '../runtime/clock.js';
import { idsOf } from '../runtime/collections.js';
import { backOff } from '../runtime/loop.js';
import { write } from '../store/database.js';
import { inDoubtBeside, markSent, updateMessages, type WaitingMessage } from '../store/outbox.js';
import type { Delivery } from './destination.js';

/** After this many failed look-ups outside an outage, the bot posts: a rare duplicate is better than a lost alert. */
const LOOKUPS_BEFORE_POSTING_ANYWAY = 6;
const LONGEST_RETRY_MS = 8 * SECOND;
/** Matches no version of a row. What a found post shows is unknown, so this makes `markSent` queue an edit. */
const UNKNOWN_VERSION = -1;

/**
 * Checks Slack's history for a post that may already have arrived, and for the other posts in doubt in the same channel
 * or thread. Those found are marked as sent; the rest are left for the poster to send.
 */
export async function lookUp({ db, clock, logger, scrub, destination }: Delivery, row: WaitingMessage): Promise<void> {
  const inDoubt = await inDoubtBeside(db, row, clock.now());
  const ids = idsOf(inDoubt);
  const since = inDoubt.reduce((earliest, { created_at }) => Math.min(earliest, created_at), row.created_at);
  const found = await destination.find(
    { channel: row.channel, thread: row.parent_dropped ? null : row.parent_ts },
    since,
  );
  if (found instanceof Map) {
    return write(db, async (trx) => {
      await updateMessages(trx, ids, { in_doubt: 0, failed_lookups: 0 });
      for (const message of inDoubt) {
        const ts = found.get(message.delivery_id);
        if (ts && (await markSent(trx, message, ts, UNKNOWN_VERSION, clock.now())))
          await recordPost(trx, destination.routing, clock.now(), message);
      }
    });
  }
  const isTemporary = found.kind === 'later' || found.kind === 'unclear';
  // Failures in an outage do not count. A post would fail too, and giving up would double the card afterwards.
  const failed_lookups = found.isOutage ? 0 : row.failed_lookups + 1;
  if (found.isOutage || (isTemporary && failed_lookups < LOOKUPS_BEFORE_POSTING_ANYWAY)) {
    const due_at = clock.now() + Math.max(found.waitMs, backOff(row.attempts + 1, LONGEST_RETRY_MS));
    return write(db, (trx) =>
      updateMessages(trx, ids, { due_at, failed_lookups, attempts: row.attempts + 1, error: scrub(found.advice) }),
    );
  }
  logger.warn({ channel: row.channel }, `Cannot check for an earlier post, so posting may double it. ${found.advice}`);
  await write(db, (trx) => updateMessages(trx, ids, { in_doubt: 0, failed_lookups: 0 }));
}

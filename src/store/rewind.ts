import { sql } from 'kysely';
import { nextDailyTime } from '../text/times.js';
import type { Db } from './database.js';
import { saveDigest } from './digests.js';

/** The times at which work is due, and those that a wait is counted from. All are by the bot's clock. */
const TIMERS = {
  outbox: ['due_at', 'waiting_since', 'created_at'],
  episodes: ['announced_at', 'raised_at', 'unanswered_since', 'inactive_since', 'acked_at'],
  cases: ['check_at', 'touched_at'],
  calls: ['at'],
  notices: ['check_at', 'returned_at'],
  pages: ['opened_at', 'joined_at', 'sent_at', 'triggered_at', 'polled_at', 'check_at'],
  paged: ['joined_at'],
  digests: ['last_at'],
  refetches: ['due_at'],
  sync_state: ['not_before', 'recent_at', 'holes_at', 'old_holes_at', 'swept_at', 'deep_swept_at'],
  sources: ['heard_at', 'looked_at'],
};

/**
 * After the clock has been set back, moves every timer that is later than `to` back to `to`, so that work is not
 * delayed. A digest moves back only to its next daily time, since it must not be posted at any other.
 */
export async function rewindTimers(trx: Db, to: number, zone: string): Promise<void> {
  for (const [table, columns] of Object.entries(TIMERS)) {
    for (const column of columns.map((name) => sql.ref(name))) {
      await sql`update ${sql.table(table)} set ${column} = ${to} where ${column} > ${to}`.execute(trx);
    }
  }
  for (const digest of await trx.selectFrom('digests').selectAll().where('next_at', '>', to).execute())
    await saveDigest(trx, { ...digest, next_at: nextDailyTime(digest.times.split(' '), to, zone) });
}

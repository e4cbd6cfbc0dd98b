import { sql } from 'kysely';
import type { Db } from './database.js';

const TIMERS = {
  outbox: ['due_at', 'waiting_since', 'created_at'],
  cases: ['check_at'],
  notices: ['check_at'],
  pages: ['opened_at', 'polled_at', 'check_at'],
  refetches: ['due_at'],
  sync_state: ['not_before', 'recent_at', 'holes_at', 'old_holes_at', 'swept_at', 'deep_swept_at'],
  sources: ['heard_at', 'looked_at'],
};

/**
 * After the clock has been set back, moves every timer that is later than `to` back to `to`, so that work is not
 * delayed.
 */
export async function rewindTimers(trx: Db, to: number): Promise<void> {
  for (const [table, columns] of Object.entries(TIMERS)) {
    for (const column of columns.map((name) => sql.ref(name))) {
      await sql`update ${sql.table(table)} set ${column} = ${to} where ${column} > ${to}`.execute(trx);
    }
  }
}

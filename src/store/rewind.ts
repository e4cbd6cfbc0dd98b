import { sql } from 'kysely';
import { turnAt } from '../episodes/turns.js';
import { CLOCK_TOLERANCE_MS } from '../runtime/corrected-clock.js';
import { nextDailyTime, type Viewpoint } from '../text/times.js';
import type { Db } from './database.js';
import { saveDigest } from './digests.js';
import { updateRow } from './rows.js';
import { standingShelves } from './shelves.js';

/** Moves stored times back when the bot's clock has gone back, so that work does not wait for the clock to catch up. */

type Columns = Record<string, string[]>;

/** When work is due. If one of these is moved too far, the work is only looked at sooner. */
const TIMERS: Columns = {
  outbox: ['due_at', 'waiting_since', 'created_at'],
  cases: ['check_at'],
  notices: ['check_at'],
  pages: ['opened_at', 'polled_at', 'check_at'],
  refetches: ['due_at'],
  sync_state: ['not_before', 'recent_at', 'holes_at', 'old_holes_at', 'swept_at', 'deep_swept_at'],
  sources: ['heard_at', 'looked_at'],
};

/** When things happened, which waits are counted from. If one of these is moved too far, a page may never ring. */
const PAST_TIMES: Columns = {
  episodes: ['announced_at', 'raised_at', 'unanswered_since', 'inactive_since'],
  cases: ['touched_at'],
  calls: ['at'],
  notices: ['opened_at', 'resolved_at', 'returned_at'],
  pages: ['joined_at', 'sent_at', 'triggered_at'],
  digests: ['last_at'],
};

/** Two clocks that both count as right can differ by this much. A smaller leap is waited out. */
const SMALLEST_LEAP_MS = 2 * CLOCK_TOLERANCE_MS;

/** Sets each time that is later than `latest` to `to`. Returns whether there was any. */
async function moveBack(trx: Db, columns: Columns, latest: number, to: number): Promise<boolean> {
  let hasMoved = false;
  for (const [table, names] of Object.entries(columns)) {
    for (const column of names.map((name) => sql.ref(name))) {
      const update = sql`update ${sql.table(table)} set ${column} = ${to} where ${column} > ${latest}`;
      if ((await update.execute(trx)).numAffectedRows) hasMoved = true;
    }
  }
  return hasMoved;
}

/** Makes every timer due now at the latest. It is safe even if the clock has gone back to a wrong time. */
export async function rewindTimers(trx: Db, now: number): Promise<void> {
  // An answer in the pager covers the episodes that joined as the page opened, so their times must move with the page's.
  await sql`update paged set joined_at = ${now} where joined_at > ${now}
    and joined_at <= (select opened_at from pages where pages.id = paged.page_id)`.execute(trx);
  await moveBack(trx, TIMERS, now, now);
}

/** A digest that is only one post ahead is left, since the next one has been posted already. */
async function rewindDigests(trx: Db, { now, zone }: Viewpoint): Promise<void> {
  for (const digest of await trx.selectFrom('digests').selectAll().execute()) {
    const times = digest.times.split(' ');
    const next_at = nextDailyTime(times, now + SMALLEST_LEAP_MS, zone);
    if (digest.next_at > nextDailyTime(times, next_at, zone)) await saveDigest(trx, { ...digest, next_at });
  }
}

/** Ends any turn of a repeating shelf that began too soon, since it would hide alerts until its real end. */
async function rewindTurns(trx: Db, { now, zone }: Viewpoint): Promise<void> {
  for (const { id, repeats, until } of await standingShelves(trx)) {
    if (!repeats) continue;
    const turn = turnAt(repeats, now, zone);
    const end = turn.from > now + SMALLEST_LEAP_MS ? now : turn.to;
    if (end < until) await updateRow(trx, 'shelves', id, { until: end });
  }
}

/** Corrects what was stored while the clock was far ahead. Call it only when `now` is known to be right. */
export async function rewindAfterLeap(trx: Db, view: Viewpoint): Promise<void> {
  const { now } = view;
  if (await moveBack(trx, PAST_TIMES, now + SMALLEST_LEAP_MS, now)) await rewindTimers(trx, now);
  await rewindDigests(trx, view);
  await rewindTurns(trx, view);
}

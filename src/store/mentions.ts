import { DAY } from '../runtime/clock.js';
import type { Db } from './database.js';
import { insertRows } from './dialects/bulk.js';

/** Slack stops retrying an event long before this. */
const KEPT_FOR_MS = 7 * DAY;

/** Records that a Slack message is being acted on. Returns false if any replica has already claimed it. */
export async function claimMention(trx: Db, message: string, now: number): Promise<boolean> {
  await trx
    .deleteFrom('mentions')
    .where('at', '<', now - KEPT_FOR_MS)
    .execute();
  if (await trx.selectFrom('mentions').select('at').where('message', '=', message).executeTakeFirst()) return false;
  await insertRows(trx, 'mentions', [{ message, at: now }]);
  return true;
}

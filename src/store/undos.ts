import { randomUUID } from 'node:crypto';
import { DAY } from '../runtime/clock.js';
import type { Db } from './database.js';
import { insertRows } from './dialects/bulk.js';

/** Slack's private answer that holds an Undo button is gone long before this. */
const KEPT_FOR_MS = 7 * DAY;

/**
 * Stores an undo step, and returns its token. The token is random, so a button from before a restore matches no other
 * step.
 */
export async function saveUndo(trx: Db, now: number, step: object): Promise<string> {
  await trx
    .deleteFrom('undos')
    .where('at', '<', now - KEPT_FOR_MS)
    .execute();
  const token = randomUUID();
  await insertRows(trx, 'undos', [{ token, at: now, step: JSON.stringify(step) }]);
  return token;
}

/** Deletes an undo step and returns it, so that it can be used only once. */
export async function takeUndo(trx: Db, token: string): Promise<unknown> {
  const row = await trx.deleteFrom('undos').where('token', '=', token).returning('step').executeTakeFirst();
  return row && JSON.parse(row.step);
}

import type { Db } from './database.js';
import { prepared } from './prepared.js';
import type { Shift } from './tables/alarms.table.js';

const newest = prepared((db) => db.selectFrom('shifts').selectAll().orderBy('id', 'desc').limit(1));

/** The newest shift, ended or not. Undefined if nobody has ever taken one. */
export async function lastShift(db: Db): Promise<Shift | undefined> {
  return (await newest(db))[0];
}

export async function currentShift(db: Db): Promise<Shift | undefined> {
  const shift = await lastShift(db);
  return shift?.ended_at === null ? shift : undefined;
}

import type { Db } from './database.js';
import { prepared } from './prepared.js';
import type { Shelf } from './tables/alarms.table.js';

/** Soonest to expire first. One that is past its time stays here until it has been ended and announced. */
export const standingShelves: (db: Db) => Promise<Shelf[]> = prepared((db) =>
  db.selectFrom('shelves').selectAll().where('ended_at', 'is', null).orderBy('until').orderBy('id'),
);

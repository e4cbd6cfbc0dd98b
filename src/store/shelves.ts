import type { Shelf } from '../episodes/shelving.js';
import type { Db } from './database.js';
import { prepared } from './prepared.js';
import { addRow, findRow, updateRow } from './rows.js';
import type { ShelfRow } from './tables/alarms.table.js';

function fromRow({ covers, repeats, ...row }: ShelfRow): Shelf {
  return { ...row, covers: JSON.parse(covers ?? 'null'), ...(repeats !== null && { repeats: JSON.parse(repeats) }) };
}

const unended = prepared((db) =>
  db.selectFrom('shelves').selectAll().where('ended_at', 'is', null).orderBy('until').orderBy('id'),
);

/**
 * The standing and planned shelves, soonest to expire first. An expired shelf is included until `expireShelf` ends it.
 */
export async function unendedShelves(db: Db): Promise<Shelf[]> {
  return (await unended(db)).map(fromRow);
}

/** The shelves that have begun and not been ended. Only a planned shelf has a `starts_at`. */
export async function standingShelves(db: Db): Promise<Shelf[]> {
  return (await unendedShelves(db)).filter(({ starts_at }) => starts_at === null);
}

export async function findShelf(db: Db, id: number): Promise<Shelf | undefined> {
  const row = await findRow(db, 'shelves', id);
  return row && fromRow(row);
}

/** Adds a shelf, or replaces the one with this ID. */
export async function saveShelf(trx: Db, terms: Omit<Shelf, 'id'>, id: number | undefined): Promise<Shelf> {
  const { covers, repeats } = terms;
  const row = { ...terms, covers: covers && JSON.stringify(covers), repeats: repeats ? JSON.stringify(repeats) : null };
  if (id !== undefined) await updateRow(trx, 'shelves', id, row);
  return { ...terms, id: id ?? (await addRow(trx, 'shelves', row)).id };
}

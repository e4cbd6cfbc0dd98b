import { sql } from 'kysely';
import type { Db } from './database.js';
import { insertRows } from './dialects/bulk.js';
import { asList, type Bind, prepared } from './prepared.js';
import type { ReceiptRow } from './tables/hand-off.table.js';

export const aboutPage = (id: number): string => `page ${id}`;
export const aboutOrder = (caseId: number | null): string => `order ${caseId}`;

const listed = prepared((db, bind: Bind<{ about: string }>) =>
  db
    .selectFrom('receipts')
    .selectAll()
    .where(sql<boolean>`about in (select key from json_each(${bind('about')}))`)
    .orderBy('destination', 'desc')
    .orderBy('recipient'),
);

export function receiptsAbout(db: Db, ...about: string[]): Promise<ReceiptRow[]> {
  return listed(db, { about: asList(about) });
}

export function saveReceipts(trx: Db, rows: ReceiptRow[]): Promise<void> {
  const replace = ['label', 'state', 'at', 'detail'].map((column) => `${column} = excluded.${column}`);
  return insertRows(trx, 'receipts', rows, `on conflict (about, destination, recipient) do update set ${replace}`);
}

export async function removeReceipts(trx: Db, about: string): Promise<void> {
  await trx.deleteFrom('receipts').where('about', '=', about).execute();
}

/** Whether the destination has accepted a page that is still open, but has no ringing incident for it. */
export async function hasMissingIncident(db: Db, destination: string): Promise<boolean> {
  const missing = db
    .selectFrom('pages')
    .innerJoin('receipts', (join) => join.on(sql<boolean>`receipts.about = 'page ' || pages.id`))
    .select('pages.id')
    .where('pages.state', '=', 'open')
    .where('receipts.destination', '=', destination)
    .where('receipts.state', 'in', ['missing', 'muffled']);
  return (await missing.limit(1).executeTakeFirst()) !== undefined;
}

/** The state of the destination's most recently changed receipt that says whether an incident rang, from `since` on. */
export async function lastVerdictSince(
  db: Db,
  destination: string,
  since: number,
): Promise<ReceiptRow['state'] | undefined> {
  const verdicts = db
    .selectFrom('receipts')
    .select('state')
    .where('destination', '=', destination)
    .where('state', 'in', ['ringing', 'missing', 'muffled'])
    .where('at', '>=', since);
  return (await verdicts.orderBy('at', 'desc').limit(1).executeTakeFirst())?.state;
}

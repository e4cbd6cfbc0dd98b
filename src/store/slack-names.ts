import type { Db } from './database.js';
import { insertRows } from './dialects/bulk.js';

export async function findSlackName(db: Db, id: string): Promise<string | undefined> {
  return (await db.selectFrom('slack_names').select('name').where('id', '=', id).executeTakeFirst())?.name;
}

export function saveSlackName(trx: Db, id: string, name: string): Promise<void> {
  return insertRows(trx, 'slack_names', [{ id, name }], 'on conflict (id) do update set name = excluded.name');
}

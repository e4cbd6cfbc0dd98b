import type { Settings } from '../settings/settings.js';
import type { Db } from '../store/database.js';
import type { Source } from '../store/tables/results.table.js';
import type { SyncState } from '../store/tables/sync.table.js';

/** What each watchdog is given. They say when the bot cannot vouch for the plant, and when it can again. */
export interface Watch {
  trx: Db;
  now: number;
  settings: Settings;
  /** Where notices go. */
  channel: string;
  /** Of the users that are being synced. */
  states: Map<string, SyncState>;
  sources: Map<number, Source>;
}

import type { Settings } from '../settings/settings.js';
import type { Db } from '../store/database.js';
import type { Source } from '../store/tables/results.table.js';
import type { SyncState } from '../store/tables/sync.table.js';

/** What each watchdog is given. A watchdog posts a notice when the bot's data or messages cannot be relied on. */
export interface WatchdogContext {
  trx: Db;
  now: number;
  settings: Settings;
  /** Where notices go. */
  channel: string;
  /** The sync state of each user that the settings name, by user ID. */
  states: Map<string, SyncState>;
  sources: Map<number, Source>;
}

import { UserError } from '../runtime/errors.js';
import { backUpSqlite } from '../store/backup.js';
import { isPostgresUrl, requireDatabase } from '../store/open.js';
import { settingsFor } from './with-core.js';

export function backup(target: string): void {
  const { databaseUrl } = settingsFor();
  if (isPostgresUrl(databaseUrl)) throw new UserError('backup copies SQLite files. For PostgreSQL, use pg_dump.');
  requireDatabase(databaseUrl);
  backUpSqlite(databaseUrl, target);
  console.log(`Backed up ${databaseUrl} to ${target}, and checked the copy.`);
}

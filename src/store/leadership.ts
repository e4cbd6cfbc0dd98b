import { realpathSync } from 'node:fs';
import { errorCode, UserError } from '../runtime/errors.js';
import type { Logger } from '../runtime/logger.js';
import { openSqliteFile } from './dialects/sqlite.js';
import type { Candidate, Election } from './election.js';
import { isPostgresUrl } from './open.js';

/** Leads by locking an empty file beside the database. The operating system frees the lock however the process ends. */
async function leadSqlite(path: string, candidate: Candidate): Promise<Election> {
  const lock = openSqliteFile(`${realpathSync(path)}.lock`);
  try {
    lock.pragma('busy_timeout = 0');
    lock.pragma('journal_mode = memory');
    lock.exec('begin exclusive');
  } catch (error) {
    lock.close();
    if (!errorCode(error).startsWith('SQLITE_BUSY')) throw error;
    throw new UserError(
      `Another "aos-bot run" is already running on ${path}. Stop it first. For several replicas, use PostgreSQL.`,
    );
  }
  await candidate.lead({ isCurrent: () => lock.open });
  return {
    async close() {
      await candidate.stepDown();
      lock.close();
    },
  };
}

/**
 * Tries to become the leader, and resolves after the first try. On PostgreSQL a replica that loses keeps trying. On
 * SQLite a second process is refused.
 */
export async function standForElection(url: string, candidate: Candidate, logger: Logger): Promise<Election> {
  if (!isPostgresUrl(url)) return leadSqlite(url, candidate);
  const { PostgresElection } = await import('./dialects/postgres-election.js');
  const election = new PostgresElection(url, candidate, logger);
  await election.start();
  return election;
}

import { realpathSync } from 'node:fs';
import { errorCode, UserError } from '../runtime/errors.js';
import type { Logger } from '../runtime/logger.js';
import { openSqliteFile } from './dialects/sqlite.js';
import { isPostgresUrl } from './open.js';

/** One spell as the process that syncs and delivers. */
export interface Term {
  /** False from before the moment that another process could take over. */
  isCurrent(): boolean;
}

export interface Candidate {
  lead(term: Term): Promise<void>;
  stepDown(): Promise<void>;
}

export interface Election {
  /** Steps down, then lets go of the lock. */
  close(): Promise<void>;
}

/** The operating system holds this lock, and frees it however the process ends. The file itself means nothing. */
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

/** Resolves after the first try. On PostgreSQL a replica that lost keeps trying; on SQLite it is refused. */
export async function standForElection(url: string, candidate: Candidate, logger: Logger): Promise<Election> {
  if (!isPostgresUrl(url)) return leadSqlite(url, candidate);
  const { PostgresElection } = await import('./dialects/postgres-election.js');
  const election = new PostgresElection(url, candidate, logger);
  await election.start();
  return election;
}

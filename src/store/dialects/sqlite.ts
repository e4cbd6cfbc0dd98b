import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import Sqlite from 'better-sqlite3';
import {
  CompiledQuery,
  type DatabaseConnection,
  type Dialect,
  type LimitNode,
  SqliteAdapter,
  type SqliteDatabase,
  SqliteDriver,
  SqliteIntrospector,
  SqliteQueryCompiler,
  type SqliteStatement,
} from 'kysely';

import { letOthersRun, shouldLetOthersRun } from '../../runtime/loop.js';

const BUSY_TIMEOUT_MS = 15_000;
const MOST_CACHED_STATEMENTS = 400;

class YieldingDriver extends SqliteDriver {
  /**
   * SQLite runs on the main thread. Yield between statements, so that Slack's requests are still acknowledged in time.
   */
  override async acquireConnection(): Promise<DatabaseConnection> {
    const connection = await super.acquireConnection();
    return {
      executeQuery: (query) =>
        shouldLetOthersRun()
          ? letOthersRun().then(() => connection.executeQuery(query))
          : connection.executeQuery(query),
      streamQuery: (query, size) => connection.streamQuery(query, size),
    };
  }

  /** A plain BEGIN fails, rather than waits, if another process writes between its first read and its first write. */
  override async beginTransaction(connection: DatabaseConnection): Promise<void> {
    await connection.executeQuery(CompiledQuery.raw('begin immediate'));
  }
}

/** SQLite can roll back a schema change; saying so makes Kysely run migrations in a transaction. */
class TransactionalAdapter extends SqliteAdapter {
  override get supportsTransactionalDdl(): boolean {
    return true;
  }
}

class Compiler extends SqliteQueryCompiler {
  /** SQLite plans a statement anew at each run if its limit is a bare parameter. */
  protected override visitLimit({ limit }: LimitNode): void {
    this.append('limit cast(');
    this.visitNode(limit);
    this.append(' as integer)');
  }
}

/**
 * Caches the most recently used statements. Kysely prepares every query afresh, which often costs more than running it.
 */
function withStatementCache(file: Sqlite.Database): SqliteDatabase {
  const statements = new Map<string, SqliteStatement>();
  return {
    close: () => file.close(),
    get inTransaction() {
      return file.inTransaction;
    },
    prepare(text) {
      const statement = statements.get(text) ?? (file.prepare(text) as SqliteStatement);
      statements.delete(text);
      statements.set(text, statement);
      if (statements.size > MOST_CACHED_STATEMENTS) statements.delete(statements.keys().next().value as string);
      return statement;
    },
  };
}

export function openSqliteFile(path: string): Sqlite.Database {
  mkdirSync(dirname(path), { recursive: true });
  return new Sqlite(path, { timeout: BUSY_TIMEOUT_MS });
}

export function sqliteDialect(path: string): Dialect {
  return {
    createAdapter: () => new TransactionalAdapter(),
    createDriver: () => new YieldingDriver({ database: async () => withStatementCache(openSqliteFile(path)) }),
    createIntrospector: (db) => new SqliteIntrospector(db),
    createQueryCompiler: () => new Compiler(),
  };
}

/**
 * WAL lets other commands read while the bot writes; FULL makes a confirmed acknowledgement survive a power cut. The
 * operating system caches the file too, so a 4 MB cache here is enough.
 */
export const SQLITE_PRAGMAS = [
  'journal_mode = wal',
  'synchronous = full',
  'journal_size_limit = 67108864',
  'cache_size = -4096',
];

import {
  CompiledQuery,
  type DatabaseConnection,
  type Dialect,
  type Driver,
  PostgresDialect,
  PostgresDriver,
} from 'kysely';
import pg from 'pg';
import { SECOND } from '../../runtime/clock.js';

/** The SQL for an advisory lock's key. It includes the schema, so that two bots can share one database. */
export const lockKey = (purpose: 'write' | 'lead'): string =>
  `hashtext('aos-bot ${purpose}'), hashtext(current_schema())`;

/** The server ends a session that holds a lock and is idle for this long, on the assumption that it has frozen. */
export const FROZEN_AFTER_MS = 6 * SECOND;

/** PostgreSQL's type IDs (OIDs) for bigint and numeric, which `pg` would otherwise return as strings. */
const INT8 = 20;
const NUMERIC = 1700;

export function connectionSettings(url: string): pg.ClientConfig {
  return {
    connectionString: url,
    application_name: 'aos-bot',
    connectionTimeoutMillis: 5 * SECOND,
    keepAlive: true,
    types: {
      // Times and counts all fit a JavaScript number.
      getTypeParser: ((oid: number) =>
        oid === INT8 || oid === NUMERIC ? Number : pg.types.getTypeParser(oid)) as never,
    },
  };
}

/** Begins every transaction by taking one advisory lock, so that transactions run one at a time across replicas. */
class OneWriterDriver extends PostgresDriver {
  override async beginTransaction(connection: DatabaseConnection): Promise<void> {
    const begin = `begin; set local idle_in_transaction_session_timeout = ${FROZEN_AFTER_MS}`;
    try {
      await connection.executeQuery(CompiledQuery.raw(begin));
      await connection.executeQuery(CompiledQuery.raw(`select pg_advisory_xact_lock(${lockKey('write')})`));
    } catch (error) {
      // Kysely does not roll back a transaction that failed to begin, and would give its connection to the next caller.
      await connection.executeQuery(CompiledQuery.raw('rollback')).catch(() => {});
      throw error;
    }
  }
}

export function postgresDialect(url: string): Dialect {
  const pool = new pg.Pool({ ...connectionSettings(url), max: 10, query_timeout: 60 * SECOND });
  // A dropped connection fails the query that uses it. Without a listener, its error event would also end the process.
  pool.on('error', () => {});
  pool.on('connect', (client) => client.on('error', () => {}));
  return new (class extends PostgresDialect {
    override createDriver(): Driver {
      return new OneWriterDriver({ pool });
    }
  })({ pool });
}

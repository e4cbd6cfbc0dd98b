import { existsSync } from 'node:fs';
import { Kysely, Migrator, sql } from 'kysely';
import { migrations } from '../../migrations/index.js';
import { UserError } from '../runtime/errors.js';
import type { Db, Tables } from './database.js';
import { isPostgres } from './dialects/bulk.js';
import { SQLITE_PRAGMAS, sqliteDialect } from './dialects/sqlite.js';
import { explainStoreError } from './errors.js';

export function isPostgresUrl(url: string): boolean {
  return /^postgres(ql)?:\/\//.test(url);
}

/** The database's path or URL, without credentials or options. */
export function describeDatabase(url: string): string {
  return isPostgresUrl(url) ? url.replace(/\/\/.*@/, '//').replace(/\?.*/, '') : url;
}

async function appliedMigrations(db: Db): Promise<string[]> {
  const exists = isPostgres(db)
    ? sql`select 1 where to_regclass('kysely_migration') is not null`
    : sql`select 1 from sqlite_master where name = 'kysely_migration'`;
  if ((await exists.execute(db)).rows.length === 0) return [];
  return (await sql<{ name: string }>`select name from kysely_migration`.execute(db)).rows.map(({ name }) => name);
}

/** Kysely migrates under a lock and in a transaction, so processes that start together migrate only once. */
async function migrate(db: Db): Promise<void> {
  const schema = isPostgres(db) ? await sql<{ name: string }>`select current_schema() as name`.execute(db) : null;
  const provider = { getMigrations: async () => migrations };
  const { error } = await new Migrator({ db, provider, migrationTableSchema: schema?.rows[0]?.name }).migrateToLatest();
  if (error) throw error;
}

/** Opens the database and migrates it. A database from a newer version is refused before any write. */
export async function openDatabase(url: string): Promise<Db> {
  // The PostgreSQL client is imported only when needed, to spare SQLite users the cost of loading it.
  const dialect = isPostgresUrl(url)
    ? (await import('./dialects/postgres.js')).postgresDialect(url)
    : sqliteDialect(url);
  const db = new Kysely<Tables>({ dialect });
  try {
    const applied = await appliedMigrations(db);
    const unknown = applied.find((name) => !(name in migrations));
    if (unknown) {
      throw new UserError(
        `${describeDatabase(url)} was written by a newer version of aos-bot (format ${unknown}). Upgrade aos-bot. The database has not been changed.`,
      );
    }
    if (!isPostgres(db)) for (const pragma of SQLITE_PRAGMAS) await sql.raw(`pragma ${pragma}`).execute(db);
    if (applied.length < Object.keys(migrations).length) await migrate(db);
    return db;
  } catch (error) {
    await db.destroy().catch(() => {});
    if (error instanceof UserError) throw error;
    throw new UserError(
      `Cannot open the database ${describeDatabase(url)} (DATABASE_URL). ${explainStoreError(error)}`,
    );
  }
}

/**
 * Throws if the SQLite file is missing. Commands that only read would otherwise show a mistyped path as an empty plant.
 */
export function requireDatabase(url: string): void {
  if (isPostgresUrl(url) || existsSync(url)) return;
  throw new UserError(
    `There is no database at ${url}. Run "aos-bot sync" or "aos-bot import FILE" first, or set DATABASE_URL.`,
  );
}

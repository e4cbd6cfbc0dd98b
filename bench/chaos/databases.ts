import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { onPostgres, startPostgresCluster } from '../support/postgres-cluster.js';
import type { Result } from './evidence.js';

export type DatabaseName = 'sqlite' | 'postgres';

/** The bot's database, reached with a bare driver. */
export interface Database {
  title: string;
  url: string;
  replicas: number;
  query(sql: string): Promise<Record<string, unknown>[]>;
  remove(): void;
}

const VIEWS = [
  ['calculation', 'cdf_results', 'result_50'],
  ['alert', 'mofn_alerts', 'result_percentage'],
  ['prediction', 'predictivethreshold_result_data', 'threshold_value'],
] as const;

function sqliteIn(folder: string): Database {
  const url = join(folder, 'aos.sqlite');
  return {
    title: 'SQLite',
    url,
    replicas: 1,
    // Connect for each query: a connection kept open would stop SQLite from running its crash recovery after a kill.
    async query(sql) {
      const db = new Sqlite(url, { fileMustExist: true });
      try {
        return db.prepare<[], Record<string, unknown>>(sql).all();
      } finally {
        db.close();
      }
    },
    remove() {},
  };
}

async function postgres(): Promise<Database> {
  const { url, remove } = await startPostgresCluster({ durable: true });
  return {
    title: 'PostgreSQL, two replicas',
    url,
    replicas: 2,
    query: (sql) => onPostgres(url, sql),
    remove,
  };
}

export async function createDatabase(name: DatabaseName, folder: string): Promise<Database> {
  return name === 'sqlite' ? sqliteIn(folder) : postgres();
}

/** Reads the stored results through the SQL views that carry the vendor's names, as Grafana would. */
export async function readResults(database: Database): Promise<Result[]> {
  const selects = VIEWS.map(
    ([kind, view, value]) =>
      `select '${kind}' as kind, external_asset_id as asset, node, timestamp_evaluation_end as at, ${value} as value from ${view}`,
  );
  const rows = await database.query(selects.join(' union all '));
  return rows.map((row) => ({ ...row, at: Number(row.at), value: Number(row.value) }) as Result);
}

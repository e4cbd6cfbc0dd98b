import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';

interface PostgresCluster {
  /** The URL of the `postgres` database, for a user who may create others. */
  url: string;
  /** The folder of its settings and data. */
  data: string;
  start(): void;
  /** Stops it as a crash would. */
  halt(): void;
  remove(): void;
}

const DEBIAN_FOLDER = '/usr/lib/postgresql';

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Debian keeps the server's programs off the PATH. */
function serverProgram(name: string): string {
  const versions = existsSync(DEBIAN_FOLDER) ? readdirSync(DEBIAN_FOLDER).sort((a, b) => Number(b) - Number(a)) : [];
  return versions.map((version) => join(DEBIAN_FOLDER, version, 'bin', name)).find(existsSync) ?? name;
}

/** A throwaway cluster on loopback. With `durable` false it skips disk syncs, which suits tests but no measurement. */
export async function startPostgresCluster({ durable }: { durable: boolean }): Promise<PostgresCluster> {
  const folder = mkdtempSync(join(tmpdir(), 'aos-bot-postgres-'));
  const data = join(folder, 'data');
  const isRoot = process.getuid?.() === 0;
  if (isRoot) chmodSync(folder, 0o777);
  const run = (name: string, ...args: string[]): void => {
    const command = [serverProgram(name), '-D', data, ...args];
    // PostgreSQL refuses to run as root.
    const [program = '', ...rest] = isRoot ? ['runuser', '-u', 'postgres', '--', ...command] : command;
    execFileSync(program, rest, { cwd: folder, stdio: ['ignore', 'ignore', 'pipe'] });
  };
  const port = await freePort();
  const options = `-p ${port} -c listen_addresses=127.0.0.1 -k ${folder} -c fsync=${durable ? 'on' : 'off'}`;
  const cluster: PostgresCluster = {
    url: `postgres://postgres@127.0.0.1:${port}/postgres`,
    data,
    start: () => run('pg_ctl', '-w', '-o', options, '-l', join(folder, 'log'), 'start'),
    halt: () => run('pg_ctl', '-w', '-m', 'immediate', 'stop'),
    remove() {
      if (existsSync(join(data, 'postmaster.pid'))) cluster.halt();
      rmSync(folder, { recursive: true, force: true });
    },
  };
  run('initdb', '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--no-locale', '--no-sync');
  cluster.start();
  return cluster;
}

export async function onPostgres<Row extends object = Record<string, unknown>>(
  url: string,
  statement: string,
): Promise<Row[]> {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query<Row>(statement)).rows;
  } finally {
    await client.end();
  }
}

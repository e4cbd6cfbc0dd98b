import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { ResultsRequest } from '../../src/demo/analyticsos/stand-in.js';
import { type SlackStandIn, startSlackStandIn } from '../../src/demo/slack/stand-in.js';
import { slackEnvironment } from '../../src/demo/stand-in-settings.js';
import type { Environment } from '../../src/settings/environment.js';
import { onPostgres, startPostgresCluster } from '../support/postgres-cluster.js';
import { type Product, startProduct } from '../support/product.js';

export type DatabaseKind = 'sqlite' | 'postgres';

export interface RunningBot {
  slack: SlackStandIn;
  product: Product;
  stop(): Promise<void>;
}

/** What every measurement uses: a scratch folder, the plant's API, and databases of one kind. */
export interface Bench {
  kind: DatabaseKind;
  folder: string;
  env: Environment;
  /** The requests that the plant's API has had since this was last called. */
  takeRequests(): Promise<ResultsRequest[]>;
  newDatabase(): Promise<string>;
  sizeOf(url: string): Promise<number>;
  /** Vacuums and checkpoints PostgreSQL, which would otherwise do so by itself in the middle of a measurement. */
  settle(url: string): Promise<void>;
  startBot(env: Environment): Promise<RunningBot>;
  close(): void;
}

export async function openBench(kind: DatabaseKind): Promise<Bench> {
  const folder = mkdtempSync(join(tmpdir(), 'aos-bot-bench-'));
  const cluster = kind === 'postgres' ? await startPostgresCluster({ durable: true }) : undefined;
  const server = fork(fileURLToPath(new URL('plant-server.ts', import.meta.url)));
  const [apiEnv] = await once(server, 'message');
  const env = { ...apiEnv, AOS_TIMEZONE: 'America/Chicago', AOS_STALE_AFTER: '1d', AOS_AUTO_CHART: 'false' };
  const products: Product[] = [];
  let databases = 0;
  return {
    kind,
    folder,
    env,
    async takeRequests() {
      server.send('requests');
      return (await once(server, 'message'))[0];
    },
    async newDatabase() {
      const name = `bench_${++databases}`;
      if (!cluster) return join(folder, `${name}.sqlite`);
      await onPostgres(cluster.url, `create database ${name}`);
      return cluster.url.replace(/postgres$/, name);
    },
    sizeOf: async (url) =>
      cluster
        ? Number((await onPostgres(url, 'select pg_database_size(current_database()) as size'))[0]?.size)
        : statSync(url).size,
    async settle(url) {
      if (cluster) for (const statement of ['vacuum analyze', 'checkpoint']) await onPostgres(url, statement);
    },
    async startBot(more) {
      // With rate limits on, the timings would measure waiting for Slack rather than the bot.
      const slack = await startSlackStandIn({ rateLimits: false });
      const product = startProduct(['run'], { ...env, ...slackEnvironment(slack), ...more }, folder);
      products.push(product);
      await product.says(/Connected to Slack/);
      return { slack, product, stop: () => product.kill('SIGTERM').then(() => slack.close()) };
    },
    close() {
      for (const { child } of [...products, { child: server }]) child.kill('SIGKILL');
      cluster?.remove();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

import { onTestFinished } from 'vitest';
import { startProduct } from '../../bench/support/product.js';
import { startAnalyticsOsStandIn } from '../../src/demo/analyticsos/stand-in.js';
import { startSlackStandIn } from '../../src/demo/slack/stand-in.js';
import { analyticsOsEnvironment, slackEnvironment } from '../../src/demo/stand-in-settings.js';
import { freshDatabaseUrl, scratchFolder } from './databases.js';

/** For expect.poll on another process, whose clock cannot be injected. It bounds a wait, and measures nothing. */
export const PATIENTLY = { timeout: 60_000, interval: 20 };

/** A folder and a database in which to run the built `aos-bot`. `run` waits for the end, and `start` does not. */
export async function terminal(env = {}) {
  const folder = scratchFolder();
  const settings = { AOS_TIMEZONE: 'UTC', ...env, DATABASE_URL: env.DATABASE_URL ?? (await freshDatabaseUrl()) };
  const start = (args, more = {}, program) => {
    const product = startProduct(args, { ...settings, ...more }, folder, program);
    onTestFinished(async () => void (await product.kill('SIGKILL')));
    return product;
  };
  const run = (args, more, program) => start(args, more, program).ended;
  const json = async (...words) => JSON.parse((await run(['query', '--json', ...words])).stdout);
  return { folder, settings, start, run, json };
}

/** The same, with both stand-ins running in real time. */
export async function terminalWithServices(env = {}) {
  const slack = await startSlackStandIn();
  const api = await startAnalyticsOsStandIn();
  onTestFinished(async () => void (await Promise.all([slack.close(), api.close()])));
  const usual = { AOS_SYNC_CRON: '* * * * * *', AOS_BACKFILL: '2h', AOS_AUTO_CHART: 'false', AOS_STALE_AFTER: '1d' };
  return {
    slack,
    api,
    ...(await terminal({ ...slackEnvironment(slack), ...analyticsOsEnvironment(api), ...usual, ...env })),
  };
}

/** Slack stores the next post, and never answers it. */
export function withholdNextPost(slack) {
  slack.fail('chat.postMessage', { kind: 'hold', until: new Promise(() => {}) });
}

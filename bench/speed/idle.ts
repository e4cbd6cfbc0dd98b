import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { startAnalyticsOsStandIn } from '../../src/demo/analyticsos/stand-in.js';
import { PagerDutyStandIn } from '../../src/demo/external/pagerduty.js';
import { analyticsOsEnvironment, pagerEnvironment } from '../../src/demo/stand-in-settings.js';
import { MINUTE, SECOND } from '../../src/runtime/clock.js';
import type { Environment } from '../../src/settings/environment.js';
import { startProduct } from '../support/product.js';
import type { Bench } from './bench.js';
import { ensure, type Figure, short } from './figures.js';
import { alertOn, assetName, calculationsOf } from './plant.js';

/**
 * Measures the CPU of an idle bot that has PagerDuty set. Two bots, with 5,000 and 50 unanswered medium alerts and no
 * sync due, are measured over the same minute by the Linux scheduler's own count.
 */

const ASSETS = 250;
const NODES = 20;
const [MANY, FEW] = [ASSETS * NODES, 50];
/** How long a bot must make no request to count as idle. V8 also needs this long to collect the sync's garbage. */
const QUIET_MS = 30 * SECOND;
const MEASURED_MS = MINUTE;

interface IdleBot {
  pid: number;
  stop(): Promise<void>;
}

/** One evaluation of every asset, with alerts on the first nodes of the plant. */
function manifestsWith(alerts: number, at: number): object[] {
  return Array.from({ length: ASSETS }, (_, index) => {
    const asset = assetName(index);
    const nodes = Array.from({ length: NODES }, (_, node) => node).filter((node) => index * NODES + node < alerts);
    return {
      analytics_configuration_id: 'model',
      external_asset_id: asset,
      timestamp_evaluation_end: at,
      cdf_results: calculationsOf(asset, 0),
      mofn_alerts: nodes.map((node) => alertOn(asset, node)),
    };
  });
}

async function countOpenAlerts(bench: Bench, env: Environment): Promise<number> {
  let count = 0;
  for (let page = 1, hasMore = true; hasMore; page++) {
    const words = ['query', '--json', '--page', String(page), 'alerts'];
    const { code, stdout, stderr } = await startProduct(words, env, bench.folder).ended;
    ensure(code === 0, `The alerts could not be listed: ${stderr}`);
    count += JSON.parse(stdout).open.length;
    hasMore = stderr.includes('--page');
  }
  return count;
}

/** Resolves once the alerts are open and the bot has stopped making requests. */
async function startWithAlerts(bench: Bench, alerts: number): Promise<IdleBot> {
  const [api, pager] = [await startAnalyticsOsStandIn(), await PagerDutyStandIn.start()];
  api.add(manifestsWith(alerts, Date.now()));
  const env = {
    ...analyticsOsEnvironment(api),
    ...pagerEnvironment(pager),
    DATABASE_URL: await bench.newDatabase(),
    AOS_BACKFILL: '1h',
    AOS_TIMEZONE: 'UTC',
    // It syncs as it starts, and then not for half a day: a sync's cost rightly grows with what it brings.
    AOS_SYNC_CRON: `0 ${(new Date().getUTCHours() + 12) % 24} * * *`,
  };
  const { slack, product, stop } = await bench.startBot(env);
  const activity = (): number => slack.calls.length + api.requests.length + pager.accepted.length;
  while (slack.allMessages().length === 0) await sleep(SECOND);
  for (let before = 0; activity() > before; await sleep(QUIET_MS)) before = activity();
  const open = await countOpenAlerts(bench, env);
  ensure(open === alerts, `${open} alerts are open, not ${alerts}.`);
  return {
    pid: product.child.pid as number,
    stop: async () => void (await Promise.all([stop(), api.close(), pager.close()])),
  };
}

/**
 * The CPU time of all a process's threads. schedstat has nanoseconds, where /proc/PID/stat has only hundredths of a
 * second.
 */
function cpuMs(pid: number): number {
  const nanoseconds = readdirSync(`/proc/${pid}/task`).map((thread) =>
    Number.parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8'), 10),
  );
  return nanoseconds.reduce((sum, one) => sum + one, 0) / 1e6;
}

async function cpuMsASecond({ pid }: IdleBot): Promise<number> {
  const before = cpuMs(pid);
  await sleep(MEASURED_MS);
  return (cpuMs(pid) - before) / (MEASURED_MS / SECOND);
}

export async function measureIdleCost(bench: Bench): Promise<Figure[]> {
  const [many, few] = await Promise.all([startWithAlerts(bench, MANY), startWithAlerts(bench, FEW)]);
  const [manyMs, fewMs] = await Promise.all([cpuMsASecond(many), cpuMsASecond(few)]);
  await Promise.all([many.stop(), few.stop()]);
  return [
    {
      what: `Idle CPU with PagerDuty set, ${short(MANY)} open alerts against ${FEW}`,
      value: manyMs / fewMs,
      unit: '×',
      target: { atMost: 2 },
      basis: `${short(manyMs)} ms a second against ${short(fewMs)}`,
    },
  ];
}

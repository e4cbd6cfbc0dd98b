import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startBot } from '../app/bot.js';
import { systemClock } from '../runtime/clock.js';
import { errorCode, errorText, UserError } from '../runtime/errors.js';
import { whenAskedToStop } from '../runtime/signals.js';
import { type Environment, readEnvironment } from '../settings/environment.js';
import { readSettings } from '../settings/settings.js';
import { wholeNumber } from '../settings/values.js';
import { startAnalyticsOsStandIn } from './analyticsos/stand-in.js';
import { startExternalStandIns } from './external.js';
import { recordPastFindings } from './findings.js';
import { startDemoPage } from './page-server.js';
import { simulatedPlant } from './plant.js';
import { describePlant } from './register.js';
import { startSlackStandIn } from './slack/stand-in.js';
import { analyticsOsEnvironment, slackEnvironment } from './stand-in-settings.js';

const USUAL_PORT = 3030;
/** Much shorter timers than a real plant's, so that a visitor soon sees reminders and watchdog notices. */
const QUICK_TIMERS = {
  AOS_SYNC_CRON: '*/2 * * * * *',
  AOS_BACKFILL: '7d',
  AOS_REMIND_AFTER: '3m',
  AOS_STALE_AFTER: '45s',
};
/** The only real settings that the demo reads. DATABASE_URL and the AnalyticsOS credentials are never among them. */
const ALWAYS_TAKEN = /^(AOS_TIMEZONE|LOG_LEVEL)$/;
const TAKEN_FOR_SLACK =
  /^(SLACK_(BOT_TOKEN|APP_TOKEN|API_URL)|AOS_(CHANNEL|OPERATORS|ALLOWED_CHANNELS|ALLOW_GUESTS|AUTO_CHART)|HTTPS?_PROXY)$/i;

function pick(env: Environment, names: RegExp): Environment {
  return Object.fromEntries(Object.entries(env).filter(([name, value]) => names.test(name) && value));
}

async function servePage(
  page: Omit<Parameters<typeof startDemoPage>[0], 'port'>,
  asked: string | undefined,
): ReturnType<typeof startDemoPage> {
  try {
    return await startDemoPage({ ...page, port: asked === undefined ? USUAL_PORT : wholeNumber(0, 65535)(asked) });
  } catch (error) {
    if (asked === undefined && errorCode(error) === 'EADDRINUSE') return startDemoPage({ ...page, port: 0 });
    throw new UserError(
      `Cannot serve the page on port ${asked ?? USUAL_PORT}: ${errorText(error)} Choose another with --port.`,
    );
  }
}

export async function runDemo(options: { slack?: boolean; port?: string }): Promise<void> {
  const real = readEnvironment();
  const askedToStop = whenAskedToStop();
  const folder = mkdtempSync(join(tmpdir(), 'aos-bot-demo-'));
  const cleanups: (() => unknown)[] = [() => rmSync(folder, { recursive: true, force: true })];
  try {
    const plant = simulatedPlant(systemClock.now());
    const api = await startAnalyticsOsStandIn();
    cleanups.push(() => api.close());
    api.generate = plant.manifestsBetween;
    const slack = options.slack ? undefined : await startSlackStandIn();
    cleanups.push(() => slack?.close());
    const external = slack && (await startExternalStandIns(slack));
    cleanups.push(() => external?.close());
    const env = {
      ...external?.env,
      ...QUICK_TIMERS,
      LOG_LEVEL: 'warn',
      ...pick(real, ALWAYS_TAKEN),
      ...analyticsOsEnvironment(api),
      ...(slack ? slackEnvironment(slack) : pick(real, TAKEN_FOR_SLACK)),
      NO_PROXY: ['127.0.0.1', real.NO_PROXY ?? real.no_proxy].filter(Boolean).join(','),
      DATABASE_URL: join(folder, 'demo.sqlite'),
    };
    const settings = readSettings(env, ['analyticsos', 'slack']);
    const page =
      slack &&
      (await servePage(
        { slack, scenarios: [...plant.scenarios, ...(external?.scenarios ?? [])] },
        options.port ?? (process.env.PORT || undefined),
      ));
    cleanups.push(() => page?.close());
    await describePlant(settings);
    const bot = await startBot(settings, { mailer: external?.mailer });
    cleanups.push(bot.stop);
    const findings = slack && recordPastFindings(bot.core);
    cleanups.push(() => findings?.stop());
    await slack?.whenConnected();
    console.log(
      page
        ? `The demo is a simulation, and is running at ${page.url}`
        : `A simulated plant is posting to ${settings.slack.channel} in your workspace.`,
    );
    console.log('Press Ctrl+C to stop it. Nothing is kept.');
    await askedToStop;
  } finally {
    for (const close of cleanups.reverse()) await close();
  }
}

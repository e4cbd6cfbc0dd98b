import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { sql } from 'kysely';
import type { Bot } from '../../src/app/bot.js';
import { type AnalyticsOsStandIn, startAnalyticsOsStandIn } from '../../src/demo/analyticsos/stand-in.js';
import { PagerDutyStandIn } from '../../src/demo/external/pagerduty.js';
import { WebhookStandIn } from '../../src/demo/external/webhook.js';
import { type SlackStandIn, startSlackStandIn } from '../../src/demo/slack/stand-in.js';
import {
  analyticsOsEnvironment,
  emailEnvironment,
  pagerEnvironment,
  slackEnvironment,
  webhookEnvironment,
} from '../../src/demo/stand-in-settings.js';
import type { Environment } from '../../src/settings/environment.js';
import { ManualClock } from '../support/manual-clock.js';
import type { Build } from '../support/release.js';
import { DAY, EPOCH, HOUR, MINUTE, type Plant, SECOND } from './plant.js';

/** Under the shortest step, so that delivering never runs into the next sync. */
const MOST_SECONDS_DELIVERING = 25;

function cronFor(step: number): string {
  return step < HOUR ? `*/${step / MINUTE} * * * *` : `0 */${step / HOUR} * * *`;
}

interface Staging {
  /** The true time of the bot's first start. */
  startsAt: number;
  destinations: ('pagerduty' | 'email' | 'webhook')[];
  /** The settings that differ from the defaults. */
  settings: Environment;
}

function stagingOf(plant: Plant): Staging {
  return {
    startsAt: EPOCH,
    destinations: plant.handsOff ? ['pagerduty', 'email', 'webhook'] : [],
    settings: {
      AOS_SYNC_CRON: cronFor(plant.step),
      AOS_BACKFILL: plant.step > HOUR ? '120d' : '30d',
      AOS_CLEAR_AFTER: String(plant.clearAfter),
      AOS_RETENTION: plant.retention ? `${plant.retention / DAY}d` : '',
    },
  };
}

/** The real bot between the two stand-ins, on a clock that skips from one sync to the next. */
export class Stage {
  bot: Bot | undefined;
  /** How far the bot's own clock is ahead. */
  botClock = 0;
  /** The subject of each mail sent. Mail skips SMTP, whose timing would vary. */
  readonly mails: string[] = [];
  readonly logs: string[] = [];
  readonly folder: string = mkdtempSync(join(existsSync('/dev/shm') ? '/dev/shm' : tmpdir(), 'aos-bot-simulation-'));
  readonly database: string = join(this.folder, 'aos.sqlite');
  #isDiskFull = false;

  private constructor(
    readonly build: Build,
    private readonly staging: Staging,
    readonly clock: ManualClock,
    readonly slack: SlackStandIn,
    readonly api: AnalyticsOsStandIn,
    readonly pager: PagerDutyStandIn,
    readonly hook: WebhookStandIn,
  ) {}

  static open(build: Build, plant: Plant): Promise<Stage> {
    return Stage.openWith(build, stagingOf(plant));
  }

  static async openWith(build: Build, staging: Staging): Promise<Stage> {
    const clock = new ManualClock(staging.startsAt);
    const [slack, api] = [await startSlackStandIn({ clock }), await startAnalyticsOsStandIn({ clock })];
    return new Stage(
      build,
      staging,
      clock,
      slack,
      api,
      await PagerDutyStandIn.start(clock),
      await WebhookStandIn.start(),
    );
  }

  /** True time since the first start. */
  get now(): number {
    return this.clock.time - this.staging.startsAt;
  }

  async start(): Promise<void> {
    const { staging, clock, build, botClock } = this;
    const env = {
      ...(staging.destinations.includes('pagerduty') && pagerEnvironment(this.pager)),
      ...(staging.destinations.includes('email') && emailEnvironment(1)),
      ...(staging.destinations.includes('webhook') && webhookEnvironment(this.hook)),
      ...slackEnvironment(this.slack),
      ...analyticsOsEnvironment(this.api),
      DATABASE_URL: this.database,
      AOS_TIMEZONE: 'UTC',
      AOS_AUTO_CHART: 'false',
      LOG_LEVEL: 'warn',
      ...staging.settings,
    };
    this.bot = await build.startBot(build.readSettings(env, ['analyticsos', 'slack']), {
      clock: { now: () => clock.now() + botClock, after: clock.after },
      mailer: {
        sendMail: async ({ subject }) => {
          this.mails.push(String(subject));
          return {};
        },
        verify: async () => true,
      },
      logSink: { write: (line) => void this.logs.push(line) },
    });
    await this.slack.whenConnected();
    await this.finishWork();
  }

  async stop(): Promise<void> {
    await this.bot?.stop();
    this.bot = undefined;
    this.#isDiskFull = false;
    while (this.slack.sockets > 0) await nextTurn();
  }

  async close(): Promise<void> {
    await this.stop();
    await Promise.all([this.slack.close(), this.api.close(), this.pager.close(), this.hook.close()]);
    rmSync(this.folder, { recursive: true, force: true });
  }

  async finishWork(): Promise<void> {
    for (;;) {
      await nextTurn();
      const work = this.bot?.workUnderWay() ?? [];
      if (work.length === 0) return;
      await Promise.allSettled(work);
    }
  }

  async skipTo(time: number): Promise<void> {
    this.clock.jump(time - this.now);
    await this.finishWork();
  }

  /** Advances the clock a second at a time, for as long as the bot makes requests or has unsent messages. */
  async deliver(leastSeconds: number = 1, mostSeconds: number = MOST_SECONDS_DELIVERING): Promise<void> {
    const activity = (): number => this.slack.calls.length + this.api.requests.length;
    let lastSecond = leastSeconds;
    for (let second = 1; second <= Math.min(lastSecond, mostSeconds); second++) {
      const before = activity();
      await this.skipTo(this.now + SECOND);
      if (activity() > before || (await this.#hasUnsent())) lastSecond = Math.max(lastSecond, second + 1);
    }
  }

  /** Setting the pragma makes SQLite prepare every statement again, so it is set only when it changes. */
  async fillDisk(isFull: boolean): Promise<void> {
    if (!this.bot || isFull === this.#isDiskFull) return;
    this.#isDiskFull = isFull;
    await this.query(`pragma query_only = ${isFull}`);
  }

  async query<Row>(statement: string): Promise<Row[]> {
    return this.bot ? (await sql.raw<Row>(statement).execute(this.bot.core.db)).rows : [];
  }

  /** Only decides how many idle seconds are skipped. No check reads the bot's own tables. */
  async #hasUnsent(): Promise<boolean> {
    return (await this.query("select 1 from outbox where work in ('post', 'edit', 'send') limit 1")).length > 0;
  }
}

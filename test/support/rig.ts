import { sql } from 'kysely';
import { expect, onTestFinished } from 'vitest';
import { ManualClock } from '../../bench/support/manual-clock.js';
import { startBot } from '../../src/app/bot.js';
import { startAnalyticsOsStandIn } from '../../src/demo/analyticsos/stand-in.js';
import { textOf } from '../../src/demo/slack/read-blocks.js';
import { startSlackStandIn } from '../../src/demo/slack/stand-in.js';
import { analyticsOsEnvironment, slackEnvironment } from '../../src/demo/stand-in-settings.js';
import { MINUTE, SECOND } from '../../src/runtime/clock.js';
import { letOthersRun } from '../../src/runtime/loop.js';
import { readSettings } from '../../src/settings/settings.js';
import { freshDatabaseUrl, migratedDatabaseUrl } from './databases.js';
import { manifest } from './records.js';

export { buttonsOf } from '../../src/demo/slack/read-blocks.js';
export { DAY, HOUR, MINUTE, SECOND } from '../../src/runtime/clock.js';
export * from './records.js';
export { textOf };

/** 9:00 AM in Chicago. */
export const START = Date.UTC(2026, 5, 10, 14);
export const ALERTS = 'C0ALERTS';
export const PUMPS = 'C0PUMPS';

/** The real bot, through real Bolt and a real database, between the two stand-ins, on a clock moved by hand. */
class Rig {
  bot;
  /** Another version of the bot to start, in place of this checkout's. */
  build;
  logs = [];

  constructor(
    public clock,
    public slack,
    public api,
    public env,
    public options,
  ) {}

  get now() {
    return this.clock.time;
  }

  /** Starts the bot and lets it finish what it can do without time passing. */
  async start(env = {}) {
    await this.startBusy(env);
    await this.settle();
  }

  async startBusy(env = {}) {
    Object.assign(this.env, env);
    const logSink = { write: (line) => this.logs.push(line) };
    const build = this.build ?? { startBot, readSettings };
    this.bot = await build.startBot(build.readSettings(this.env, ['analyticsos', 'slack']), {
      clock: this.clock,
      logSink,
      ...this.options,
    });
    if (this.env.SLACK_APP_TOKEN && this.options.connects !== false) await this.slack.whenConnected();
  }

  async stop() {
    await this.bot?.stop();
    this.bot = undefined;
  }

  async restart(env = {}) {
    await this.stop();
    await expect.poll(() => this.slack.sockets, { interval: 2 }).toBe(0);
    await this.start(env);
  }

  async settle() {
    for (;;) {
      await letOthersRun();
      const work = this.bot?.workUnderWay() ?? [];
      if (work.length === 0) return;
      await Promise.allSettled(work);
    }
  }

  /** Moves the clock in steps, letting the bot finish its work after each. Give a coarse step for a long wait. */
  async pass(ms, step = ms > 2 * MINUTE ? MINUTE : SECOND) {
    for (let left = ms; left > 0; left -= step) {
      this.clock.jump(Math.min(step, left));
      await this.settle();
    }
  }

  /** One minute: the API gains an evaluation for each of `contents`, the bot syncs, and has 5 s to deliver. */
  async evaluate(...contents) {
    const at = (Math.floor(this.now / MINUTE) + 1) * MINUTE;
    this.api.add(
      (contents.length > 0 ? contents : [{}]).map((content) =>
        manifest(at, typeof content === 'function' ? content(at) : content),
      ),
    );
    await this.pass(at - this.now, MINUTE);
    await this.pass(5 * SECOND);
    return at;
  }

  async repeat(times, ...contents) {
    for (let count = 0; count < times; count++) await this.evaluate(...contents);
  }

  /** Types a command, and returns the answer. */
  async ask(text, options) {
    const reply = await (await this.slack.command(text, options)).firstReply();
    await this.settle();
    return reply;
  }

  /** Clicks, lets 3 s pass, and returns the private answer if there was one. */
  async click(target, label, options) {
    const { replies } = await this.slack.click(target, label, options);
    await this.settle();
    await this.pass(3 * SECOND);
    return replies[0];
  }

  /** Clicks a button that opens a form, and submits it. Returns the form's errors, if any. */
  async fill(target, label, values, person = {}) {
    await this.slack.click(target, label, person);
    await this.settle();
    const { ack } = await this.slack.submit(this.slack.modal(person.user), values, person);
    await this.pass(3 * SECOND);
    return ack.errors;
  }

  async home(user, person) {
    await this.slack.openHome(user, person);
    await this.settle();
    return this.slack.home(user);
  }

  /** Top-level messages of every kind. */
  posts(channel = ALERTS) {
    return this.slack.messages(channel);
  }

  /** The cases' cards among them. */
  cards(channel = ALERTS) {
    return this.posts(channel).filter((message) => /Episode \d+\n/.test(textOf(message)));
  }

  /** The cards that show one episode. Counting these fails if a second episode was announced on the machine. */
  episodeCards(channel = ALERTS) {
    return this.cards(channel).filter((card) => !textOf(card).includes('Began with Episode'));
  }

  thread(message) {
    return this.slack.thread(message.channel, message.ts);
  }

  calls(method) {
    return this.slack.calls.filter((call) => call.method === method);
  }

  async query(statement) {
    return (await sql.raw(statement).execute(this.bot.core.db)).rows;
  }

  async count(table) {
    return (await this.query(`select count(*) as count from ${table}`))[0].count;
  }
}

/** The stand-ins and an empty database, with the bot not yet started. An older format needs `isMigrated: false`. */
export async function prepareRig({ env = {}, at = START, isMigrated = true, ...options } = {}) {
  const clock = new ManualClock(at);
  const slack = await startSlackStandIn({ clock });
  const api = await startAnalyticsOsStandIn({ clock });
  const settings = {
    ...slackEnvironment(slack),
    ...analyticsOsEnvironment(api),
    DATABASE_URL: await (isMigrated ? migratedDatabaseUrl() : freshDatabaseUrl()),
    AOS_TIMEZONE: 'America/Chicago',
    AOS_BACKFILL: '2d',
    AOS_AUTO_CHART: 'false',
    AOS_STALE_AFTER: '1000d',
    ...env,
  };
  const rig = new Rig(clock, slack, api, settings, options);
  onTestFinished(async () => {
    await rig.stop();
    await Promise.all([slack.close(), api.close()]);
    expect(slack.violations, "payloads that broke Slack's limits").toEqual([]);
  });
  return rig;
}

export async function startRig(options) {
  const rig = await prepareRig(options);
  await rig.start();
  return rig;
}

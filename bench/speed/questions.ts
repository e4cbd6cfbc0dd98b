import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { textOf } from '../../src/demo/slack/read-blocks.js';
import { backfill } from './backfill.js';
import type { Bench, RunningBot } from './bench.js';
import { ensure, type Figure, ratioOfMedians } from './figures.js';
import { LONG_USER, WIDE_USER } from './plant.js';

/**
 * Measures how answers slow down as the database, the number of nodes or the period grows. Each figure is a ratio of
 * two medians of 100 timings, from the command to its answer, with the two sides taking turns. The year's history is of
 * one-minute results. A sync that finds nothing is timed here too.
 */

const WARM_UPS = 20;
const SAMPLES = 100;
/** Fewer than the 30 after which the bot sweeps. */
const SYNCS = 15;
/** The databases are full already, so the bot has no backfill to do. */
const IDLE = { AOS_BACKFILL: '1h' };

type TimedAction = (user: string) => Promise<void>;

function asking({ slack }: RunningBot, text: string, expected: RegExp): TimedAction {
  return async (user) => {
    const answer = textOf(await (await slack.command(text, { user })).firstReply());
    ensure(expected.test(answer), `"${text}" was answered with: ${answer}`);
  };
}

function openingHome({ slack }: RunningBot): TimedAction {
  return async (user) => {
    await slack.openHome(user);
    while (!slack.home(user)) await once(slack.events, 'change');
    ensure(/Needs acknowledging \([1-9]/.test(textOf(slack.home(user) ?? {})), 'Home shows nothing to acknowledge.');
  };
}

/** `over` and `under` take turns, so that other load on the machine affects both alike. */
async function compare(what: string, over: TimedAction, under: TimedAction, atMost: number): Promise<Figure> {
  const times: [number[], number[]] = [[], []];
  for (let turn = -WARM_UPS; turn < SAMPLES; turn++) {
    for (const side of [0, 1] as const) {
      const startedAt = performance.now();
      await [over, under][side]?.(`U${turn + WARM_UPS}`);
      if (turn >= 0) times[side].push(performance.now() - startedAt);
    }
  }
  return ratioOfMedians(what, ...times, atMost);
}

export async function measureQuestions(bench: Bench, base: string, large: string): Promise<Figure[]> {
  const [small, big] = [
    await bench.startBot({ ...IDLE, DATABASE_URL: base }),
    await bench.startBot({ ...IDLE, DATABASE_URL: large }),
  ];
  const both = (text: string, expected: RegExp): [TimedAction, TimedAction] => [
    asking(big, text, expected),
    asking(small, text, expected),
  ];
  const figures = [
    await compare('`/aos node Pump B`, large against base', ...both('node Pump B', /20 nodes/), 1.5),
    await compare('`/aos alerts`, large against base', ...both('alerts', /[1-9]\d* open/), 1.5),
    await compare(
      '`/aos status`, large against base',
      ...both('status', /Stored: (99\d,000|[\d,]{9,}) calculations/),
      1.5,
    ),
    await compare('Home, large against base', openingHome(big), openingHome(small), 1.5),
  ];
  await Promise.all([small.stop(), big.stop()]);
  return figures;
}

export async function measureManyNodes(bench: Bench): Promise<Figure[]> {
  const bots: RunningBot[] = [];
  for (const AOS_USER_IDS of [WIDE_USER, 'usual']) {
    const DATABASE_URL = await bench.newDatabase();
    await backfill(bench, DATABASE_URL, '1h', { AOS_USER_IDS });
    await bench.settle(DATABASE_URL);
    bots.push(await bench.startBot({ ...IDLE, AOS_USER_IDS, DATABASE_URL }));
  }
  const [many, few] = bots as [RunningBot, RunningBot];
  const typo = (text: string, expected: RegExp): Promise<Figure> =>
    compare(
      `\`/aos ${text}\`, 10,000 nodes against 1,000`,
      asking(many, text, expected),
      asking(few, text, expected),
      2,
    );
  const figures = [
    await compare(
      '`/aos nodes`, 10,000 nodes against 1,000',
      asking(many, 'nodes', /^10,000 nodes/),
      asking(few, 'nodes', /^1,000 nodes/),
      2,
    ),
    await typo('node Pmup B', /Did you mean Pump B/),
    await typo('node Fan 31 Baering Temperature', /Did you mean Fan 31 Bearing Temperature/),
  ];
  await Promise.all(bots.map((bot) => bot.stop()));
  return figures;
}

/** Times a sync that finds nothing, from its scheduled second to the heartbeat that marks its end. Median of 15. */
export async function measureEmptySync(bench: Bench, base: string, large: string): Promise<Figure[]> {
  const times: Record<string, number[]> = { '/base': [], '/large': [] };
  const server = createServer((request, response) => {
    times[request.url ?? '']?.push((performance.timeOrigin + performance.now()) % 1000);
    response.end();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const bots = [
    await bench.startBot({
      ...IDLE,
      DATABASE_URL: base,
      AOS_SYNC_CRON: '0-58/2 * * * * *',
      AOS_HEARTBEAT_URL: `${origin}/base`,
    }),
    await bench.startBot({
      ...IDLE,
      DATABASE_URL: large,
      AOS_SYNC_CRON: '1-59/2 * * * * *',
      AOS_HEARTBEAT_URL: `${origin}/large`,
    }),
  ];
  while (Object.values(times).some(({ length }) => length < SYNCS + 3)) await once(server, 'request');
  await Promise.all(bots.map((bot) => bot.stop()));
  server.close();
  return [
    ratioOfMedians(
      'A sync that finds nothing, large against base',
      times['/large']?.slice(3) ?? [],
      times['/base']?.slice(3) ?? [],
      1.5,
    ),
  ];
}

export async function measureLongHistory(bench: Bench, large: string): Promise<Figure[]> {
  const { rows } = await backfill(bench, large, '365d', { AOS_USER_IDS: LONG_USER });
  ensure(rows > 1_500_000, 'The year of one-minute results is short of rows.');
  await bench.settle(large);
  const bot = await bench.startBot({ ...IDLE, DATABASE_URL: large });
  const history = (period: string, span: RegExp): TimedAction => asking(bot, `node Kiln Flow Rate ${period}`, span);
  const figure = await compare(
    "A year's history against a day's",
    history('1y', /over (36\d days|1 year)/),
    history('24h', /over 23 h/),
    3,
  );
  await bot.stop();
  return [figure];
}

import { setImmediate as nextTurn } from 'node:timers/promises';
import { type AnalyticsOsStandIn, startAnalyticsOsStandIn } from '../../src/demo/analyticsos/stand-in.js';
import { textOf } from '../../src/demo/slack/read-blocks.js';
import { startSlackStandIn } from '../../src/demo/slack/stand-in.js';
import { analyticsOsEnvironment, slackEnvironment } from '../../src/demo/stand-in-settings.js';
import { DAY, HOUR, MINUTE, SECOND } from '../../src/runtime/clock.js';
import { ManualClock } from '../support/manual-clock.js';
import { loadBuild } from '../support/release.js';
import type { Bench } from './bench.js';
import { ensure, type Figure, short } from './figures.js';
import { alertOn, assetName, type PlantOptions, plantBody, STEP_MS } from './plant.js';

/**
 * Measures what syncing costs, with the real bot on default settings and a manual clock.
 * - The requests in a day, and the bytes fetched for each new byte. The day follows an hour of settling, and includes a
 *   deep sweep. It is played on the usual plant, with an API that leaves out empty manifests, and with a dead source
 *   and every node forecasting.
 * - The wait from a late upload to its post: the longest of three uploads of each kind, each made just after the one
 *   before was found, which is the worst moment.
 */

const START = Date.UTC(2026, 2, 2);
const EVERYTHING = { cdf: true, mofn: true, predictions: true };
const UPLOADS = 3;

interface RunningPlant {
  clock: ManualClock;
  api: AnalyticsOsStandIn;
  /** Moves the clock to two seconds past the next minute's sync. */
  passMinute(): Promise<void>;
  /** When this text was first posted, or undefined. An edit that adds it to its case's card does not count. */
  postedAt(text: string): number | undefined;
  stop(): Promise<void>;
}

type Plant = Omit<PlantOptions, 'newest'> & { historyMs: number };

async function startPlant(bench: Bench, plant: Plant): Promise<RunningPlant> {
  const clock = new ManualClock(START);
  const [slack, api] = [await startSlackStandIn({ clock }), await startAnalyticsOsStandIn({ clock })];
  api.generate = (from, to, user, includes) =>
    plantBody({ from: Math.max(from, START - plant.historyMs), to, user, includes }, { ...plant, newest: clock.time });
  const { startBot, readSettings } = await loadBuild('checkout');
  const env = { ...slackEnvironment(slack), ...analyticsOsEnvironment(api), DATABASE_URL: await bench.newDatabase() };
  const quiet = { AOS_AUTO_CHART: 'false', LOG_LEVEL: 'error' };
  const bot = await startBot(readSettings({ ...env, ...quiet }, ['analyticsos', 'slack']), { clock });
  const pass = async (ms: number): Promise<void> => {
    clock.jump(ms);
    do await Promise.allSettled([nextTurn(), ...bot.workUnderWay()]);
    while (bot.workUnderWay().length > 0);
  };
  await pass(0);
  return {
    clock,
    api,
    async passMinute() {
      for (const ms of [MINUTE - (clock.time % MINUTE), SECOND, SECOND]) await pass(ms);
    },
    postedAt: (text) =>
      slack.calls.find(({ method, args }) => method === 'chat.postMessage' && textOf(args).includes(text))?.at,
    stop: () => bot.stop().then(() => void Promise.all([slack.close(), api.close()])),
  };
}

async function costOfADay(bench: Bench, plant: Plant): Promise<{ ratio: number; requests: number; basis: string }> {
  const { clock, api, passMinute, stop } = await startPlant(bench, plant);
  while (clock.time < START + HOUR) await passMinute();
  const [from, before] = [clock.time, api.requests.length];
  while (clock.time < from + DAY) await passMinute();
  await stop();
  const requests = api.requests.slice(before);
  const fetched = requests.reduce((sum, { bytes }) => sum + bytes, 0);
  const fresh = plantBody(
    { from, to: clock.time, user: '', includes: EVERYTHING },
    { ...plant, newest: clock.time },
  ).length;
  const basis = `${short(fetched / 1e6)} MB for ${short(fresh / 1e6)} MB, in ${short(requests.length)} requests`;
  return { ratio: fetched / fresh, requests: requests.length, basis };
}

const LATE = [
  { what: 'a result that fills a hole in the last day', ageMs: 20 * HOUR, isHole: true, atMost: 5 },
  { what: 'a result that fills an older hole', ageMs: 3 * DAY, isHole: true, atMost: 60 },
  { what: 'an alert in the last day where no hole shows', ageMs: 18 * HOUR, isHole: false, atMost: 30 },
];

async function measureWaits(bench: Bench): Promise<Figure[]> {
  const uploads = LATE.flatMap((kind, index) =>
    Array.from({ length: UPLOADS }, (_, turn) => {
      const asset = 10 + index * UPLOADS + turn;
      return {
        kind,
        asset,
        at: START - kind.ageMs + 7 * asset * STEP_MS - 70 * STEP_MS,
        text: `Late upload ${asset}.`,
        isUploaded: false,
      };
    }),
  );
  const alter: Plant['alter'] = (asset, at) => {
    const upload = uploads.find((one) => one.asset === asset && one.at === at);
    if (upload?.isUploaded) return [{ ...alertOn(assetName(asset), 3), rule_message: upload.text }];
    return upload?.kind.isHole ? null : undefined;
  };
  const { clock, passMinute, postedAt, stop } = await startPlant(bench, { historyMs: 4 * DAY, assets: 20, alter });
  await passMinute();
  const waits = new Map(LATE.map((kind) => [kind, [] as number[]]));
  for (const upload of uploads) {
    const uploadedAt = clock.time;
    upload.isUploaded = true;
    while (postedAt(upload.text) === undefined) {
      ensure(clock.time - uploadedAt < DAY, `Nothing was posted for ${upload.kind.what}.`);
      await passMinute();
    }
    waits.get(upload.kind)?.push(((postedAt(upload.text) as number) - uploadedAt) / MINUTE);
  }
  await stop();
  return [...waits].map(([{ what, atMost }, minutes]) => ({
    what: `From upload to post, for ${what}`,
    value: Math.max(...minutes),
    unit: ' min',
    target: { atMost },
    basis: `the longest of ${minutes.map(short).join(', ')}`,
  }));
}

export async function measureSyncCost(bench: Bench): Promise<Figure[]> {
  const usual = await costOfADay(bench, { historyMs: 30 * DAY });
  const sparing = await costOfADay(bench, { historyMs: 5 * DAY, omitsEmpty: true });
  const alter: Plant['alter'] = (asset, at) => (asset === 9 && at > START + HOUR ? null : undefined);
  const untidy = await costOfADay(bench, { historyMs: 2 * DAY, assets: 10, everyNodeForecasts: true, alter });
  const what = 'Bytes fetched for each new byte';
  return [
    { what, value: usual.ratio, unit: '×', target: { atMost: 5 }, basis: usual.basis },
    { what: 'Requests in that day', value: usual.requests, unit: '', target: { atMost: 3000 }, basis: '' },
    { what: `${what}, if empty manifests are not listed`, value: sparing.ratio, unit: '×', basis: sparing.basis },
    {
      what: `${what}, with a dead source and every node forecasting`,
      value: untidy.ratio,
      unit: '×',
      basis: untidy.basis,
    },
    ...(await measureWaits(bench)),
  ];
}

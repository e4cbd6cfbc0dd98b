import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { type AnalyticsOsStandIn, startAnalyticsOsStandIn } from '../../src/demo/analyticsos/stand-in.js';
import type { SlackStandIn } from '../../src/demo/slack/stand-in.js';
import { analyticsOsEnvironment } from '../../src/demo/stand-in-settings.js';
import { startAlertmanager } from './alertmanager.js';
import type { Bench } from './bench.js';
import { type Figure, rank, ratioOfMedians } from './figures.js';
import { alertOn, calculationsOf } from './plant.js';

/**
 * Measures the time from an API reply with a new alert to its post in Slack, taking turns with Alertmanager
 * (`group_wait: 0s`, no clustering), which posts to the same stand-in. The first figure is the median of 40 replies
 * that hold one evaluation of 20 calculations. The second is of 20 replies that also hold 49 alerts already known.
 *
 * Neither has a target, since the wait for the next sync, up to a minute by default, is far longer. On PostgreSQL each
 * statement adds a round trip.
 */

const WARM_UPS = 10;
const SAMPLES = 40;
const FULL_SAMPLES = 20;
const ASSETS = WARM_UPS + SAMPLES + FULL_SAMPLES;
/** Alerts go round these channels, so that none floods or has to wait for its turn to post. */
const CHANNELS = 10;

const assetOf = (index: number): string => `Line ${index % CHANNELS} Unit ${index}`;

function evaluation(index: number, at: number, isAlerting: boolean): object {
  const asset = assetOf(index);
  const results = { cdf_results: calculationsOf(asset, at), mofn_alerts: isAlerting ? [alertOn(asset, 1)] : [] };
  return { analytics_configuration_id: 'model', external_asset_id: asset, timestamp_evaluation_end: at, ...results };
}

function arrivalOf(slack: SlackStandIn, method: string): Promise<number> {
  return new Promise((resolve) => {
    const listener = (call: { method: string }): void => {
      if (call.method !== method) return;
      resolve(performance.now());
      slack.events.off('call', listener);
    };
    slack.events.on('call', listener);
  });
}

function fullReplyFrom({ events }: AnalyticsOsStandIn): Promise<number> {
  return new Promise((resolve) =>
    events.on('reply', ({ request }) => {
      if (!request.includes.cdf) return;
      resolve(performance.now());
      events.removeAllListeners('reply');
    }),
  );
}

/** The medians of what alert-profile.js printed. It sees SQLite's statements, so there are none for PostgreSQL. */
function profileIn(output: string): Figure[] {
  const lines = output.match(/(?<=^profile ).*/gm)?.slice(WARM_UPS, WARM_UPS + SAMPLES) ?? [];
  const profiles: Record<string, number>[] = lines.map((line) => JSON.parse(line));
  return Object.keys(profiles[0] ?? {}).map((phase) => ({
    what: `… ${phase}`,
    value: rank(
      profiles.map((profile) => profile[phase] ?? 0),
      0.5,
    ),
    unit: ' ms',
    basis: '',
  }));
}

/** Both timings start when the last byte is handed to the socket, and stop when the stand-in has read the post. */
export async function measureAlertLatency(bench: Bench): Promise<Figure[]> {
  const api = await startAnalyticsOsStandIn();
  let body = JSON.stringify(Array.from({ length: ASSETS }, (_, index) => evaluation(index, Date.now(), false)));
  api.generate = (_from, _to, _user, { cdf }) => (cdf ? body : '[]');
  const { slack, product, stop } = await bench.startBot({
    NODE_OPTIONS: `--import=${new URL('alert-profile.js', import.meta.url)}`,
    ...analyticsOsEnvironment(api),
    DATABASE_URL: await bench.newDatabase(),
    AOS_SYNC_CRON: '* * * * * *',
    AOS_BACKFILL: '1m',
  });
  const alertmanager = await startAlertmanager(bench.folder, slack.webhookUrl);
  await once(api.events, 'reply').then(() => once(api.events, 'reply'));
  for (let line = 0; line < CHANNELS; line++) {
    slack.addChannel(`C0LINE${line}`, `line-${line}`);
    await (await slack.command(`subscribe Line ${line}`, { channel: `C0LINE${line}` })).firstReply();
  }
  // Each subscription is announced in its own channel and in the default one, and those posts must not be timed.
  while (slack.allMessages().length < 2 * CHANNELS) await sleep(500);
  const [ours, theirs]: [number[], number[]] = [[], []];
  for (let index = 0; index < ASSETS; index++) {
    const at = Date.now();
    const others =
      index < WARM_UPS + SAMPLES ? [] : Array.from({ length: 49 }, (_, other) => evaluation(other, at, true));
    const posted = arrivalOf(slack, 'chat.postMessage');
    body = JSON.stringify([evaluation(index, at, true), ...others]);
    const repliedAt = await fullReplyFrom(api);
    body = '[]';
    ours.push((await posted) - repliedAt);
    await sleep(500);
    const hooked = arrivalOf(slack, 'webhook');
    const firedAt = await alertmanager.fire(`Alert${index}`);
    theirs.push((await hooked) - firedAt);
  }
  alertmanager.stop();
  await Promise.all([stop(), api.close()]);
  const single = [ours, theirs].map((times) => times.slice(WARM_UPS, WARM_UPS + SAMPLES)) as [number[], number[]];
  return [
    ratioOfMedians('API reply to post, against Alertmanager', ...single),
    ...profileIn(product.output()),
    ratioOfMedians(
      'The same, in a reply with 1,000 new calculations and 49 repeats',
      ours.slice(-FULL_SAMPLES),
      theirs.slice(-FULL_SAMPLES),
    ),
  ];
}

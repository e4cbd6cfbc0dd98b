import type { AnalyticsOsStandIn } from '../../src/demo/analyticsos/stand-in.js';
import type { SlackStandIn } from '../../src/demo/slack/stand-in.js';
import { analyticsOsEnvironment, slackEnvironment } from '../../src/demo/stand-in-settings.js';
import { type Asset, CLEAR_AFTER, PAGED_ASSETS } from './plant.js';
import type { Stage } from './stage.js';
import { type } from './visitors.js';
import { waitFor } from './waiting.js';

const DEFAULT_CHANNEL = 'C0ALERTS';
const LONGEST_START_MS = 60_000;

/** Reminders, staleness notices and charts are kept out of the run, since the oracle does not judge their messages. */
export function botEnvironment(
  slack: SlackStandIn,
  api: AnalyticsOsStandIn,
  databaseUrl: string,
): Record<string, string | undefined> {
  return {
    ...slackEnvironment(slack),
    ...analyticsOsEnvironment(api),
    DATABASE_URL: databaseUrl,
    AOS_CHANNEL: DEFAULT_CHANNEL,
    AOS_TIMEZONE: 'UTC',
    AOS_SYNC_CRON: '* * * * * *',
    AOS_BACKFILL: '2h',
    AOS_CLEAR_AFTER: String(CLEAR_AFTER),
    AOS_REMIND_AFTER: '1d',
    AOS_STALE_AFTER: '1d',
    AOS_AUTO_CHART: 'false',
  };
}

/** Waits out the first sync, whose results are silent, then subscribes the channels. Returns each asset's channels. */
export async function setUpRoutes(stage: Stage, assets: Asset[]): Promise<Map<string, string[]>> {
  const { slack, api, signal } = stage;
  // The bot makes one request at a time, so a second means that the first has been stored.
  const isReady = await waitFor(() => slack.sockets > 0 && api.requests.length > 1, LONGEST_START_MS, signal);
  if (!isReady) throw new Error('The bot did not connect and sync.');
  await type(stage, `priority ${PAGED_ASSETS} high`, /is now high/);
  for (const { name, subscribers } of assets) {
    for (const channel of subscribers) {
      slack.addChannel(channel, channel.toLowerCase());
      await type(stage, `subscribe ${name}`, /Subscribed/, channel);
    }
  }
  return new Map(
    assets.map(({ name, subscribers }) => [name, subscribers.length > 0 ? subscribers : [DEFAULT_CHANNEL]]),
  );
}

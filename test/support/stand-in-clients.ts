import { App, LogLevel, SocketModeReceiver } from '@slack/bolt';
import { WebClient } from '@slack/web-api';
import { onTestFinished } from 'vitest';
import { startSlackStandIn } from '../../src/demo/slack/stand-in.js';

export const START = Date.UTC(2026, 0, 5, 12);

/** The stand-ins only read the time; they set no timer on the clock. */
export function stoppedClock() {
  const clock = { time: START, now: () => clock.time, after: () => () => {} };
  return clock;
}

export const quiet = {
  debug() {},
  info() {},
  warn() {},
  error() {},
  setLevel() {},
  setName() {},
  getLevel: () => LogLevel.ERROR,
};

export const plain = (text) => ({ type: 'plain_text', text });
export const section = (text) => ({ type: 'section', text: plain(text) });
export const button = (label, value = 'v') => ({ type: 'button', text: plain(label), action_id: label, value });
export const actions = (...elements) => ({ type: 'actions', elements });

export function clientFor(slack, token = slack.botToken) {
  const options = { retryConfig: { retries: 0 }, rejectRateLimitedCalls: true, logger: quiet };
  return new WebClient(token, { slackApiUrl: slack.apiUrl, ...options });
}

export async function startSlack(options = {}) {
  const clock = stoppedClock();
  const slack = await startSlackStandIn({ clock, ...options });
  onTestFinished(() => slack.close());
  return { slack, clock, client: clientFor(slack) };
}

export async function connectBolt(slack, receiverOptions = {}) {
  const receiver = new SocketModeReceiver({
    appToken: slack.appToken,
    logger: quiet,
    installerOptions: { clientOptions: { slackApiUrl: slack.apiUrl } },
    ...receiverOptions,
  });
  const app = new App({ token: slack.botToken, receiver, logger: quiet, clientOptions: { slackApiUrl: slack.apiUrl } });
  await app.start();
  onTestFinished(async () => void (await app.stop()));
  return app;
}

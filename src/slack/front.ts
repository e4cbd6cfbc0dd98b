import type { RequestListener } from 'node:http';
import { App, HTTPReceiver } from '@slack/bolt';
import type { Network } from '../runtime/network.js';
import type { Desk } from './desk.js';
import { listen } from './listeners.js';
import { Socket } from './socket.js';
import { CALL_TIMEOUT_MS, clientOptions, slackLogger } from './web-client.js';

export const SLACK_EVENTS_PATH = '/slack/events';

/** The side that takes Slack's requests. Every replica has one. */
export interface Front {
  /** In HTTP mode, for the web server to mount. */
  requestListener: RequestListener | undefined;
  isConnected(): boolean;
  /** Requests that are being answered. */
  underWay: Set<Promise<void>>;
  stop(): Promise<void>;
}

export function openFront(desk: Desk, network: Network, pingTimeoutMs?: number): Front {
  const { settings, logger, workspace } = desk;
  const { slack } = settings;
  const socket = slack.appToken ? new Socket(slack, network, logger, pingTimeoutMs) : undefined;
  const receiver =
    socket?.receiver ??
    new HTTPReceiver({
      signingSecret: slack.signingSecret ?? '',
      endpoints: SLACK_EVENTS_PATH,
      logger: slackLogger(logger),
    });
  const app = new App({
    receiver,
    logger: slackLogger(logger),
    clientOptions: {
      ...clientOptions(slack, network, logger),
      // Bolt's respond() uses this too, and has no timeout of its own.
      fetch: (url, init) => network.fetch(url, { signal: AbortSignal.timeout(CALL_TIMEOUT_MS), ...init }),
    },
    // Given a token, Bolt would test it once and remember a failure for good.
    async authorize() {
      const { botId, botUserId } = workspace.identity ?? (await workspace.identify());
      return { botToken: slack.botToken, botId, botUserId };
    },
  });
  const underWay = new Set<Promise<void>>();
  listen(app, desk, (work) => {
    underWay.add(work);
    return work.finally(() => underWay.delete(work));
  });
  void socket?.keepConnected();
  return {
    requestListener: receiver instanceof HTTPReceiver ? receiver.requestListener : undefined,
    isConnected: () => (socket?.isConnected ?? true) && workspace.problem === null,
    underWay,
    async stop() {
      await socket?.stop();
      await Promise.allSettled(underWay);
    },
  };
}

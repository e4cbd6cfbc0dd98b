import type { RequestListener } from 'node:http';
import { App, HTTPReceiver } from '@slack/bolt';
import type { Network } from '../runtime/network.js';
import type { HandlerContext } from './context.js';
import { listen } from './listeners.js';
import { Socket } from './socket.js';
import { CALL_TIMEOUT_MS, clientOptions, slackLogger } from './web-client.js';

export const SLACK_EVENTS_PATH = '/slack/events';

/** Receives Slack's commands, clicks and events, over Socket Mode or HTTP. Every replica has a receiver. */
export interface Receiver {
  /** In HTTP mode, for the web server to mount. */
  requestListener: RequestListener | undefined;
  isConnected(): boolean;
  /** Requests that are being answered. */
  underWay: Set<Promise<void>>;
  stop(): Promise<void>;
}

export function openReceiver(context: HandlerContext, network: Network, pingTimeoutMs?: number): Receiver {
  const { settings, logger, workspace } = context;
  const { slack } = settings;
  const socket = slack.appToken ? new Socket(slack, network, logger, pingTimeoutMs) : undefined;
  const transport =
    socket?.receiver ??
    new HTTPReceiver({
      signingSecret: slack.signingSecret ?? '',
      endpoints: SLACK_EVENTS_PATH,
      logger: slackLogger(logger),
    });
  const app = new App({
    receiver: transport,
    logger: slackLogger(logger),
    clientOptions: {
      ...clientOptions(slack, network, logger),
      // Bolt's respond() uses this too, and has no timeout of its own.
      fetch: (url, init) => network.fetch(url, { signal: AbortSignal.timeout(CALL_TIMEOUT_MS), ...init }),
    },
    // If Bolt were given the token directly, it would test the token once and cache a failure for ever.
    async authorize() {
      const { botId, botUserId } = workspace.identity ?? (await workspace.identify());
      return { botToken: slack.botToken, botId, botUserId };
    },
  });
  const underWay = new Set<Promise<void>>();
  listen(app, context, (work) => {
    underWay.add(work);
    return work.finally(() => underWay.delete(work));
  });
  void socket?.keepConnected();
  return {
    requestListener: transport instanceof HTTPReceiver ? transport.requestListener : undefined,
    isConnected: () => (socket?.isConnected ?? true) && workspace.problem === null,
    underWay,
    async stop() {
      await socket?.stop();
      await Promise.allSettled(underWay);
    },
  };
}

import { setTimeout as sleep } from 'node:timers/promises';
import { SocketModeReceiver } from '@slack/bolt';
import { SECOND } from '../runtime/clock.js';
import type { Logger } from '../runtime/logger.js';
import { backOff } from '../runtime/loop.js';
import type { Network } from '../runtime/network.js';
import type { SlackSettings } from '../settings/settings.js';
import { refusalOf } from './refusals.js';
import { clientOptions, slackLogger } from './web-client.js';

const LONGEST_RETRY_MS = 15 * SECOND;
const GREETING_TIMEOUT_MS = 20 * SECOND;
/** A socket that closes sooner than this counts as a failure, so that reconnecting cannot spin. */
const SHORTEST_GOOD_LIFE_MS = 2 * SECOND;

/**
 * Keeps a Socket Mode connection for as long as the bot runs. The SDK's pings find a dead socket, but its own
 * reconnecting gives up after one failed request, so that is done here. It is about the wire, and uses real time.
 */
export class Socket {
  readonly receiver: SocketModeReceiver;
  isConnected = false;
  readonly #stopping = new AbortController();

  constructor(
    settings: SlackSettings,
    network: Network,
    private readonly logger: Logger,
    pingTimeoutMs?: number,
  ) {
    this.receiver = new SocketModeReceiver({
      appToken: settings.appToken ?? '',
      autoReconnectEnabled: false,
      clientPingTimeout: pingTimeoutMs,
      dispatcher: network.dispatcher,
      logger: slackLogger(logger),
      // The receiver does not take the App's options, and would call slack.com without these.
      installerOptions: { clientOptions: clientOptions(settings, network, logger) },
    });
  }

  async keepConnected(): Promise<void> {
    const { signal } = this.#stopping;
    for (let failures = 0; !signal.aborted; ) {
      const startedAt = Date.now();
      const waitMs = await this.#connectUntilClosed();
      failures = waitMs === null && Date.now() - startedAt >= SHORTEST_GOOD_LIFE_MS ? 0 : failures + 1;
      const restMs = Math.max(waitMs ?? 0, failures > 1 ? backOff(failures - 1, LONGEST_RETRY_MS) : 0);
      await sleep(restMs, undefined, { signal }).catch(() => {});
    }
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    await Promise.race([this.receiver.client.disconnect(), sleep(2 * SECOND, undefined, { ref: false })]);
  }

  /** Null after a connection that worked; otherwise how long Slack asked for. */
  async #connectUntilClosed(): Promise<number | null> {
    const { client } = this.receiver;
    const giveUp = setTimeout(() => client.websocket?.disconnect(), GREETING_TIMEOUT_MS);
    let onClose = (): void => {};
    const closed = new Promise<void>((resolve) => {
      onClose = resolve;
    });
    try {
      client.once('connected', () => client.once('disconnected', onClose));
      await client.start().finally(() => clearTimeout(giveUp));
      this.isConnected = true;
      this.logger.info('Connected to Slack.');
      await closed;
      return null;
    } catch (error) {
      const { advice, kind, waitMs } = refusalOf(error ?? new Error('the socket closed before its greeting'));
      const fix =
        kind === 'setup' || kind === 'unknown' ? 'Check SLACK_APP_TOKEN, and that Socket Mode is on.' : advice;
      if (!this.#stopping.signal.aborted) this.logger.error(`Cannot connect to Slack, and will keep trying. ${fix}`);
      return waitMs;
    } finally {
      this.isConnected = false;
      client.removeAllListeners('connected');
    }
  }
}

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
/** How long a new socket may take to receive Slack's `hello` message. */
export const GREETING_TIMEOUT_MS = 20 * SECOND;
/** A socket that closes sooner than this counts as a failure, so that reconnecting cannot spin. */
const SHORTEST_GOOD_LIFE_MS = 2 * SECOND;
/** Slack's control messages are far shorter than this. Longer messages with an envelope ID are not parsed here. */
const LONGEST_CONTROL_MESSAGE = 500;
export const SOCKET_ADVICE =
  'Without it no command or button works. A proxy or firewall must allow WebSocket upgrades to wss-primary.slack.com and wss-backup.slack.com.';

type Connection = NonNullable<SocketModeReceiver['client']['websocket']>;

/** Recognises Slack's control messages. A `warning` counts as a refresh: it comes about ten seconds before one. */
function controlMessageIn(data: unknown): 'hello' | 'refresh' | undefined {
  if (typeof data !== 'string' || (data.length > LONGEST_CONTROL_MESSAGE && data.includes('"envelope_id"')))
    return undefined;
  try {
    const { type, reason } = JSON.parse(data);
    if (type === 'hello') return 'hello';
    return type === 'disconnect' && (reason === 'warning' || reason === 'refresh_requested') ? 'refresh' : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Keeps a Socket Mode connection for as long as the bot runs. The SDK's pings detect a dead socket, but its own
 * reconnecting gives up after one failed request, so this class reconnects instead. It uses real time, not the injected
 * clock, because it times the network.
 */
export class Socket {
  readonly receiver: SocketModeReceiver;
  readonly #stopping = new AbortController();
  /** The connections that have received `hello` and have not closed, oldest first. */
  readonly #open = new Set<Connection>();
  #onEnding: (connection: Connection) => void = () => {};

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
    const { client } = this.receiver;
    const [sdkListener] = client.listeners('ws_message');
    // When Slack asks for a refresh, open the new socket while the old one still serves. The SDK would close the old
    // socket first, and a click in between would be lost, so the SDK is not given that message.
    client
      .removeAllListeners('ws_message')
      .on('ws_message', (data: unknown, isBinary: boolean, connection: Connection) => {
        const control = controlMessageIn(data);
        if (control === 'hello') this.#open.add(connection);
        if (control === 'refresh') this.#onEnding(connection);
        else sdkListener?.(data, isBinary, connection);
      });
    client.on('close', (connection: Connection) => {
      this.#open.delete(connection);
      this.#onEnding(connection);
    });
  }

  get isConnected(): boolean {
    return this.#open.size > 0;
  }

  async keepConnected(): Promise<void> {
    const { signal } = this.#stopping;
    for (let failures = 0; !signal.aborted; ) {
      const startedAt = Date.now();
      const waitMs = await this.#connectUntilEnding();
      failures = waitMs === null && Date.now() - startedAt >= SHORTEST_GOOD_LIFE_MS ? 0 : failures + 1;
      const restMs = Math.max(waitMs ?? 0, failures > 1 ? backOff(failures - 1, LONGEST_RETRY_MS) : 0);
      await sleep(restMs, undefined, { signal }).catch(() => {});
    }
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    await Promise.race([this.receiver.client.disconnect(), sleep(2 * SECOND, undefined, { ref: false })]);
  }

  /**
   * Connects, and returns null once that connection has closed or Slack has asked for it to be replaced. If connecting
   * fails, returns how long Slack asked the bot to wait, which may be 0.
   */
  async #connectUntilEnding(): Promise<number | null> {
    const { client } = this.receiver;
    const giveUp = setTimeout(() => client.websocket?.disconnect(), GREETING_TIMEOUT_MS);
    const before = client.websocket;
    const ending = new Promise<void>((resolve) => {
      this.#onEnding = (connection) => connection !== before && connection === client.websocket && resolve();
    });
    try {
      await client.start().finally(() => clearTimeout(giveUp));
      this.logger.info('Connected to Slack.');
      await ending;
      return null;
    } catch (error) {
      const { advice, kind, waitMs } = refusalOf(error);
      const isToken = kind === 'setup' || kind === 'unknown';
      const fix = isToken ? 'Check SLACK_APP_TOKEN, and that Socket Mode is on.' : advice;
      // The SDK rejects with undefined when the socket closes before `hello`.
      const cause = error === undefined ? `The socket did not open. ${SOCKET_ADVICE}` : fix;
      if (!this.#stopping.signal.aborted) this.logger.error(`Cannot connect to Slack, and will keep trying. ${cause}`);
      return waitMs;
    }
  }
}

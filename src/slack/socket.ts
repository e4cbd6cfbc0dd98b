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
export const GREETING_TIMEOUT_MS = 20 * SECOND;
/** A socket that closes sooner than this counts as a failure, so that reconnecting cannot spin. */
const SHORTEST_GOOD_LIFE_MS = 2 * SECOND;
/** Slack's own messages on a socket are far shorter than this, and requests longer. */
const LONGEST_CONTROL_MESSAGE = 500;
export const SOCKET_ADVICE =
  'Without it no command or button works. A proxy or firewall must allow WebSocket upgrades to wss-primary.slack.com and wss-backup.slack.com.';

type Wire = NonNullable<SocketModeReceiver['client']['websocket']>;

/** A warning comes about ten seconds before the refresh itself. */
function controlIn(data: unknown): 'hello' | 'refresh' | undefined {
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
 * Keeps a Socket Mode connection for as long as the bot runs. The SDK's pings find a dead socket, but its own
 * reconnecting gives up after one failed request, so that is done here. It is about the wire, and uses real time.
 */
export class Socket {
  readonly receiver: SocketModeReceiver;
  readonly #stopping = new AbortController();
  /** Those that Slack has greeted and that have not closed, oldest first. */
  readonly #open = new Set<Wire>();
  #onEnding: (wire: Wire) => void = () => {};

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
    const [sdk] = client.listeners('ws_message');
    // Asked to refresh, the SDK would close the socket before it had another, and a click in between would be lost.
    client.removeAllListeners('ws_message').on('ws_message', (data: unknown, isBinary: boolean, wire: Wire) => {
      const control = controlIn(data);
      if (control === 'hello') this.#open.add(wire);
      if (control === 'refresh') this.#onEnding(wire);
      else sdk?.(data, isBinary, wire);
    });
    client.on('close', (wire: Wire) => {
      this.#open.delete(wire);
      this.#onEnding(wire);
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

  /** Null after a connection that worked, which may still be open; otherwise how long Slack asked for. */
  async #connectUntilEnding(): Promise<number | null> {
    const { client } = this.receiver;
    const giveUp = setTimeout(() => client.websocket?.disconnect(), GREETING_TIMEOUT_MS);
    const before = client.websocket;
    const ending = new Promise<void>((resolve) => {
      this.#onEnding = (wire) => wire !== before && wire === client.websocket && resolve();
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
      // The SDK rejects with nothing when the socket closes before its greeting.
      const cause = error === undefined ? `The socket did not open. ${SOCKET_ADVICE}` : fix;
      if (!this.#stopping.signal.aborted) this.logger.error(`Cannot connect to Slack, and will keep trying. ${cause}`);
      return waitMs;
    }
  }
}

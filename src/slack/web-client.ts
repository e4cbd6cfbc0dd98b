import { LogLevel, type Logger as SlackLogger, WebClient, type WebClientOptions } from '@slack/web-api';
import { SECOND } from '../runtime/clock.js';
import type { Logger } from '../runtime/logger.js';
import type { Network } from '../runtime/network.js';
import type { SlackSettings } from '../settings/settings.js';

export const CALL_TIMEOUT_MS = 10 * SECOND;

/** The SDKs' debug lines hold whole payloads and socket tickets, so they are never passed on. */
export function slackLogger(logger: Logger): SlackLogger {
  return {
    debug: () => {},
    info: (...parts) => logger.debug(parts.join(' ')),
    warn: (...parts) => logger.debug(parts.join(' ')),
    error: (...parts) => logger.warn(parts.join(' ')),
    setLevel: () => {},
    getLevel: () => LogLevel.INFO,
    setName: () => {},
  };
}

/**
 * The SDK's retries are off: it would resend after a reset or a 5xx, which can post a message twice, since Slack has no
 * idempotency key. The outbox does the retrying.
 */
export function clientOptions(
  { apiUrl }: SlackSettings,
  network: Network,
  logger: Logger,
  timeout: number = CALL_TIMEOUT_MS,
): WebClientOptions {
  return {
    slackApiUrl: apiUrl,
    retryConfig: { retries: 0 },
    rejectRateLimitedCalls: true,
    timeout,
    fetch: network.fetch,
    logger: slackLogger(logger),
  };
}

export function createWebClient(
  settings: SlackSettings,
  network: Network,
  logger: Logger,
  timeout?: number,
): WebClient {
  return new WebClient(settings.botToken, clientOptions(settings, network, logger, timeout));
}

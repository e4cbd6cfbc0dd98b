import { WebClient } from '@slack/web-api';
import { WebSocket } from 'undici';
import { type CheckResult, fault, note, ok } from '../runtime/check-result.js';
import { errorText } from '../runtime/errors.js';
import type { Logger } from '../runtime/logger.js';
import type { Network } from '../runtime/network.js';
import type { SlackSettings } from '../settings/settings.js';
import { refusalOf } from '../slack/refusals.js';
import { GREETING_TIMEOUT_MS, SOCKET_ADVICE } from '../slack/socket.js';
import { clientOptions } from '../slack/web-client.js';

/**
 * Opens a socket, and returns the problem or null. It closes the socket at Slack's greeting, because Slack may send a
 * running bot's clicks to any of the app's open sockets.
 */
function openSocket(url: string, { dispatcher }: Network): Promise<string | null> {
  const socket = new WebSocket(url, { dispatcher });
  return new Promise<string | null>((resolve) => {
    setTimeout(resolve, GREETING_TIMEOUT_MS, 'Slack sent no greeting').unref();
    socket.onmessage = () => resolve(null);
    socket.onerror = ({ error }) => resolve(error?.message ? errorText(error) : 'the upgrade was refused');
    socket.onclose = () => resolve('it closed before its greeting');
  }).finally(() => socket.close());
}

export async function examineSocket(settings: SlackSettings, network: Network, logger: Logger): Promise<CheckResult> {
  if (!settings.appToken) {
    return note("HTTP mode: SLACK_SIGNING_SECRET can be tested only by Slack's own requests to /slack/events.");
  }
  try {
    const { url = '' } = await new WebClient(
      settings.appToken,
      clientOptions(settings, network, logger),
    ).apps.connections.open();
    const problem = await openSocket(url, network);
    if (problem === null) return ok('SLACK_APP_TOKEN works, and the socket opens.');
    // Show only the host: the rest of the URL holds a secret ticket.
    return fault(`The socket to ${new URL(url).host} did not open: ${problem}. ${SOCKET_ADVICE}`);
  } catch (error) {
    const { kind, code, advice } = refusalOf(error);
    const fix = `Slack refused it (${code}). Create one with connections:write on the app's Basic Information page, and turn Socket Mode on.`;
    return fault(`SLACK_APP_TOKEN: ${kind === 'setup' ? fix : advice}`);
  }
}

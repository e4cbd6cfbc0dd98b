import { once } from 'node:events';
import { connect, isIP } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { request } from 'undici';
import { sendRequest as plainRequest, TIMEOUT_MS } from '../delivery/http.js';
import { type CheckResult, fault, ok } from '../runtime/check-result.js';
import { SECOND } from '../runtime/clock.js';
import { errorText } from '../runtime/errors.js';
import { proxyFor } from '../runtime/network.js';
import type { DestinationContext } from './setup.js';
import { certificateProblem, isNotTls } from './tls-problems.js';

/** HTTP requests and connection checks. `doctor` and the running bot give the same advice for a TLS failure. */

const TLS_CHECK_TIMEOUT_MS = 2 * SECOND;

/** Without the brackets of an IPv6 address. */
const bare = (hostname: string): string => hostname.replace(/^\[|\]$/g, '');

function handshakeAdvice(setting: string, error: string): string | undefined {
  const problem = isNotTls(error)
    ? 'That port does not speak TLS. Check the port, or start the address with http://.'
    : certificateProblem(error);
  return problem && `${setting} cannot be reached securely. ${problem}`;
}

/** Makes one request. A TLS failure becomes a `setup` refusal that says how to fix it. */
export const requestWithTlsAdvice: typeof plainRequest = async (context, setting, url, init) => {
  const reply = await plainRequest(context, setting, url, init);
  const advice = 'advice' in reply && handshakeAdvice(setting, reply.advice);
  return advice ? { kind: 'setup', code: 'tls', advice, waitMs: 0, isSerious: true } : reply;
};

/** Opens a connection, with a TLS handshake for https://, and closes it. Throws if either step fails. */
async function tryConnecting({ hostname, port, protocol }: URL, signal: AbortSignal): Promise<void> {
  const host = bare(hostname);
  const isSecure = protocol === 'https:';
  const socket = isSecure
    ? connectTls({ host, port: Number(port) || 443, servername: isIP(host) ? undefined : host })
    : connect({ host, port: Number(port) || 80 });
  await once(socket, isSecure ? 'secureConnect' : 'connect', { signal }).finally(() => socket.destroy());
}

/**
 * Whether the port of an http:// URL expects TLS. Such a port accepts a plain connection too, and fails only once a
 * request is sent, so this tries a handshake.
 */
async function expectsTls({ hostname, port }: URL): Promise<boolean> {
  const socket = connectTls({ host: bare(hostname), port: Number(port) || 80, rejectUnauthorized: false });
  const handshake = once(socket, 'secureConnect', { signal: AbortSignal.timeout(TLS_CHECK_TIMEOUT_MS) });
  return handshake
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

/** Checks for `doctor` that an address can be reached, without sending an event. Through a proxy, it uses HEAD. */
export async function examineConnection(
  { settings, network }: DestinationContext,
  setting: string,
  address: string,
): Promise<CheckResult> {
  const [url, signal] = [new URL(address), AbortSignal.timeout(TIMEOUT_MS)];
  try {
    if (proxyFor(url, settings.proxy)) {
      const { body } = await request(url, { method: 'HEAD', dispatcher: network.dispatcher, signal });
      await body.dump();
    } else if (url.protocol === 'http:' && (await expectsTls(url)))
      return fault(`The port in ${setting} speaks TLS. Start the address with https://.`);
    else await tryConnecting(url, signal);
    return ok(`${setting} can be reached${url.protocol === 'https:' ? ', and its certificate is trusted' : ''}.`);
  } catch (error) {
    return fault(
      handshakeAdvice(setting, errorText(error)) ??
        `${setting} cannot be reached: ${errorText(error)}. Check the address, and any proxy or firewall.`,
    );
  }
}

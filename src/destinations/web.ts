import { once } from 'node:events';
import { connect, isIP } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { request } from 'undici';
import { call as callOnce, TIMEOUT_MS } from '../delivery/http.js';
import { type CheckResult, fault, ok } from '../runtime/check-result.js';
import { SECOND } from '../runtime/clock.js';
import { errorText } from '../runtime/errors.js';
import { proxyFor } from '../runtime/network.js';
import type { Surroundings } from './setup.js';
import { certificateProblem, isNotTls } from './tls-problems.js';

/** Reaching a web address, with the same words for a failed handshake in `doctor` and in the running bot. */

const TLS_PROBE_MS = 2 * SECOND;

/** Without the brackets of an IPv6 address. */
const bare = (hostname: string): string => hostname.replace(/^\[|\]$/g, '');

function handshakeAdvice(setting: string, error: string): string | undefined {
  const problem = isNotTls(error)
    ? 'That port does not speak TLS. Check the port, or start the address with http://.'
    : certificateProblem(error);
  return problem && `${setting} cannot be reached securely. ${problem}`;
}

export const call: typeof callOnce = async (outside, setting, url, init) => {
  const reply = await callOnce(outside, setting, url, init);
  const advice = 'advice' in reply && handshakeAdvice(setting, reply.advice);
  return advice ? { kind: 'setup', code: 'tls', advice, waitMs: 0, isSerious: true } : reply;
};

async function shakeHands({ hostname, port, protocol }: URL, signal: AbortSignal): Promise<void> {
  const host = bare(hostname);
  const isSecure = protocol === 'https:';
  const socket = isSecure
    ? connectTls({ host, port: Number(port) || 443, servername: isIP(host) ? undefined : host })
    : connect({ host, port: Number(port) || 80 });
  await once(socket, isSecure ? 'secureConnect' : 'connect', { signal }).finally(() => socket.destroy());
}

/** A port for https:// accepts a plain connection too, and fails only once a request is sent. */
async function speaksTls({ hostname, port }: URL): Promise<boolean> {
  const socket = connectTls({ host: bare(hostname), port: Number(port) || 80, rejectUnauthorized: false });
  const greeted = once(socket, 'secureConnect', { signal: AbortSignal.timeout(TLS_PROBE_MS) });
  return greeted
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

/** Connects, and sends no event. Through a proxy that takes a request, so it is one with no body. */
export async function reach(
  { settings, network }: Surroundings,
  setting: string,
  address: string,
): Promise<CheckResult> {
  const [url, signal] = [new URL(address), AbortSignal.timeout(TIMEOUT_MS)];
  try {
    if (proxyFor(url, settings.proxy)) {
      const { body } = await request(url, { method: 'HEAD', dispatcher: network.dispatcher, signal });
      await body.dump();
    } else if (url.protocol === 'http:' && (await speaksTls(url)))
      return fault(`The port in ${setting} speaks TLS. Start the address with https://.`);
    else await shakeHands(url, signal);
    return ok(`${setting} can be reached${url.protocol === 'https:' ? ', and its certificate is trusted' : ''}.`);
  } catch (error) {
    return fault(
      handshakeAdvice(setting, errorText(error)) ??
        `${setting} cannot be reached: ${errorText(error)}. Check the address, and any proxy or firewall.`,
    );
  }
}

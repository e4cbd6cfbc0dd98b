import { request } from 'undici';
import { type Clock, DAY, SECOND } from '../runtime/clock.js';
import { errorText } from '../runtime/errors.js';
import type { Network } from '../runtime/network.js';
import { clip } from '../text/clip.js';
import type { Refusal } from './destination.js';

/** What an external destination needs to make a request. */
export interface ConnectionContext {
  network: Network;
  clock: Clock;
  /** Aborted when the bot stops, so that a server that hangs cannot delay the shutdown. */
  signal: AbortSignal;
}

export const TIMEOUT_MS = 15 * SECOND;
const LONGEST_REPLY_BYTES = 2 ** 20;
/** Errors from before a connection was made, after which the request is known not to have arrived. */
const NEVER_SENT = ['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN', 'ENETUNREACH', 'EHOSTUNREACH', 'UND_ERR_CONNECT_TIMEOUT'];

export interface DestinationReply {
  status: number;
  /** The parsed JSON; undefined if the body is not JSON. */
  body: unknown;
  retryAfterMs: number;
}

/** Reads a header that gives either seconds or a date. The wait is at most a day, and 0 if it cannot be read. */
function retryAfterMs(header: string, now: number): number {
  const ms = /^\d+$/.test(header) ? Number(header) * SECOND : Date.parse(header) - now;
  return Math.min(Math.max(ms || 0, 0), DAY);
}

async function readJson(chunks: AsyncIterable<Buffer>): Promise<unknown> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of chunks) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > LONGEST_REPLY_BYTES) break;
  }
  return JSON.parse(bytes.toString());
}

/**
 * Makes one request, and follows no redirect. Any HTTP status is a reply; no answer at all is a refusal. `setting` is
 * the name of the setting that holds the URL, for use in the advice.
 */
export async function sendRequest(
  { network, clock, signal }: ConnectionContext,
  setting: string,
  url: string | URL,
  init: { method: 'GET' | 'POST'; headers: Record<string, string>; body?: string },
): Promise<DestinationReply | Refusal> {
  const timeout = new AbortController();
  const [timer, abort] = [
    setTimeout(() => timeout.abort(new Error('it took over 15 s')), TIMEOUT_MS),
    (): void => timeout.abort(),
  ];
  signal.addEventListener('abort', abort);
  try {
    const { statusCode, headers, body } = await request(url, {
      ...init,
      dispatcher: network.dispatcher,
      signal: timeout.signal,
    });
    return {
      status: statusCode,
      body: await readJson(body).catch(() => undefined),
      retryAfterMs: retryAfterMs(
        String(headers['retry-after'] ?? (statusCode === 429 && headers['ratelimit-reset'])),
        clock.now(),
      ),
    };
  } catch (error) {
    return {
      kind: NEVER_SENT.includes((error as { code?: string }).code ?? '') ? 'later' : 'unclear',
      code: 'no_answer',
      advice: `${setting} gave no answer: ${clip(errorText(error), 200)}.`,
      waitMs: 0,
    };
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', abort);
  }
}

export const isSuccess = ({ status }: DestinationReply): boolean => status >= 200 && status < 300;

export function refusalFor(
  { status, retryAfterMs: waitMs }: DestinationReply,
  kind: Refusal['kind'],
  setting: string,
  advice: string = '',
): Refusal {
  return { kind, code: String(status), advice: `${setting} answered HTTP ${status}. ${advice}`.trim(), waitMs };
}

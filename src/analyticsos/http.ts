import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { type Dispatcher, request } from 'undici';
import { HOUR, SECOND } from '../runtime/clock.js';
import { errorCode, errorText } from '../runtime/errors.js';
import { MOST_RESPONSE_BYTES } from './limits.js';

/** What might fix an ApiError: waiting (`retry`), a smaller window (`size`, `timeout`), or only a `person`. */
export type ApiRemedy = 'retry' | 'size' | 'timeout' | 'person';

export class ApiError extends Error {
  /** The fault may be specific to the requested period, so a request for another period might succeed. */
  mayBeWindow = false;

  constructor(
    message: string,
    readonly remedy: ApiRemedy,
    readonly retryAfterMs: number = 0,
  ) {
    super(message);
  }
}

export interface Transport {
  dispatcher: Dispatcher;
  timeoutMs: number;
  /** Aborted when the bot stops. */
  signal: AbortSignal;
}

export interface ApiReply {
  status: number;
  /** By their names in lower case. */
  headers: Record<string, string>;
  /** The server's clock when it answered; NaN if it did not say. */
  date: number;
  text: string;
}

export const LONGEST_RETRY_AFTER_MS = HOUR;
const inflate = promisify(gunzip);

function tooLarge(service: string): ApiError {
  return new ApiError(
    `${service} sent a response that is too large: over ${MOST_RESPONSE_BYTES / 2 ** 20} MB.`,
    'size',
  );
}

async function readBody({ headers, body }: Dispatcher.ResponseData, service: string): Promise<string> {
  const isAnnouncedTooLarge = Number(headers['content-length']) > MOST_RESPONSE_BYTES;
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (isAnnouncedTooLarge || size > MOST_RESPONSE_BYTES) throw tooLarge(service);
    chunks.push(chunk);
  }
  const sent = Buffer.concat(chunks, size);
  const bytes =
    headers['content-encoding'] === 'gzip' ? await inflate(sent, { maxOutputLength: MOST_RESPONSE_BYTES }) : sent;
  const text = bytes.toString('utf8');
  return text.startsWith('\uFEFF') ? text.slice(1) : text;
}

/** Sends one request, bounded in time and size. Redirects are not followed, so credentials reach no other URL. */
export async function send(
  { dispatcher, timeoutMs, signal }: Transport,
  service: string,
  url: URL,
  options: { method: 'GET' | 'POST'; headers: Record<string, string>; body?: string },
): Promise<ApiReply> {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const timer = setTimeout(abort, timeoutMs);
  signal.addEventListener('abort', abort);
  try {
    signal.throwIfAborted();
    const headers = { accept: 'application/json', 'accept-encoding': 'gzip', ...options.headers };
    const response = await request(url, { ...options, headers, dispatcher, signal: controller.signal });
    const text = await readBody(response, service);
    const got = Object.fromEntries(Object.entries(response.headers).map(([name, value]) => [name, String(value)]));
    const sentAt = Date.parse(got.date ?? '') + Number(got.age ?? 0) * SECOND;
    return { status: response.statusCode, headers: got, date: sentAt, text };
  } catch (error) {
    if (error instanceof ApiError) throw error;
    if (errorCode(error) === 'ERR_BUFFER_TOO_LARGE') throw tooLarge(service);
    if (controller.signal.aborted) {
      throw new ApiError(`${service} did not answer within ${timeoutMs / SECOND} s.`, 'timeout');
    }
    throw new ApiError(
      `The connection to ${service} at ${url.host} failed: ${errorText(error)}. Check the URL, the network and HTTPS_PROXY.`,
      'retry',
    );
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', abort);
  }
}

/** The error for an HTTP status that the caller does not handle itself. Retry-After is honoured up to an hour. */
export function statusError(
  { status, headers: { 'retry-after': retryAfter = '' } }: ApiReply,
  service: string,
  advice: string,
  now: number,
): ApiError {
  const askedMs = /^\d+$/.test(retryAfter) ? Number(retryAfter) * SECOND : Date.parse(retryAfter) - now;
  const waitMs = Math.min(Math.max(askedMs || 0, 0), LONGEST_RETRY_AFTER_MS);
  if (status === 429) return new ApiError(`${service} is limiting requests (HTTP 429).`, 'retry', waitMs);
  if (status >= 500) return new ApiError(`${service} answered HTTP ${status}.`, 'retry', waitMs);
  return new ApiError(`${service} answered HTTP ${status}. ${advice}`, 'person');
}

import { EventEmitter } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { type Clock, systemClock } from '../../runtime/clock.js';
import { type FaultOptions, FaultQueue } from '../fault-queue.js';
import { bearerToken, type Headers, listenOnLoopback, readFields, sendJson } from '../loopback.js';
import { type Answer, type Fault, jsonAnswer, sendAnswer, statusOf } from './answer.js';
import { applyIncludeFlags, type Includes, includesIn } from './include-flags.js';
import { ManifestIndex } from './manifest-index.js';
import { CREDENTIALS, TokenIssuer } from './token-issuer.js';

export type { Fault } from './answer.js';

export interface ResultsRequest {
  /** 0 when the request has no lower bound. */
  from: number;
  /** Infinity when it has no upper bound. */
  to: number;
  user: string;
  includes: Includes;
  at: number;
  /** The length of the response body that was built for the request. */
  bytes: number;
  /** 0 when the connection was reset. */
  status: number;
}

export interface AnalyticsOsStandIn {
  readonly origin: string;
  readonly tokenUrl: string;
  readonly audience: string;
  readonly clientId: string;
  readonly clientSecret: string;
  close(): Promise<void>;

  tokenLifetimeSeconds: number;
  tokensIssued: number;
  expireTokens(): void;

  add(manifests: object[], user?: string): void;
  /** Results to serve beside the stored ones. A string is the whole body, sent as it is. */
  generate?: (from: number, to: number, user: string, includes: Includes) => object[] | string;
  /** Lets a test replace the response's JSON value. It may also add headers. */
  rewrite?: (manifests: object[], reply: { url: URL; headers: Headers }) => unknown;
  /** Whether a manifest with nothing of the kinds asked for is listed. */
  listsEmpty: boolean;
  /** A longer window is answered with 413. */
  maxWindowMs?: number;

  readonly requests: ResultsRequest[];
  mostConcurrent: number;
  /** 'reply' fires just before a good reply is written. Its list is empty when `generate` gave a string. */
  readonly events: EventEmitter<{ reply: [{ request: ResultsRequest; manifests: object[] }] }>;

  /** Injects a fault into results requests that carry a valid token. Returns a function that removes the fault. */
  fail(fault: Fault, options?: FaultOptions<ResultsRequest>): () => void;
  failToken(fault: Fault, options?: { times?: number }): () => void;
  clearFaults(): void;
  /** Called for each results request that no queued fault matches. */
  chooseFault?: (request: ResultsRequest) => Fault | undefined;
}

const TOKEN_PATH = '/oauth/token';
const RESULTS_PATH = '/result-manager/api/v1/eval-manifest';

/** The AnalyticsOS results API and its token service, on loopback. */
export async function startAnalyticsOsStandIn(
  options: { clock?: Clock; port?: number } = {},
): Promise<AnalyticsOsStandIn> {
  const { clock = systemClock, port = 0 } = options;
  const issuer = new TokenIssuer(clock);
  const manifestsByUser = new Map<string, ManifestIndex>();
  const faults = new FaultQueue<Fault, ResultsRequest>();
  const tokenFaults = new FaultQueue<Fault, undefined>();
  let inFlight = 0;

  function results(request: ResultsRequest, url: URL): Answer {
    const { from, to, user, includes } = request;
    const headers: Headers = {};
    if (Number.isNaN(from) || Number.isNaN(to)) return jsonAnswer(400, { message: 'A timestamp is not a number' });
    if (to - from > (standIn.maxWindowMs ?? Infinity)) return jsonAnswer(413, { message: 'The window is too large' });
    const generated = standIn.generate?.(from, to, user, includes) ?? [];
    const isWholeBody = typeof generated === 'string';
    const manifests = isWholeBody
      ? []
      : applyIncludeFlags(
          [...(manifestsByUser.get(user)?.between(from, to) ?? []), ...generated],
          includes,
          standIn.listsEmpty,
        );
    const body = isWholeBody
      ? generated
      : JSON.stringify(standIn.rewrite ? standIn.rewrite([...manifests], { url, headers }) : manifests);
    request.bytes = body.length;
    return { status: 200, body, headers, onWrite: () => standIn.events.emit('reply', { request, manifests }) };
  }

  function serveResults(incoming: IncomingMessage, response: ServerResponse, url: URL): Promise<void> {
    const query = url.searchParams;
    inFlight += 1;
    standIn.mostConcurrent = Math.max(standIn.mostConcurrent, inFlight);
    response.once('close', () => {
      inFlight -= 1;
    });
    const request: ResultsRequest = {
      from: Number(query.get('start_timestamp_ms') ?? 0),
      to: Number(query.get('end_timestamp_ms') ?? Infinity),
      user: query.get('user_id') ?? '',
      includes: includesIn(query),
      at: clock.now(),
      bytes: 0,
      status: 0,
    };
    standIn.requests.push(request);
    const isAuthorised = issuer.accepts(bearerToken(incoming));
    const fault = isAuthorised ? (faults.take(request) ?? standIn.chooseFault?.(request)) : undefined;
    const answer = isAuthorised
      ? results(request, new URL(url.pathname + url.search, origin))
      : jsonAnswer(401, { message: 'Unauthorized' });
    request.status = statusOf(answer, fault);
    return sendAnswer(response, answer, fault);
  }

  async function serveToken(incoming: IncomingMessage, response: ServerResponse): Promise<void> {
    const answer = issuer.issue(await readFields(incoming), standIn.tokenLifetimeSeconds);
    const onWrite = (): void => {
      if (answer.status === 200) standIn.tokensIssued += 1;
    };
    await sendAnswer(response, { ...answer, onWrite }, tokenFaults.take(undefined));
  }

  const { origin, close } = await listenOnLoopback(
    port,
    async (incoming, response, url) => {
      if (incoming.method === 'POST' && url.pathname === TOKEN_PATH) await serveToken(incoming, response);
      else if (incoming.method === 'GET' && url.pathname === RESULTS_PATH) {
        await serveResults(incoming, response, url);
      } else sendJson(response, 404, { message: 'Not found' });
    },
    clock,
  );

  const standIn: AnalyticsOsStandIn = {
    origin,
    tokenUrl: origin + TOKEN_PATH,
    ...CREDENTIALS,
    close,
    tokenLifetimeSeconds: 86_400,
    listsEmpty: true,
    tokensIssued: 0,
    expireTokens: () => issuer.expireAll(),
    add(manifests, user = '') {
      const index = manifestsByUser.get(user) ?? new ManifestIndex();
      manifestsByUser.set(user, index);
      for (const manifest of manifests) index.add(manifest);
    },
    requests: [],
    mostConcurrent: 0,
    events: new EventEmitter(),
    fail: (fault, faultOptions) => faults.add(fault, faultOptions),
    failToken: (fault, faultOptions) => tokenFaults.add(fault, faultOptions),
    clearFaults() {
      faults.clear();
      tokenFaults.clear();
    },
  };
  return standIn;
}

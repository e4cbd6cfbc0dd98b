import type { CorrectedClock } from '../runtime/corrected-clock.js';
import { UserError } from '../runtime/errors.js';
import { letOthersRun } from '../runtime/loop.js';
import type { AnalyticsOsSettings } from '../settings/settings.js';
import { unwrapManifests } from './envelope.js';
import { ApiError, type ApiReply, send, statusError, type Transport } from './http.js';
import { type NoteFieldRole, parseJson, TooLargeError } from './json.js';
import { readManifestsInTurns } from './manifests.js';
import { type ParsedReply, readAllPages } from './read-all-pages.js';
import type { Asks, Results } from './results.js';
import { TokenCache } from './token.js';

const SERVICE = 'AnalyticsOS';
const RESULTS_PATH = '/result-manager/api/v1/eval-manifest';
const ADVICE: Record<number, string> = {
  400: 'If this client can see several users, set AOS_USER_IDS.',
  401: 'It refused a fresh token. Check AOS_AUDIENCE.',
  403: 'This client may not read these results. Check AOS_USER_IDS and AOS_AUDIENCE.',
};

/** Statuses that are about the client's access or rate, so a request for another period would fail too. */
const CLIENT_FAULT_STATUSES = [401, 403, 429];

/** Above this size, the bot yields to commands between parsing, reading and storing. Below it, that only adds delay. */
export const LARGE_RESPONSE_BYTES = 256 * 1024;

export interface FetchedResults extends Results {
  bytes: number;
  pages: number;
}

/** Lets `doctor` see each reply, and the role that was given to each of its fields. */
export interface ReplyObserver {
  answered(answer: Omit<ParsedReply, 'manifests'>): void;
  note: NoteFieldRole;
}

export class AnalyticsOsClient {
  readonly tokens: TokenCache;

  constructor(
    private readonly settings: AnalyticsOsSettings,
    private readonly transport: Transport,
    private readonly clock: CorrectedClock,
    private readonly observer?: ReplyObserver,
  ) {
    this.tokens = new TokenCache(settings, transport, clock);
  }

  /**
   * Fetches all the results in a period, or throws an ApiError. `user` is empty for a client that has only one user.
   */
  async results(user: string, from: number, to: number, asks: Asks = 'everything'): Promise<FetchedResults> {
    const url = new URL(this.settings.apiUrl.replace(/\/+$/, '') + RESULTS_PATH);
    // Always send both bounds: without them the service returns every record ever made.
    url.search = new URLSearchParams({
      include_cdf: asks === 'everything' ? 'True' : 'False',
      include_predictions: asks === 'alerts' ? 'False' : 'True',
      include_mofn: 'True',
      start_timestamp_ms: String(Math.max(0, Math.floor(from))),
      end_timestamp_ms: String(Math.ceil(to)),
      ...(user ? { user_id: user } : {}),
    }).toString();
    const note = this.observer?.note;
    const { manifests, bytes, pages } = await readAllPages(url, (page) => this.#fetchPage(page, user), note);
    if (bytes > LARGE_RESPONSE_BYTES) await letOthersRun();
    const results = await readManifestsInTurns(manifests, { user, assetField: this.settings.assetField, note });
    return { ...results, bytes, pages };
  }

  /** Fetches and parses one page of a reply. After a 401 it tries once more, if the token may be renewed. */
  async #fetchPage(url: URL, user: string): Promise<ParsedReply> {
    const token = await this.tokens.get();
    let reply = await this.#get(url, token);
    if (reply.status === 401 && this.tokens.renew(token, user)) reply = await this.#get(url, await this.tokens.get());
    if (reply.status !== 401) this.tokens.wasAccepted(user);
    try {
      return this.#read(reply);
    } catch (error) {
      if (error instanceof ApiError)
        error.mayBeWindow = error.retryAfterMs === 0 && !CLIENT_FAULT_STATUSES.includes(reply.status);
      throw error;
    }
  }

  #read(reply: ApiReply): ParsedReply {
    if (reply.status === 413) throw new ApiError(`${SERVICE} says that the response is too large (HTTP 413).`, 'size');
    if (reply.status === 408 || reply.status === 504) {
      throw new ApiError(`${SERVICE} timed out (HTTP ${reply.status}).`, 'timeout');
    }
    if (reply.status !== 200 && reply.status !== 206) {
      const advice = ADVICE[reply.status] ?? 'Check AOS_API_URL: it is the origin alone.';
      throw statusError(reply, SERVICE, advice, this.clock.now());
    }
    try {
      const body = parseJson(reply.text);
      this.observer?.answered({ reply, body });
      return { reply, body, manifests: unwrapManifests(body) };
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      throw new ApiError(
        `The reply from ${SERVICE} is not results: ${error.message}`,
        error instanceof TooLargeError ? 'size' : 'retry',
      );
    }
  }

  async #get(url: URL, token: string): Promise<ApiReply> {
    const from = this.clock.own.now();
    const reply = await send(this.transport, SERVICE, url, {
      method: 'GET',
      headers: { authorization: `Bearer ${token}` },
    }).catch((error: ApiError) => Promise.reject(Object.assign(error, { mayBeWindow: true })));
    // Check our clock only against a successful reply. An error may come from a proxy, which has its own clock.
    if (reply.status === 200 && !Number.isNaN(reply.date))
      this.clock.compare(reply.date, { from, to: this.clock.own.now() });
    return reply;
  }
}

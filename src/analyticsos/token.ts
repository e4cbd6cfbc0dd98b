import { z } from 'zod';
import { type Clock, HOUR, MINUTE, SECOND } from '../runtime/clock.js';
import { scrubber } from '../runtime/logger.js';
import type { AnalyticsOsSettings } from '../settings/settings.js';
import { clip } from '../text/clip.js';
import { withoutControlCharacters } from './fields.js';
import { ApiError, send, statusError, type Transport } from './http.js';

const SERVICE = 'the token service';
const ADVICE = 'Check AOS_TOKEN_URL, AOS_AUDIENCE, AOS_CLIENT_ID and AOS_CLIENT_SECRET.';
const ASSUMED_LIFETIME_S = 3600;

const MOST_TOKENS_AN_HOUR = 6;
/**
 * The wait before renewing again when a fresh token is refused too. It doubles up to two hours, which keeps well within
 * Auth0's 1,000 tokens a month.
 */
const FIRST_WAIT_MS = 15 * MINUTE;
const LONGEST_WAIT_MS = 2 * HOUR;

const refusal = z.object({ error: z.string().optional(), error_description: z.string().optional() });

/** The description in an OAuth error (RFC 6749, 5.2). Any other body is left out, since it may echo the request. */
function explanationIn(text: string, secret: string): string {
  try {
    const { error, error_description } = refusal.parse(JSON.parse(text));
    const words = withoutControlCharacters([error, error_description].filter(Boolean).join(': ')).replace(/\s+/g, ' ');
    // Scrubbed first, since a secret that is cut in two would no longer be recognised.
    return words && ` It says: "${clip(scrubber([secret])(words), 300)}".`;
  } catch {
    return '';
  }
}

const grant = z.object({
  access_token: z.string().regex(/^[\x21-\x7e]+$/),
  expires_in: z.coerce.number().positive().catch(ASSUMED_LIFETIME_S),
});

function readGrant(text: string): z.infer<typeof grant> {
  try {
    return grant.parse(JSON.parse(text));
  } catch {
    throw new ApiError('The token service answered without an access_token. Check AOS_TOKEN_URL.', 'person');
  }
}

/** A client-credentials token. Auth0 meters them, so one is shared and kept until shortly before it ends. */
export class TokenCache {
  #token: { value: string; renewAt: number; workedFor: Set<string> } | null = null;
  #fetching: Promise<string> | null = null;
  #issuedAt: number[] = [];
  /** The users whose requests are being refused, the number of renewals since that began, and the time of the last. */
  #refused = { users: new Set<string>(), renewals: 0, at: 0 };

  constructor(
    private readonly settings: AnalyticsOsSettings,
    private readonly transport: Transport,
    private readonly clock: Clock,
  ) {}

  async get(): Promise<string> {
    if (this.#token && this.clock.now() < this.#token.renewAt) return this.#token.value;
    this.#fetching ??= this.#fetch().finally(() => {
      this.#fetching = null;
    });
    return this.#fetching;
  }

  /**
   * Discards a token that the API has refused, unless it is too soon to ask for another, in which case it stays in use.
   * Returns whether `get` will give a different token.
   */
  renew(value: string, user: string): boolean {
    if (this.#token?.value !== value) return true;
    const now = this.clock.now();
    const { users, renewals, at } = this.#refused;
    const hasWorked = this.#token.workedFor.has(user);
    const waitMs = hasWorked || renewals === 0 ? 0 : Math.min(FIRST_WAIT_MS * 2 ** (renewals - 1), LONGEST_WAIT_MS);
    users.add(user);
    this.#issuedAt = this.#issuedAt.filter((time) => Math.abs(now - time) <= HOUR);
    if (Math.abs(now - at) < waitMs || this.#issuedAt.length >= MOST_TOKENS_AN_HOUR) return false;
    this.#refused = { users, renewals: renewals + 1, at: now };
    this.#token = null;
    return true;
  }

  wasAccepted(user: string): void {
    this.#token?.workedFor.add(user);
    if (this.#refused.users.delete(user) && this.#refused.users.size === 0) this.#refused.renewals = 0;
  }

  async #fetch(): Promise<string> {
    const { tokenUrl, audience, clientId, clientSecret } = this.settings;
    const form = { grant_type: 'client_credentials', client_id: clientId, client_secret: clientSecret, audience };
    const reply = await send(this.transport, SERVICE, new URL(tokenUrl), {
      method: 'POST',
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
      body: new URLSearchParams(form).toString(),
    }).catch((error: ApiError) => {
      // A smaller results window would not help here.
      throw new ApiError(error.message, 'retry');
    });
    if (reply.status !== 200) {
      const error = statusError(reply, 'The token service', ADVICE, this.clock.now());
      throw Object.assign(error, { message: error.message + explanationIn(reply.text, clientSecret) });
    }
    this.#issuedAt = [...this.#issuedAt, this.clock.now()].slice(-MOST_TOKENS_AN_HOUR);
    const { access_token: value, expires_in } = readGrant(reply.text);
    const lifetimeMs = expires_in * SECOND;
    this.#token = {
      value,
      renewAt: this.clock.now() + lifetimeMs - Math.min(MINUTE, lifetimeMs / 10),
      workedFor: new Set(),
    };
    return value;
  }
}

import { z } from 'zod';
import { type Clock, MINUTE, SECOND } from '../runtime/clock.js';
import type { AnalyticsOsSettings } from '../settings/settings.js';
import { ApiError, send, statusError, type Transport } from './http.js';

const SERVICE = 'the token service';
const ADVICE = 'Check AOS_TOKEN_URL, AOS_AUDIENCE, AOS_CLIENT_ID and AOS_CLIENT_SECRET.';
const ASSUMED_LIFETIME_S = 3600;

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
  #token: { value: string; renewAt: number } | null = null;
  #fetching: Promise<string> | null = null;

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

  forget(value: string): void {
    if (this.#token?.value === value) this.#token = null;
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
    if (reply.status !== 200) throw statusError(reply, 'The token service', ADVICE, this.clock.now());
    const { access_token: value, expires_in } = readGrant(reply.text);
    const lifetimeMs = expires_in * SECOND;
    this.#token = { value, renewAt: this.clock.now() + lifetimeMs - Math.min(MINUTE, lifetimeMs / 10) };
    return value;
  }
}

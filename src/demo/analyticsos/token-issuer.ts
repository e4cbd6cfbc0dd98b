import { randomUUID } from 'node:crypto';
import { type Clock, SECOND } from '../../runtime/clock.js';
import type { JsonObject } from '../json.js';
import { type Answer, jsonAnswer } from './answer.js';

export const CREDENTIALS = {
  audience: 'https://analyticsos.invalid/results',
  clientId: 'stand-in-client',
  clientSecret: 'stand-in-secret',
};

function refusal(status: number, error: string, description: string): Answer {
  return jsonAnswer(status, { error, error_description: description });
}

/** OAuth 2.0 client credentials, with errors in Auth0's shape. */
export class TokenIssuer {
  private readonly expiries = new Map<string, number>();

  constructor(private readonly clock: Clock) {}

  issue(fields: JsonObject, lifetimeSeconds: number): Answer {
    if (fields.grant_type !== 'client_credentials') {
      return refusal(403, 'unsupported_grant_type', 'Only client_credentials is supported');
    }
    if (fields.client_id !== CREDENTIALS.clientId || fields.client_secret !== CREDENTIALS.clientSecret) {
      return refusal(401, 'access_denied', 'Unauthorized');
    }
    if (fields.audience !== CREDENTIALS.audience) {
      return refusal(403, 'access_denied', `Service not enabled within domain: ${String(fields.audience)}`);
    }
    const token = randomUUID();
    this.expiries.set(token, this.clock.now() + lifetimeSeconds * SECOND);
    return jsonAnswer(200, { access_token: token, token_type: 'Bearer', expires_in: lifetimeSeconds });
  }

  accepts(token: string | undefined): boolean {
    return this.clock.now() < (this.expiries.get(token ?? '') ?? -Infinity);
  }

  expireAll(): void {
    this.expiries.clear();
  }
}

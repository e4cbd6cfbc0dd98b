import { createHmac } from 'node:crypto';
import { SECOND } from '../../runtime/clock.js';
import { type JsonObject, tryParse } from '../json.js';
import { ACK_DEADLINE_MS } from './socket-hub.js';
import type { Deliver, EnvelopeType } from './types.js';

function encode(type: EnvelopeType, payload: JsonObject): { contentType: string; body: string } {
  if (type === 'events_api') return { contentType: 'application/json', body: JSON.stringify(payload) };
  const fields = type === 'interactive' ? { payload: JSON.stringify(payload) } : (payload as Record<string, string>);
  return { contentType: 'application/x-www-form-urlencoded', body: new URLSearchParams(fields).toString() };
}

/** Delivers as Slack does to an app without Socket Mode: a signed POST, whose response is the ack. */
export function httpDelivery(url: string, signingSecret: string): Deliver {
  return async (type, payload) => {
    const { contentType, body } = encode(type, payload);
    // Bolt compares this with the system's time, not with an injected clock.
    const timestamp = String(Math.floor(Date.now() / SECOND));
    const signature = createHmac('sha256', signingSecret).update(`v0:${timestamp}:${body}`).digest('hex');
    const response = await fetch(url, {
      method: 'POST',
      headers: {
        'content-type': contentType,
        'x-slack-request-timestamp': timestamp,
        'x-slack-signature': `v0=${signature}`,
      },
      body,
      signal: AbortSignal.timeout(ACK_DEADLINE_MS),
    });
    const text = await response.text();
    if (!response.ok) throw new Error(`The bot answered HTTP ${response.status}`);
    return text === '' ? {} : (tryParse(text) ?? { text });
  };
}

import { createHmac } from 'node:crypto';
import { z } from 'zod';
import { readWorkOrder } from '../../alarms/actions/work-order-text.js';
import type { Acceptance, ExternalDestination, Refusal } from '../../delivery/destination.js';
import type { ExternalMessage } from '../../delivery/external-message.js';
import { type ConnectionContext, isSuccess } from '../../delivery/http.js';
import { SECOND } from '../../runtime/clock.js';
import { basicToken } from '../../runtime/url-login.js';
import type { Role } from '../../store/tables/hand-off.table.js';
import { requestWithTlsAdvice } from '../web.js';
import { messageOf } from './body.js';
import { refusalOf, SETTING } from './refusals.js';
import type { WebhookSettings } from './setup.js';

const text = z
  .union([z.string(), z.number().transform(String)])
  .optional()
  .catch(undefined);
const orderReply = z.object({ number: text, id: text, link: text, url: text });

/** The work order that the receiver's reply names, if any. */
function workOrderIn(body: unknown): Acceptance['workOrder'] {
  const { number, id, link, url } = orderReply.safeParse(body).data ?? {};
  const address = link || url || '';
  // A number is worth keeping even if its link is no web address.
  if (number) return readWorkOrder(number, address) ?? readWorkOrder(number, '');
  // An `id` counts only with a link, since many receivers answer with an ID for the request itself.
  const order = readWorkOrder(id ?? '', address);
  return order?.link ? order : undefined;
}

/** POSTs each message as JSON, signed as the Standard Webhooks specification describes. */
export class Webhook implements ExternalDestination {
  readonly name = 'webhook';
  readonly label = 'The webhook';
  readonly roles: Role[] = ['events', 'work orders'];
  readonly mostAMinute = 3000;
  readonly identity: string;

  constructor(
    private readonly settings: WebhookSettings,
    private readonly context: ConnectionContext,
  ) {
    this.identity = `${settings.url} ${settings.secret}`;
  }

  async post(message: ExternalMessage): Promise<Acceptance | Refusal> {
    const { url, secret } = this.settings;
    const [id, timestamp] = [`msg_${message.id}`, Math.floor(this.context.clock.now() / SECOND)];
    const { type, body } = messageOf(message);
    const login = basicToken(url);
    const key = Buffer.from(secret.replace('whsec_', ''), 'base64');
    const headers = {
      'content-type': 'application/json',
      ...(login && { authorization: `Basic ${login}` }),
      'webhook-id': id,
      'webhook-timestamp': String(timestamp),
      'webhook-signature': `v1,${createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64')}`,
    };
    const reply = await requestWithTlsAdvice(this.context, SETTING, url, { method: 'POST', headers, body });
    if ('advice' in reply) return reply;
    if (!isSuccess(reply)) return refusalOf(reply, { type, hasLogin: login !== undefined });
    return { workOrder: message.content.type === 'work order' ? workOrderIn(reply.body) : undefined };
  }
}

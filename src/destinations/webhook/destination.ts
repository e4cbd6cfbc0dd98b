import { createHmac } from 'node:crypto';
import { z } from 'zod';
import { readWorkOrder } from '../../alarms/actions/work-order-text.js';
import type { ExternalDestination, Receipt, Refusal } from '../../delivery/destination.js';
import type { ExternalMessage } from '../../delivery/external-message.js';
import { isSuccess, type Outside } from '../../delivery/http.js';
import { SECOND } from '../../runtime/clock.js';
import type { Role } from '../../store/tables/hand-off.table.js';
import { basicToken } from '../url-login.js';
import { call } from '../web.js';
import { messageOf } from './body.js';
import { refusalOf, SETTING } from './refusals.js';
import type { WebhookSettings } from './setup.js';

const text = z
  .union([z.string(), z.number().transform(String)])
  .optional()
  .catch(undefined);
const orderReply = z.object({ number: text, id: text, link: text, url: text });

function workOrderIn(body: unknown): Receipt['workOrder'] {
  const { number, id, link, url } = orderReply.safeParse(body).data ?? {};
  const address = link || url || '';
  // A number is worth keeping even if its link is no web address.
  if (number) return readWorkOrder(number, address) ?? readWorkOrder(number, '');
  // An ID with no link is often only that of the request.
  const order = readWorkOrder(id ?? '', address);
  return order?.link ? order : undefined;
}

/** Signed as Standard Webhooks. */
export class Webhook implements ExternalDestination {
  readonly name = 'webhook';
  readonly label = 'The webhook';
  readonly roles: Role[] = ['events', 'work orders'];
  readonly mostAMinute = 3000;
  readonly identity: string;

  constructor(
    private readonly settings: WebhookSettings,
    private readonly outside: Outside,
  ) {
    this.identity = `${settings.url} ${settings.secret}`;
  }

  async post(parcel: ExternalMessage): Promise<Receipt | Refusal> {
    const { url, secret } = this.settings;
    const [id, timestamp] = [`msg_${parcel.id}`, Math.floor(this.outside.clock.now() / SECOND)];
    const { type, body } = messageOf(parcel);
    const login = basicToken(url);
    const key = Buffer.from(secret.replace('whsec_', ''), 'base64');
    const headers = {
      'content-type': 'application/json',
      ...(login && { authorization: `Basic ${login}` }),
      'webhook-id': id,
      'webhook-timestamp': String(timestamp),
      'webhook-signature': `v1,${createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64')}`,
    };
    const reply = await call(this.outside, SETTING, url, { method: 'POST', headers, body });
    if ('advice' in reply) return reply;
    if (!isSuccess(reply)) return refusalOf(reply, { type, hasLogin: login !== undefined });
    return { workOrder: parcel.content.type === 'work order' ? workOrderIn(reply.body) : undefined };
  }
}

import { EventEmitter } from 'node:events';
import type { IncomingHttpHeaders } from 'node:http';
import { asObject, type JsonObject, tryParse } from '../json.js';
import { listenOnLoopback, readBody, sendJson } from '../loopback.js';
import { type FaultChooser, serveWithFault } from './faults.js';

interface WebhookCall {
  headers: IncomingHttpHeaders;
  raw: string;
  body: JsonObject;
}

/**
 * A maintenance system's endpoint. It accepts every event, and answers a work order request with a number. A repeat of
 * the request gets the same number.
 */
export class WebhookStandIn {
  readonly secret = `whsec_${Buffer.from('a stand-in secret of 32 letters.').toString('base64')}`;
  readonly calls: WebhookCall[] = [];
  readonly events = new EventEmitter<{ call: [WebhookCall] }>();
  chooseFault: FaultChooser | undefined;
  /** Returns an HTTP status to refuse a call with, as for an unsupported event type or wrong credentials. */
  chooseRefusal: ((call: WebhookCall) => number | undefined) | undefined;
  /** When set, this is the reply to every work order request. */
  orderReply: object | undefined;
  url = '';
  close = async (): Promise<void> => {};
  readonly #orders = new Map<unknown, number>();

  static async start(): Promise<WebhookStandIn> {
    const hook = new WebhookStandIn();
    const { origin, close } = await listenOnLoopback(0, async (request, response) => {
      const raw = (await readBody(request)).toString();
      const call = { headers: request.headers, raw, body: asObject(tryParse(raw)) };
      const status = hook.chooseRefusal?.(call);
      serveWithFault(status ? { kind: 'status', status } : hook.chooseFault?.(), response, () => {
        const reply = hook.#take(call);
        return () => sendJson(response, 200, reply);
      });
    });
    return Object.assign(hook, { url: `${origin}/hooks/plant`, close });
  }

  #take(call: WebhookCall): object {
    this.calls.push(call);
    this.events.emit('call', call);
    if (call.body.type !== 'work_order.requested') return {};
    const number = this.#orders.get(call.headers['webhook-id']) ?? 4471 + this.#orders.size;
    this.#orders.set(call.headers['webhook-id'], number);
    return this.orderReply ?? { number: `WO-${number}`, link: `https://cmms.example/orders/${number}` };
  }
}

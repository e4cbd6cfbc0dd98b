import { EventEmitter } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { type Clock, MINUTE, systemClock } from '../../runtime/clock.js';
import { asObject, asText, type JsonObject, tryParse } from '../json.js';
import { listenOnLoopback, readBody, sendJson } from '../loopback.js';
import { type Spoiler, spoil } from './faults.js';

export interface Incident {
  id: string;
  routingKey: string;
  dedupKey: string;
  payload: JsonObject;
  links: unknown;
  status: 'triggered' | 'acknowledged' | 'resolved';
  log: { type: string; created_at: string; agent: { type: string; summary: string } }[];
}

const LARGEST_BODY_BYTES = 512 * 1024;
const EVENTS_A_MINUTE = 120;
const SERVICE = { type: 'service_reference', summary: 'Plant alerts' };

function errorsIn(event: JsonObject, bytes: number): string[] {
  const { summary, source, severity, timestamp } = asObject(event.payload);
  const isTrigger = event.event_action === 'trigger';
  const broken: [boolean, string][] = [
    [bytes > LARGEST_BODY_BYTES, 'The body is too large'],
    [!['trigger', 'acknowledge', 'resolve'].includes(asText(event.event_action)), "'event_action' is invalid"],
    [asText(event.dedup_key).length > 255 || (!isTrigger && !event.dedup_key), "'dedup_key' is missing or too long"],
    [isTrigger && (!asText(summary) || asText(summary).length > 1024), "'payload.summary' is missing or too long"],
    [isTrigger && !asText(source), "'payload.source' is missing"],
    [
      isTrigger && !['critical', 'error', 'warning', 'info'].includes(asText(severity)),
      "'payload.severity' is invalid",
    ],
    [timestamp !== undefined && Number.isNaN(Date.parse(asText(timestamp))), "'payload.timestamp' is invalid"],
  ];
  return broken.flatMap(([isBroken, error]) => (isBroken ? error : []));
}

/** The Events API v2, and as much of the REST API as shows who acknowledged, by PagerDuty's documentation. */
export class PagerDutyStandIn {
  readonly routingKeys = ['R0UTINGKEY'.padEnd(32, '7')];
  readonly apiKey = 'u+stand-in-api-key';
  readonly incidents: Incident[] = [];
  /** Every event that was accepted, in order. */
  readonly accepted: JsonObject[] = [];
  readonly events = new EventEmitter<{ change: [Incident] }>();
  refused = 0;
  chooseFault: Spoiler | undefined;
  origin = '';
  close = async (): Promise<void> => {};
  #times: number[] = [];

  constructor(private readonly clock: Clock) {}

  static async start(clock: Clock = systemClock): Promise<PagerDutyStandIn> {
    const pager = new PagerDutyStandIn(clock);
    const { origin, close } = await listenOnLoopback(
      0,
      async (request, response, url) => {
        const body = await readBody(request);
        spoil(pager.chooseFault?.(), response, () => {
          const [status, reply] =
            request.method === 'POST' && url.pathname === '/v2/enqueue'
              ? pager.#enqueue(body)
              : pager.#read(request, url);
          return () => sendJson(response, status, reply);
        });
      },
      clock,
    );
    return Object.assign(pager, { origin, close });
  }

  /** As a person would, in PagerDuty's app. */
  act(incident: Incident, action: 'acknowledge' | 'resolve', name: string): void {
    this.#change(incident, action, { type: 'user_reference', summary: name });
  }

  #change(incident: Incident, action: string, agent: typeof SERVICE): void {
    const status = action === 'resolve' ? 'resolved' : action === 'trigger' ? 'triggered' : 'acknowledged';
    if (incident.log.length > 0 && incident.status === status) return;
    incident.status = status;
    incident.log.push({ type: `${action}_log_entry`, created_at: new Date(this.clock.now()).toISOString(), agent });
    this.events.emit('change', incident);
  }

  #enqueue(body: Buffer): [number, object] {
    const [now, event] = [this.clock.now(), asObject(tryParse(body.toString()))];
    this.#times = [...this.#times.filter((at) => at > now - MINUTE), now];
    if (this.#times.length > EVENTS_A_MINUTE) return [429, { status: 'throttle exceeded' }];
    const [routingKey, dedupKey] = [asText(event.routing_key), asText(event.dedup_key)];
    const errors = this.routingKeys.includes(routingKey) ? errorsIn(event, body.length) : ['Invalid routing key'];
    this.refused += Number(errors.length > 0);
    if (errors.length > 0) return [400, { status: 'invalid event', message: 'Event object is invalid', errors }];
    this.accepted.push(event);
    const open = this.incidents.find(
      (one) => one.routingKey === routingKey && one.dedupKey === dedupKey && one.status !== 'resolved',
    );
    // A repeated trigger changes nothing, and what names no open incident is discarded.
    if (open && event.event_action !== 'trigger') this.#change(open, asText(event.event_action), SERVICE);
    if (!open && event.event_action === 'trigger') {
      const incident: Incident = {
        id: `Q${this.incidents.length + 1}`,
        routingKey,
        dedupKey,
        payload: asObject(event.payload),
        links: event.links,
        status: 'triggered',
        log: [],
      };
      this.incidents.push(incident);
      this.#change(incident, 'trigger', SERVICE);
    }
    return [202, { status: 'success', message: 'Event processed', dedup_key: dedupKey }];
  }

  #read({ headers }: IncomingMessage, { pathname, searchParams }: URL): [number, object] {
    if (!['/incidents', '/log_entries'].includes(pathname)) return [404, { error: { message: 'Not Found' } }];
    if (headers.authorization !== `Token token=${this.apiKey}`) return [401, {}];
    if (!headers.accept?.includes('version=2')) return [400, { error: { message: 'Unknown API version' } }];
    if (pathname === '/log_entries') {
      const entries = this.incidents.flatMap(({ id, log }) => log.map((entry) => ({ ...entry, incident: { id } })));
      return [
        200,
        {
          log_entries: entries.filter(({ created_at }) => created_at >= (searchParams.get('since') ?? '')),
          more: false,
        },
      ];
    }
    const found = this.incidents.filter(({ dedupKey }) => dedupKey === searchParams.get('incident_key'));
    const incidents = found.map(({ id, status, log }) => {
      const current = status === 'acknowledged' ? log.slice(-1) : [];
      return {
        id,
        status,
        incident_key: null,
        acknowledgements: current.map(({ created_at, agent }) => ({ at: created_at, acknowledger: agent })),
      };
    });
    return [200, { incidents }];
  }
}

import { EventEmitter } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { type Clock, MINUTE, SECOND, systemClock } from '../../runtime/clock.js';
import { asObject, asText, type JsonObject, tryParse } from '../json.js';
import { type Headers, listenOnLoopback, readBody, sendJson } from '../loopback.js';
import { type FaultChooser, serveWithFault } from './faults.js';

/** A PagerDuty alert: what the events with one dedup key create. An incident holds one alert or more. */
interface Alert {
  routingKey: string;
  dedupKey: string;
  payload: JsonObject;
  createdAt: number;
  isResolved: boolean;
}

/** An incident's keys, payload and links are those of the alert that opened it. */
export interface Incident extends Pick<Alert, 'routingKey' | 'dedupKey' | 'payload'> {
  id: string;
  links: unknown;
  status: 'triggered' | 'acknowledged' | 'resolved';
  alerts: Alert[];
  log: { type: string; created_at: string; agent: { type: string; summary: string } }[];
}

type Reply = [status: number, body: object, headers?: Headers];

const LARGEST_BODY_BYTES = 512 * 1024;
const EVENTS_A_MINUTE = 120;
const READS_A_MINUTE = 960;
const USUAL_PAGE_SIZE = 25;
const SERVICE = { type: 'service_reference', summary: 'Plant alerts' };

const inWholeSeconds = (at: number): string => new Date(at).toISOString().replace(/\.\d+Z$/, 'Z');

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
  readonly events = new EventEmitter<{ change: [Incident]; accepted: [JsonObject] }>();
  refused = 0;
  /** How many requests were over a rate limit. */
  throttled = 0;
  /** When true, a new alert joins the newest unresolved incident, and does not change its status. */
  isGrouping = false;
  /** As in a maintenance window: a trigger is accepted, and makes no incident. */
  isInMaintenance = false;
  chooseFault: FaultChooser | undefined;
  origin = '';
  close = async (): Promise<void> => {};
  #eventTimes: number[] = [];
  #readTimes: number[] = [];

  constructor(private readonly clock: Clock) {}

  static async start(clock: Clock = systemClock): Promise<PagerDutyStandIn> {
    const pager = new PagerDutyStandIn(clock);
    const { origin, close } = await listenOnLoopback(
      0,
      async (request, response, url) => {
        const body = await readBody(request);
        serveWithFault(pager.chooseFault?.(), response, () => {
          const [status, reply, headers] =
            request.method === 'POST' && url.pathname === '/v2/enqueue'
              ? pager.#enqueue(body)
              : pager.#read(request, url);
          return () => sendJson(response, status, reply, headers);
        });
      },
      clock,
    );
    return Object.assign(pager, { origin, close });
  }

  /** Acknowledges or resolves an incident, as a person would in PagerDuty's app. */
  act(incident: Incident, action: 'acknowledge' | 'resolve', name: string): void {
    this.#change(incident, action, { type: 'user_reference', summary: name });
  }

  /** Applies the service's `auto_resolve_timeout` or `acknowledgement_timeout`, if the incident's status allows. */
  timeOut(incident: Incident, timer: 'auto resolve' | 'acknowledgement'): void {
    if (timer === 'auto resolve') this.#change(incident, 'resolve', SERVICE);
    else if (incident.status === 'acknowledged') this.#change(incident, 'unacknowledge', SERVICE);
  }

  #change(incident: Incident, action: string, agent: typeof SERVICE): void {
    const status = action === 'resolve' ? 'resolved' : action === 'acknowledge' ? 'acknowledged' : 'triggered';
    if (incident.log.length > 0 && [status, 'resolved'].includes(incident.status)) return;
    incident.status = status;
    if (status === 'resolved') for (const alert of incident.alerts) alert.isResolved = true;
    incident.log.push({ type: `${action}_log_entry`, created_at: inWholeSeconds(this.clock.now()), agent });
    this.events.emit('change', incident);
  }

  #enqueue(body: Buffer): Reply {
    const [now, event] = [this.clock.now(), asObject(tryParse(body.toString()))];
    this.#eventTimes = [...this.#eventTimes.filter((at) => at > now - MINUTE), now];
    this.throttled += Number(this.#eventTimes.length > EVENTS_A_MINUTE);
    if (this.#eventTimes.length > EVENTS_A_MINUTE) return [429, { status: 'throttle exceeded' }];
    const [routingKey, dedupKey] = [asText(event.routing_key), asText(event.dedup_key)];
    const errors = this.routingKeys.includes(routingKey) ? errorsIn(event, body.length) : ['Invalid routing key'];
    this.refused += Number(errors.length > 0);
    if (errors.length > 0) return [400, { status: 'invalid event', message: 'Event object is invalid', errors }];
    this.accepted.push(event);
    this.events.emit('accepted', event);
    const isOwn = (one: Alert): boolean =>
      one.routingKey === routingKey && one.dedupKey === dedupKey && !one.isResolved;
    const open = this.incidents.find(({ alerts }) => alerts.some(isOwn));
    // A repeated trigger changes nothing. An acknowledge or resolve that matches no open alert is discarded.
    if (!open && event.event_action === 'trigger' && !this.isInMaintenance)
      this.#addAlert(
        { routingKey, dedupKey, payload: asObject(event.payload), createdAt: now, isResolved: false },
        event.links,
      );
    if (open && event.event_action === 'acknowledge') this.#change(open, 'acknowledge', SERVICE);
    if (open && event.event_action === 'resolve') {
      (open.alerts.find(isOwn) as Alert).isResolved = true;
      if (open.alerts.every(({ isResolved }) => isResolved)) this.#change(open, 'resolve', SERVICE);
    }
    return [202, { status: 'success', message: 'Event processed', dedup_key: dedupKey }];
  }

  #addAlert(alert: Alert, links: unknown): void {
    const group = this.incidents.findLast(
      ({ routingKey, status }) => routingKey === alert.routingKey && status !== 'resolved',
    );
    if (group && this.isGrouping) return void group.alerts.push(alert);
    const { routingKey, dedupKey, payload } = alert;
    const id = `Q${this.incidents.length + 1}`;
    const incident: Incident = {
      id,
      routingKey,
      dedupKey,
      payload,
      links,
      status: 'triggered',
      alerts: [alert],
      log: [],
    };
    this.incidents.push(incident);
    this.#change(incident, 'trigger', SERVICE);
  }

  #read({ headers }: IncomingMessage, { pathname, searchParams }: URL): Reply {
    const now = this.clock.now();
    const logged = this.incidents.find(({ id }) => pathname === `/incidents/${id}/log_entries`);
    const holder = this.incidents.find(({ id }) => pathname === `/incidents/${id}/alerts`);
    if (pathname !== '/incidents' && !logged && !holder) return [404, { error: { message: 'Not Found' } }];
    if (headers.authorization !== `Token token=${this.apiKey}`) return [401, {}];
    if (!headers.accept?.includes('version=2')) return [400, { error: { message: 'Unknown API version' } }];
    this.#readTimes = [...this.#readTimes.filter((at) => at > now - MINUTE), now];
    if (this.#readTimes.length > READS_A_MINUTE) {
      this.throttled++;
      const reset = Math.ceil(((this.#readTimes[0] ?? now) + MINUTE - now) / SECOND);
      return [429, { error: { message: 'Rate Limit Exceeded' } }, { 'ratelimit-reset': String(reset) }];
    }
    if (logged) {
      const [offset, limit] = [
        Number(searchParams.get('offset')),
        Number(searchParams.get('limit') ?? USUAL_PAGE_SIZE),
      ];
      return [
        200,
        {
          log_entries: logged.log.toReversed().slice(offset, offset + limit),
          more: offset + limit < logged.log.length,
        },
      ];
    }
    if (holder) {
      const wanted = searchParams.get('alert_key');
      const alerts = holder.alerts
        .filter(({ dedupKey }) => wanted === null || dedupKey === wanted)
        .map(({ dedupKey, createdAt }) => ({ alert_key: dedupKey, created_at: inWholeSeconds(createdAt) }));
      return [200, { alerts: alerts.slice(0, USUAL_PAGE_SIZE), more: alerts.length > USUAL_PAGE_SIZE }];
    }
    const key = searchParams.get('incident_key');
    const incidents = this.incidents
      .filter(({ alerts }) => alerts.some(({ dedupKey }) => dedupKey === key))
      .map(({ id, status, log, alerts }) => {
        const current = status === 'acknowledged' ? log.slice(-1) : [];
        const acknowledgements = current.map(({ created_at, agent }) => ({ at: created_at, acknowledger: agent }));
        const resolved = alerts.filter(({ isResolved }) => isResolved).length;
        const alert_counts = { all: alerts.length, triggered: alerts.length - resolved, resolved };
        return { id, status, incident_key: null, alert_counts, acknowledgements };
      });
    return [200, { incidents }];
  }
}

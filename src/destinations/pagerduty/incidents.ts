import { z } from 'zod';
import { withoutControlCharacters } from '../../analyticsos/fields.js';
import type { Incident, IncidentChange } from '../../cases/incidents.js';
import type { IncidentReader, Refusal } from '../../delivery/destination.js';
import { type ConnectionContext, isSuccess, refusalFor } from '../../delivery/http.js';
import { clip } from '../../text/clip.js';
import { requestWithTlsAdvice } from '../web.js';
import type { PagerDutySettings } from './setup.js';

const SETTING = 'AOS_PAGERDUTY_API_URL';
const LONGEST_NAME = 80;
const ENTRIES_A_REQUEST = 100;
const MOST_LOG_REQUESTS = 5;

const agent = z.object({ type: z.string(), summary: z.string().nullish(), name: z.string().nullish() }).nullish();
const incidents = z.object({
  incidents: z.array(
    z.object({
      id: z.string(),
      status: z.string(),
      alert_counts: z.object({ all: z.number().nullish() }).nullish(),
      acknowledgements: z.array(z.object({ at: z.string().nullish(), acknowledger: agent })).nullish(),
    }),
  ),
});
const alerts = z.object({
  alerts: z.array(z.object({ alert_key: z.string().nullish(), created_at: z.string().nullish() })),
});
const logEntries = z.object({
  more: z.boolean().nullish(),
  log_entries: z.array(z.object({ type: z.string(), created_at: z.string().nullish(), agent })),
});

/**
 * The incident's status after each type of log entry. `trigger` is left out, because an alert that is grouped into the
 * incident may add such an entry without ringing anyone.
 */
const STATUS_AFTER: Record<string, Incident['status'] | undefined> = {
  unacknowledge: 'triggered',
  acknowledge: 'acknowledged',
  resolve: 'resolved',
};

/**
 * A change of status, or none if the status or time is unknown. `by` is set only for a person: a change by a service is
 * the bot's own event, or one of PagerDuty's timers.
 */
function changeOf(
  to: Incident['status'] | undefined,
  who: z.infer<typeof agent>,
  time: string | null | undefined,
): IncidentChange[] {
  const at = Date.parse(time ?? '');
  if (!to || Number.isNaN(at)) return [];
  const name = clip(withoutControlCharacters(who?.summary ?? who?.name ?? 'Someone'), LONGEST_NAME);
  return [{ to, at, by: who?.type.startsWith('user') ? name : null }];
}

/** Reads PagerDuty's REST API, with a read-only key. */
export class Incidents implements IncidentReader {
  readonly name = 'pagerduty_api';
  readonly label = "Reading PagerDuty's acknowledgements";
  readonly identity: string;

  constructor(
    private readonly settings: PagerDutySettings,
    private readonly context: ConnectionContext,
  ) {
    this.identity = `${settings.apiUrl} ${settings.apiKey}`;
  }

  async find(key: string): Promise<Incident | null | Refusal> {
    const incident = await this.#incidentWith(key);
    return incident && !('advice' in incident) && incident.isShared ? this.#withJoinTime(incident, key) : incident;
  }

  /**
   * Adds the time at which the page's alert joined a shared incident. That decides whether an answer came before the
   * page or after, and only the pager knows which of the page's tries arrived.
   */
  async #withJoinTime(incident: Incident, key: string): Promise<Incident | Refusal> {
    const query = { alert_key: key, limit: `${ENTRIES_A_REQUEST}` };
    const found = await this.#get(`incidents/${encodeURIComponent(incident.id)}/alerts`, query, alerts);
    // If alerts can never be read, return the incident without the time, so that the page is still kept ringing.
    if ('advice' in found) return found.kind === 'setup' || found.code === '404' ? incident : found;
    const times = found.alerts
      .filter(({ alert_key }) => alert_key === key)
      .map(({ created_at }) => Date.parse(created_at ?? ''));
    const at = Math.max(...times);
    return Number.isFinite(at) ? { ...incident, joined: { key, at } } : incident;
  }

  async #incidentWith(incident_key: string): Promise<Incident | null | Refusal> {
    const found = await this.#get('incidents', { incident_key, date_range: 'all' }, incidents);
    if ('advice' in found) return found;
    // A trigger after a resolve opens another incident under the same key.
    const incident = found.incidents.find(({ status }) => status !== 'resolved') ?? found.incidents.at(-1);
    if (!incident) return null;
    const { id, status, acknowledgements } = incident;
    const isShared = incident.alert_counts?.all !== 1;
    if (status === 'resolved') return this.#fromLog(id, isShared);
    const changes =
      acknowledgements?.flatMap(({ acknowledger, at }) => changeOf('acknowledged', acknowledger, at)) ?? [];
    return { id, status: status === 'acknowledged' ? status : 'triggered', isShared, changes };
  }

  /** Reads a resolved incident's changes from its log, since a resolved incident lists no acknowledgements. */
  async #fromLog(id: string, isShared: boolean): Promise<Incident | Refusal> {
    const changes: IncidentChange[] = [];
    for (let batch = 0; batch < MOST_LOG_REQUESTS; batch++) {
      const query = { limit: `${ENTRIES_A_REQUEST}`, offset: `${batch * ENTRIES_A_REQUEST}`, is_overview: 'true' };
      const found = await this.#get(`incidents/${encodeURIComponent(id)}/log_entries`, query, logEntries);
      if ('advice' in found) return found;
      for (const entry of found.log_entries)
        changes.push(...changeOf(STATUS_AFTER[entry.type.replace(/_log_entry.*/, '')], entry.agent, entry.created_at));
      if (!found.more) break;
    }
    return { id, status: 'resolved', isShared, changes };
  }

  async #get<Body extends object>(
    path: string,
    query: Record<string, string>,
    shape: z.ZodType<Body>,
  ): Promise<Body | Refusal> {
    const { apiUrl, apiKey } = this.settings;
    const headers = { authorization: `Token token=${apiKey}`, accept: 'application/vnd.pagerduty+json;version=2' };
    const url = `${apiUrl.replace(/\/+$/, '')}/${path}?${new URLSearchParams(query)}`;
    const reply = await requestWithTlsAdvice(this.context, SETTING, url, { method: 'GET', headers });
    if ('advice' in reply) return reply;
    if ([401, 403].includes(reply.status))
      return refusalFor(reply, 'setup', SETTING, 'Check AOS_PAGERDUTY_API_KEY: it must be a REST API key.');
    if (!isSuccess(reply)) return refusalFor(reply, 'later', SETTING);
    return (
      shape.safeParse(reply.body).data ??
      refusalFor(reply, 'setup', SETTING, "The reply was not PagerDuty's. Check the address.")
    );
  }
}

import { z } from 'zod';
import { withoutControlCharacters } from '../analyticsos/fields.js';
import type { Refusal } from '../delivery/destination.js';
import { call, isSuccess, type Outside, refusalFor } from '../delivery/http.js';
import type { AskPager } from '../delivery/pager-watch.js';
import { MINUTE } from '../runtime/clock.js';
import type { PagerDutySettings } from '../settings/hand-off.js';
import { clip } from '../text/clip.js';

const SETTING = 'AOS_PAGERDUTY_API_URL';
const LONGEST_NAME = 80;
const ENTRIES_A_PAGE = 100;
const MOST_PAGES = 5;

const agent = z.object({ type: z.string(), summary: z.string().nullish(), name: z.string().nullish() }).nullish();
const incidents = z.object({
  incidents: z.array(
    z.object({
      id: z.string(),
      status: z.string(),
      acknowledgements: z.array(z.object({ acknowledger: agent })).nullish(),
    }),
  ),
});
const logEntries = z.object({
  more: z.boolean().nullish(),
  log_entries: z.array(z.object({ type: z.string(), agent, incident: z.object({ id: z.string() }).nullish() })),
});

type Answer = Awaited<ReturnType<AskPager>>;

/** A service that acknowledges is our own event coming back, or a timer. Only a person counts. */
function byPerson(who: z.infer<typeof agent>): Answer {
  if (!who?.type.startsWith('user')) return null;
  return { name: clip(withoutControlCharacters(who.summary ?? who.name ?? 'Someone'), LONGEST_NAME) };
}

/** Reads PagerDuty's REST API, with a read-only key. */
export class Acknowledgements {
  readonly name = 'pagerduty_api';
  readonly identity: string;

  constructor(
    private readonly settings: PagerDutySettings,
    private readonly outside: Outside,
  ) {
    this.identity = `${settings.apiUrl} ${settings.apiKey}`;
  }

  readonly ask: AskPager = async ({ key, opened_at }) => {
    const found = await this.find(key);
    if ('advice' in found) return found;
    const incident = found.incidents.at(-1);
    if (incident?.status === 'resolved') return this.#fromLog(incident.id, opened_at);
    return incident?.acknowledgements?.map(({ acknowledger }) => byPerson(acknowledger)).find(Boolean) ?? null;
  };

  find(incident_key: string): Promise<z.infer<typeof incidents> | Refusal> {
    return this.#get('incidents', { incident_key, date_range: 'all' }, incidents);
  }

  /** A resolved incident lists no acknowledgements. Whoever acknowledged or resolved it has seen it. */
  async #fromLog(incidentId: string, since: number): Promise<Answer> {
    for (let page = 0; page < MOST_PAGES; page++) {
      const query = {
        since: new Date(since - MINUTE).toISOString(),
        limit: `${ENTRIES_A_PAGE}`,
        offset: `${page * ENTRIES_A_PAGE}`,
      };
      const found = await this.#get('log_entries', query, logEntries);
      if ('advice' in found) return found;
      const own = found.log_entries.filter(
        ({ type, incident }) => incident?.id === incidentId && /^(acknowledge|resolve)_/.test(type),
      );
      const answer = own.map((entry) => byPerson(entry.agent)).find(Boolean);
      if (answer || !found.more) return answer ?? null;
    }
    return null;
  }

  async #get<Body extends object>(
    path: string,
    query: Record<string, string>,
    shape: z.ZodType<Body>,
  ): Promise<Body | Refusal> {
    const { apiUrl, apiKey } = this.settings;
    const headers = { authorization: `Token token=${apiKey}`, accept: 'application/vnd.pagerduty+json;version=2' };
    const url = `${apiUrl.replace(/\/+$/, '')}/${path}?${new URLSearchParams(query)}`;
    const reply = await call(this.outside, SETTING, url, { method: 'GET', headers });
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

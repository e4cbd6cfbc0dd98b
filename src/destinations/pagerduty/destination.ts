import { z } from 'zod';
import type { Acceptance, ExternalDestination, Refusal } from '../../delivery/destination.js';
import type { ExternalMessage } from '../../delivery/external-message.js';
import { type ConnectionContext, isSuccess, refusalFor } from '../../delivery/http.js';
import { detailLines, type PageContent, whyPaged } from '../../delivery/page-words.js';
import { assetOf, shortName } from '../../insight/episode-words.js';
import type { Role } from '../../store/tables/hand-off.table.js';
import { clip } from '../../text/clip.js';
import type { Viewpoint } from '../../text/times.js';
import { requestWithTlsAdvice } from '../web.js';
import { Incidents } from './incidents.js';
import { seal, unseal } from './sealed-key.js';
import type { PagerDutySettings } from './setup.js';
import { awaitTestIncident } from './test-incident.js';

const SETTING = 'AOS_PAGERDUTY_URL';
const errorReply = z.object({ errors: z.array(z.string()) });

function triggerFields(content: PageContent, view: Viewpoint): object {
  const { page, episodeSummaries: summaries } = content;
  const episode = page.is_flood ? undefined : summaries[0]?.episode;
  const cardUrl = summaries.find((summary) => summary.cardUrl)?.cardUrl;
  return {
    client: 'aos-bot',
    links: cardUrl ? [{ href: cardUrl, text: 'The card in Slack' }] : undefined,
    payload: {
      summary: content.currentTitle,
      source: episode ? assetOf(episode) : 'aos-bot',
      severity: page.priority === 'high' ? 'critical' : 'error',
      timestamp: new Date(view.now).toISOString(),
      component: episode && shortName(episode.name),
      group: episode?.area,
      class: episode?.kind,
      custom_details: { why: whyPaged(content), details: detailLines(content, view) },
    },
  };
}

/** Sends pages to PagerDuty's Events API v2. A repeated event has the same dedup key, so it pages nobody again. */
export class PagerDuty implements ExternalDestination {
  readonly name = 'pagerduty';
  readonly label = 'PagerDuty';
  readonly roles: Role[] = ['pages', 'incidents'];
  readonly incidents: Incidents | undefined;
  /** PagerDuty's limit is about 120. */
  readonly mostAMinute = 100;
  readonly identity: string;

  constructor(
    private readonly settings: PagerDutySettings,
    private readonly context: ConnectionContext,
    private readonly sealingSecret: string,
  ) {
    this.identity = `${settings.url} ${settings.routingKey}`;
    this.incidents = settings.apiKey ? new Incidents(settings, context) : undefined;
  }

  async post(message: ExternalMessage): Promise<Acceptance | Refusal> {
    const { content } = message;
    const { routingKey } = this.settings;
    if (content.type !== 'page') return this.#sendTest(message.id);
    const { step, page } = content;
    // An incident can be ended only under the routing key that opened it, which `pager_ref` holds encrypted.
    const routing_key = (page.pager_ref && unseal(page.pager_ref, this.sealingSecret)) || routingKey;
    // An update is sent as another trigger, which adds to the incident and rings nobody again.
    const isTrigger = step === 'trigger' || step === 'update';
    const event = { routing_key, event_action: isTrigger ? 'trigger' : step, dedup_key: page.pager_key ?? page.key };
    const refusal = await this.#enqueue(isTrigger ? { ...event, ...triggerFields(content, message) } : event);
    return refusal ?? (isTrigger ? { ref: seal(routing_key, this.sealingSecret) } : {});
  }

  /** Opens a test incident, waits for it to appear if incidents can be read, and resolves it. */
  async #sendTest(id: string): Promise<Acceptance | Refusal> {
    const event = { routing_key: this.settings.routingKey, dedup_key: `aos-bot-test-${id}` };
    const payload = {
      summary: 'A test from aos-bot doctor. Nothing is wrong.',
      source: 'aos-bot',
      severity: 'critical',
    };
    const refusal = await this.#enqueue({ ...event, event_action: 'trigger', payload });
    if (refusal) return refusal;
    const missing = this.incidents && (await awaitTestIncident(this.incidents, event.dedup_key, this.context.clock));
    return (await this.#enqueue({ ...event, event_action: 'resolve' })) ?? missing ?? {};
  }

  /** Sends one event, and returns null if it is accepted. Only a 400 is final; other failures are tried again. */
  async #enqueue(event: object): Promise<Refusal | null> {
    const init = {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(event),
    } as const;
    const reply = await requestWithTlsAdvice(this.context, SETTING, this.settings.url, init);
    if ('advice' in reply) return reply;
    if (isSuccess(reply)) return null;
    if (reply.status === 429 || reply.status >= 500) return refusalFor(reply, 'later', SETTING);
    if (reply.status !== 400)
      return refusalFor(reply, 'setup', SETTING, 'It must be the whole enqueue URL, ending in /v2/enqueue.');
    const why = clip(errorReply.safeParse(reply.body).data?.errors.join(' ') ?? '', 200);
    return refusalFor(
      reply,
      'payload',
      SETTING,
      `Check AOS_PAGERDUTY_ROUTING_KEY. That event is not sent again. ${why}`,
    );
  }
}

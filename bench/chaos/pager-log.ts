import type { Incident, PagerDutyStandIn } from '../../src/demo/external/pagerduty.js';
import type { IncidentChange, PagerAlert, Paging } from './evidence.js';

export const episodesNamedIn = (payload: unknown): number[] =>
  [...JSON.stringify(payload).matchAll(/episode (\d+)/gi)].map(([, number]) => Number(number));

/**
 * Records each change to an incident. The stand-in's own log has only whole seconds, and does not distinguish a timer
 * from the bot.
 */
export class PagerLog {
  readonly #changes: IncidentChange[] = [];
  readonly #triggeredAt = new Map<unknown, number>();
  #isTimer = false;

  constructor(private readonly pager: PagerDutyStandIn) {
    pager.events.on('accepted', ({ event_action, dedup_key }) => {
      if (event_action === 'trigger') this.#triggeredAt.set(dedup_key, Date.now());
    });
    pager.events.on('change', ({ id, status, alerts, log }) => {
      const { agent } = log.at(-1) as Incident['log'][number];
      const person = agent.type === 'user_reference' ? agent.summary : undefined;
      this.#changes.push({
        incident: id,
        at: Date.now(),
        status,
        by: person ? { person } : this.#isTimer ? 'timer' : 'bot',
        openKeys: alerts.filter(({ isResolved }) => !isResolved).map(({ dedupKey }) => dedupKey),
      });
    });
  }

  timeOut(incident: Incident, timer: 'auto resolve' | 'acknowledgement'): void {
    this.#isTimer = true;
    this.pager.timeOut(incident, timer);
    this.#isTimer = false;
  }

  read(): Pick<Paging, 'alerts' | 'changes'> {
    const { incidents, accepted } = this.pager;
    const alerts = incidents.flatMap(({ id, alerts: own }) =>
      own.map(({ dedupKey, payload, createdAt, isResolved }): PagerAlert => {
        const events = accepted.filter(({ dedup_key }) => dedup_key === dedupKey);
        return {
          key: dedupKey,
          incident: id,
          at: createdAt,
          asset: String(payload.summary).includes('Alarm flood') ? null : String(payload.source),
          named: episodesNamedIn(payload),
          hasMore: /And [\d,]+ more\./.test(JSON.stringify(payload)),
          firstNamed: episodesNamedIn(events.find(({ event_action }) => event_action === 'trigger')?.payload),
          triggeredAt: this.#triggeredAt.get(dedupKey) ?? createdAt,
          isOpen: !isResolved,
          isAcknowledgedByBot: events.some(({ event_action }) => event_action === 'acknowledge'),
        };
      }),
    );
    return { alerts: alerts.sort((a, b) => a.at - b.at), changes: [...this.#changes] };
  }
}

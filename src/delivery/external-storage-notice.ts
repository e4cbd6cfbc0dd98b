import { type StorageFault, storageWords } from '../insight/notice-words.js';
import { SECOND } from '../runtime/clock.js';
import { type Delivery, type ExternalDestination, POLL_MS } from './destination.js';
import type { ExternalContent } from './external-message.js';
import { lastWriteAt, type StorageNotice } from './storage-notice.js';

const RETRY_MS = 30 * SECOND;

/**
 * Tells one external destination that the database takes no writes, and later that it has recovered. The outbox cannot
 * be written, so the state is kept in memory, and a restart forgets it.
 *
 * A destination that takes events is told at once. One that takes pages is paged only if Slack's notice is still not
 * posted after AOS_FALLBACK_AFTER.
 */
export class ExternalStorageNotice {
  #fault: (StorageFault & { seenAt: number; isSent: boolean }) | undefined;
  /** The recipients to try again, for a message that the other recipients have accepted. */
  #retry: { id: string; recipients: string[] } | undefined;

  constructor(
    private readonly delivery: Delivery,
    private readonly external: ExternalDestination,
    private readonly slackNotice: StorageNotice,
  ) {}

  async step(): Promise<number> {
    const { clock, settings, mayAct } = this.delivery;
    const [cause, now] = [this.slackNotice.fault(), clock.now()];
    const [takesEvents, takesPages] = (['events', 'pages'] as const).map((role) => this.external.roles.includes(role));
    if (!mayAct() || !(takesEvents || takesPages)) return POLL_MS;
    if (cause === undefined) {
      if (this.#fault && (this.#fault.isSent || this.#retry) && !(await this.#send({ ...this.#fault, until: now })))
        return RETRY_MS;
      this.#fault = undefined;
      return POLL_MS;
    }
    this.#fault ??= { cause, since: await lastWriteAt(this.delivery), until: null, seenAt: now, isSent: false };
    const isSlackOverdue = !this.slackNotice.isPosted && now - this.#fault.seenAt >= settings.handOff.fallbackAfterMs;
    if (this.#fault.isSent || !(takesEvents || isSlackOverdue)) return POLL_MS;
    this.#fault.isSent = await this.#send(this.#fault);
    return this.#fault.isSent ? POLL_MS : RETRY_MS;
  }

  /** Sends the start of the fault, or its end if `until` is set. Returns false if the message should be tried again. */
  async #send(fault: StorageFault): Promise<boolean> {
    const { clock, settings } = this.delivery;
    const { since, until } = fault;
    const [view, key] = [{ now: clock.now(), zone: settings.zone }, `aos-bot-storage-${since}`];
    const words = storageWords(fault, view);
    const notice = { id: 0, kind: 'storage', opened_at: since, resolved_at: until };
    const title = storageWords({ ...fault, until: null }, view).title;
    const page = {
      id: 0,
      key,
      thread: key,
      title,
      reason: 'slack down',
      priority: 'high',
      is_flood: 0,
      pager_ref: null,
      pager_key: null,
    } as const;
    const content: ExternalContent = this.external.roles.includes('events')
      ? { type: 'notice', event: until ? 'resolved' : 'opened', notice, words }
      : {
          type: 'page',
          step: until ? 'resolve' : 'trigger',
          page,
          episodeSummaries: [],
          count: 0,
          currentTitle: title,
          words,
        };
    const id = `${key}-${until ? 'resolved' : 'opened'}`;
    const recipients = this.#retry?.id === id ? this.#retry.recipients : undefined;
    const outcome = await this.external.post({ ...view, id, content, recipients });
    if ('advice' in outcome) return outcome.kind === 'payload' || outcome.kind === 'gone';
    const deferred = Object.entries(outcome.refused ?? {}).filter(([, { kind }]) => kind !== 'payload');
    this.#retry = deferred.length > 0 ? { id, recipients: deferred.map(([recipient]) => recipient) } : undefined;
    return this.#retry === undefined;
  }
}

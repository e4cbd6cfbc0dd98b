import { type StorageFault, storageWords } from '../insight/notice-words.js';
import { SECOND } from '../runtime/clock.js';
import { type Delivery, type ExternalDestination, POLL_MS } from './destination.js';
import type { ParcelContent } from './external-message.js';
import { lastWriteAt, type StorageNotice } from './storage-notice.js';

const RETRY_MS = 30 * SECOND;

/** The notice about storage, for a destination besides Slack. It too must do without the outbox. */
export class StorageHandOff {
  #fault: (StorageFault & { seenAt: number; isTold: boolean }) | undefined;
  /** Those who have yet to take a message that others have. */
  #owed: { id: string; recipients: string[] } | undefined;

  constructor(
    private readonly delivery: Delivery,
    private readonly outside: ExternalDestination,
    private readonly inSlack: StorageNotice,
  ) {}

  async step(): Promise<number> {
    const { clock, settings, mayAct } = this.delivery;
    const [cause, now] = [this.inSlack.fault(), clock.now()];
    const [takesEvents, takesPages] = (['events', 'pages'] as const).map((role) => this.outside.roles.includes(role));
    if (!mayAct() || !(takesEvents || takesPages)) return POLL_MS;
    if (cause === undefined) {
      if (this.#fault && (this.#fault.isTold || this.#owed) && !(await this.#tell({ ...this.#fault, until: now })))
        return RETRY_MS;
      this.#fault = undefined;
      return POLL_MS;
    }
    this.#fault ??= { cause, since: await lastWriteAt(this.delivery), until: null, seenAt: now, isTold: false };
    const isUnheard = !this.inSlack.isPosted && now - this.#fault.seenAt >= settings.handOff.fallbackAfterMs;
    if (this.#fault.isTold || !(takesEvents || isUnheard)) return POLL_MS;
    this.#fault.isTold = await this.#tell(this.#fault);
    return this.#fault.isTold ? POLL_MS : RETRY_MS;
  }

  /** Returns false if it should be tried again. */
  async #tell(fault: StorageFault): Promise<boolean> {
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
    const content: ParcelContent = this.outside.roles.includes('events')
      ? { type: 'notice', event: until ? 'resolved' : 'opened', notice, words }
      : { type: 'page', step: until ? 'resolve' : 'trigger', page, briefs: [], count: 0, summary: title, words };
    const id = `${key}-${until ? 'resolved' : 'opened'}`;
    const recipients = this.#owed?.id === id ? this.#owed.recipients : undefined;
    const outcome = await this.outside.post({ ...view, id, content, recipients });
    if ('advice' in outcome) return outcome.kind === 'payload' || outcome.kind === 'gone';
    const deferred = Object.entries(outcome.refused ?? {}).filter(([, { kind }]) => kind !== 'payload');
    this.#owed = deferred.length > 0 ? { id, recipients: deferred.map(([recipient]) => recipient) } : undefined;
    return this.#owed === undefined;
  }
}

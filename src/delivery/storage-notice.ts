import { allSyncStates } from '../store/sync-state.js';
import type { Content } from './content.js';
import { type ChatMessage, type Delivery, POLL_MS } from './destination.js';

const RETRY_MS = 5 * POLL_MS;

/**
 * The time of the last successful sync, which stands for the last write; or now, if that is unknown. The storage
 * notice's ID is made from it, so that a bot restarted on the same full disk does not post a second notice.
 */
export async function lastWriteAt({ db, clock }: Delivery): Promise<number> {
  const states = await allSyncStates(db).catch(() => []);
  return Math.max(0, ...states.map(({ succeeded_at }) => succeeded_at ?? 0)) || clock.now();
}

/**
 * Posts in Slack that the database takes no writes, and edits that post once it has recovered. The outbox cannot be
 * written, so the state is kept in memory.
 */
export class StorageNotice {
  #notice: { message: ChatMessage; content: Content & { type: 'storage' }; ref?: string } | undefined;

  constructor(
    private readonly delivery: Delivery,
    /** Why writes fail; undefined while they do not. */
    readonly fault: () => string | undefined,
  ) {}

  get isPosted(): boolean {
    return this.#notice?.ref !== undefined;
  }

  async step(): Promise<number> {
    const { destination, mayAct } = this.delivery;
    const cause = this.fault();
    if (!destination.isReady() || !mayAct()) return POLL_MS;
    if (cause === undefined) return (await this.#resolve()) ? POLL_MS : RETRY_MS;
    this.#notice ??= await this.#draft(cause);
    this.#notice.ref ??= await this.#postOnce(this.#notice.message, this.#notice.content.since);
    return this.#notice.ref === undefined ? RETRY_MS : POLL_MS;
  }

  async #draft(cause: string): Promise<{ message: ChatMessage; content: Content & { type: 'storage' } }> {
    const { destination } = this.delivery;
    const since = await lastWriteAt(this.delivery);
    const content = { type: 'storage', cause, since, until: null } as const;
    const place = { channel: destination.routing.defaultChannel, thread: null, toChannel: false };
    return { content, message: { ...place, deliveryId: `storage-${since}`, content, plainness: 0 } };
  }

  /** Posts the notice unless a look-up finds it. Returns its ref, or undefined if this should be tried again. */
  async #postOnce(message: ChatMessage, since: number): Promise<string | undefined> {
    const { destination, logger } = this.delivery;
    const found = await destination.find(message, since);
    if (found instanceof Map ? found.has(message.deliveryId) : found.isOutage) {
      return found instanceof Map ? found.get(message.deliveryId) : undefined;
    }
    const outcome = await destination.post(message);
    if ('ref' in outcome) return outcome.ref;
    logger.warn(`Cannot say that the database takes no writes. ${outcome.advice}`);
    return undefined;
  }

  /**
   * Edits the notice, if one was posted, to say that the fault is over. Returns false if this should be tried again.
   */
  async #resolve(): Promise<boolean> {
    const { destination, clock } = this.delivery;
    if (this.#notice?.ref !== undefined) {
      const { message, content, ref } = this.#notice;
      const refusal = await destination.edit(ref, { ...message, content: { ...content, until: clock.now() } });
      if (refusal?.kind === 'later' || refusal?.kind === 'unclear') return false;
    }
    this.#notice = undefined;
    return true;
  }
}

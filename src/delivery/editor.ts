import { SECOND } from '../runtime/clock.js';
import { write } from '../store/database.js';
import { markSent, nextWaiting, SEND_ORDER, updateMessages, type WaitingMessage } from '../store/outbox.js';
import { isWorthReposting } from './content.js';
import { type Delivery, POLL_MS, type Refusal } from './destination.js';
import { NOT_ALLOWED, prepareOrPostpone, recordFailure, TRIES_BEFORE_SUSPECTING_CHANNEL } from './failures.js';
import { Pause, RateLimiter } from './pacing.js';

/**
 * Slack allows about 50 edits a minute in a workspace. Less urgent edits stop at a lower count, which keeps room for
 * the edit that follows a person's click.
 */
const EDITS_A_MINUTE = { click: 48, state: 42, routine: 36 };
/**
 * After this many edits in a minute, routine edits go `ROUTINE_GAP_MS` apart, so as not to use up the limit at once.
 */
const ROUTINE_BURST = 12;
const ROUTINE_GAP_MS = 2 * SECOND;
/** How often a channel is checked again while its edits are held back by a fault. */
const CHECK_EVERY_MS = 30 * SECOND;

/** Keeps posted messages up to date. An edit is safe to repeat, so after an unclear outcome it is sent again. */
export class Editor {
  readonly #edits = new RateLimiter();
  /** The last result of `#lastingFaultIn` for each channel, and how long that result stays valid. */
  readonly #checks = new Map<string, { refusal: Refusal | null; validFor: Pause }>();
  /** The wait that Slack asked for in its last refusal. */
  #pause = new Pause(0, 0);

  constructor(private readonly delivery: Delivery) {}

  /** Sends at most one edit. Returns the milliseconds to wait before the next step. */
  async step(): Promise<number> {
    const { db, clock, destination } = this.delivery;
    if (!destination.isReady() || !this.delivery.mayAct()) return POLL_MS;
    const now = clock.now();
    if (this.#pause.left(now) > 0) return this.#pause.left(now);
    const row = await nextWaiting(db, destination.name, 'edit', now);
    if (!row) return POLL_MS;
    const waitMs = this.#waitFor(row.priority, now);
    if (waitMs > 0) return Math.min(waitMs, POLL_MS);
    if (destination.routing.isAllowed(row.channel)) await this.#edit(row);
    else await recordFailure(this.delivery, row, NOT_ALLOWED, true);
    return 0;
  }

  /** How long the rate limit makes an edit of this priority wait. */
  #waitFor(priority: number, now: number): number {
    if (priority <= SEND_ORDER.click) return this.#edits.waitFor(EDITS_A_MINUTE.click, now);
    if (priority === SEND_ORDER.state) return this.#edits.waitFor(EDITS_A_MINUTE.state, now);
    const spreadMs = Math.min(this.#edits.waitFor(ROUTINE_BURST, now), ROUTINE_GAP_MS - this.#edits.sinceLast(now));
    return Math.max(this.#edits.waitFor(EDITS_A_MINUTE.routine, now), spreadMs);
  }

  /**
   * Checks for a fault that a person must fix, and that would make an edit in this channel fail. Two faults do not
   * count. A missing scope may affect only the check itself. In a broken channel other than the default, the edit must
   * be sent, because its refusal is what moves the cards to the default channel.
   */
  async #lastingFaultIn(channel: string): Promise<Refusal | null> {
    const { clock, destination } = this.delivery;
    const cached = this.#checks.get(channel);
    if (cached && cached.validFor.left(clock.now()) > 0) return cached.refusal;
    const found = await destination.check(channel);
    const isLasting = found?.kind === 'setup' ? found.code !== 'missing_scope' : found?.kind === 'channel';
    const refusal =
      isLasting && (found?.kind === 'setup' || channel === destination.routing.defaultChannel) ? found : null;
    this.#checks.set(channel, { refusal, validFor: new Pause(clock.now(), CHECK_EVERY_MS) });
    return refusal;
  }

  async #edit(row: WaitingMessage): Promise<void> {
    const { db, clock, destination } = this.delivery;
    // An edit that keeps being refused is held back for as long as a check shows a fault.
    const fault = row.attempts >= TRIES_BEFORE_SUSPECTING_CHANNEL ? await this.#lastingFaultIn(row.channel) : null;
    if (fault) {
      const wait = { due_at: clock.now() + CHECK_EVERY_MS, error: this.delivery.scrub(fault.advice) };
      return write(db, (trx) => updateMessages(trx, [row.id], wait));
    }
    const message = await prepareOrPostpone(this.delivery, row);
    const ts = row.ts as string;
    if (!this.delivery.mayAct()) return;
    const refusal = await destination.edit(ts, message);
    this.#edits.record(clock.now());
    if (refusal === null) {
      await write(db, (trx) => markSent(trx, row, ts, row.version, clock.now()));
      return;
    }
    this.#pause = new Pause(clock.now(), refusal.waitMs);
    await recordFailure(this.delivery, row, refusal, isWorthReposting(message.content));
    this.delivery.wake();
  }
}

import { decidePost } from '../alarms/decide-post.js';
import { dropMessages, resumeChannel } from '../alarms/fall-back.js';
import { recordPost } from '../alarms/record-post.js';
import { SECOND } from '../runtime/clock.js';
import { type CallMessage, isUnpostedCall } from '../store/calls.js';
import { write } from '../store/database.js';
import { markSent, markUnpostedInDoubt, nextWaiting, type WaitingMessage } from '../store/outbox.js';
import { findRow, updateRow } from '../store/rows.js';
import { type Delivery, LOOK_UP_DELAY_MS, POLL_MS } from './destination.js';
import { NOT_ALLOWED, postponeOnError, prepareOrPostpone, recordFailure } from './failures.js';
import { lookUp } from './look-up.js';
import { Pause, RateLimiter } from './pacing.js';

/** Slack takes about one post a second in a channel. */
const POST_GAP_MS = SECOND;
const LOOKUPS_A_MINUTE = 45;

/**
 * Posts the outbox's new messages to Slack, most urgent first, each exactly once.
 *
 * Slack has no idempotency key, so each post carries a delivery ID. A row is "in doubt" if it may have been posted
 * already: after an unclear outcome, or if it was waiting when this process took the lead. Such a row is looked up by
 * its delivery ID, and posted only if it is not found.
 */
export class Poster {
  /** The wait before the next post, for each channel that has one. */
  readonly #channelPauses = new Map<string, Pause>();
  readonly #lookups = new RateLimiter();
  /**
   * A write that must succeed before anything more is posted. The first marks all unposted rows as in doubt; each later
   * one records a post's outcome.
   */
  #pendingWrite: (() => Promise<void>) | null;

  constructor(private readonly delivery: Delivery) {
    const { db, clock, destination } = delivery;
    this.#pendingWrite = () =>
      write(db, (trx) => markUnpostedInDoubt(trx, destination.name, clock.now() + LOOK_UP_DELAY_MS));
  }

  /** Runs the pending write, if there is one. If the write throws, it stays pending. */
  async flushPendingWrite(): Promise<void> {
    await this.#pendingWrite?.();
    this.#pendingWrite = null;
  }

  /** Handles at most one row. Returns the milliseconds to wait before the next step. */
  async step(): Promise<number> {
    const { db, clock, destination } = this.delivery;
    await this.flushPendingWrite();
    if (!destination.isReady() || !this.delivery.mayAct()) return POLL_MS;
    const now = clock.now();
    for (const [channel, pause] of this.#channelPauses) if (pause.left(now) === 0) this.#channelPauses.delete(channel);
    const row = await nextWaiting(db, destination.name, 'post', now, [...this.#channelPauses.keys()]);
    if (!row) return Math.min(POLL_MS, ...[...this.#channelPauses.values()].map((pause) => pause.left(now)));
    if (!destination.routing.isAllowed(row.channel)) await recordFailure(this.delivery, row, NOT_ALLOWED, true);
    else if (row.parent_dropped && !row.broadcast && !isUnpostedCall(row))
      await write(db, (trx) => dropMessages(trx, [row.id]));
    else if (row.in_doubt) await this.#lookUp(row, now);
    else if (isUnpostedCall(row)) await this.#decideAndPost(row);
    else await this.#post(row);
    await this.flushPendingWrite();
    this.delivery.wake();
    return 0;
  }

  async #lookUp(row: WaitingMessage, now: number): Promise<void> {
    const waitMs = this.#lookups.waitFor(LOOKUPS_A_MINUTE, now);
    if (waitMs > 0) return write(this.delivery.db, (trx) => updateRow(trx, 'outbox', row.id, { due_at: now + waitMs }));
    this.#lookups.record(now);
    await lookUp(this.delivery, row);
  }

  /**
   * Decides what a case's message says, and stores that before posting. If Slack's reply is lost and a look-up finds
   * the post, the bot then knows what it said.
   */
  async #decideAndPost(row: CallMessage): Promise<void> {
    const { db, clock, settings, conditions } = this.delivery;
    const decide = (): Promise<WaitingMessage | undefined> =>
      write(db, async (trx) => {
        const current = await findRow(trx, 'outbox', row.id);
        if (current?.work !== 'post' || !isUnpostedCall(current)) return undefined;
        return decidePost({ db: trx, settings, now: clock.now(), zone: settings.zone }, conditions(), current);
      });
    const decided = await postponeOnError(this.delivery, row, decide);
    if (decided) await this.#post(decided);
  }

  async #post(row: WaitingMessage): Promise<void> {
    const { clock, destination } = this.delivery;
    const message = await prepareOrPostpone(this.delivery, row);
    if (!this.delivery.mayAct()) return;
    const startedAt = clock.now();
    const outcome = await destination.post(message);
    const now = clock.now();
    if ('ref' in outcome) {
      this.#pendingWrite = () => this.#recordPost(row, outcome.ref);
      this.delivery.onDelivered(now - row.created_at);
    } else this.#pendingWrite = () => recordFailure(this.delivery, row, outcome, true);
    // The gap counts from the reply, so that two posts cannot reach Slack too close together. It ends at most 1.1 gaps
    // after the request, so that slow replies do not slow a backlog.
    const gapMs = Math.min(POST_GAP_MS, startedAt + POST_GAP_MS * 1.1 - now);
    this.#channelPauses.set(row.channel, new Pause(now, Math.max(gapMs, 'ref' in outcome ? 0 : outcome.waitMs)));
  }

  async #recordPost(row: WaitingMessage, ref: string): Promise<void> {
    const { db, clock, destination, logger } = this.delivery;
    const isFirst = await write(db, async (trx) => {
      const now = clock.now();
      if (!(await markSent(trx, row, ref, row.version, now))) return false;
      await recordPost(trx, destination.routing, now, row);
      await resumeChannel(trx, row.channel, now);
      return true;
    });
    // If another replica posted first, while this one was stalled after its `mayAct` check, delete the duplicate.
    const refusal = isFirst ? null : await destination.remove(row.channel, ref);
    if (refusal) logger.warn(`Cannot remove a doubled post. ${refusal.advice}`);
  }
}

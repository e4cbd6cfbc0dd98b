import { requireEpisode } from '../alarms/actions/episodes.js';
import { recordWorkOrder, withdrawWorkOrder } from '../alarms/actions/repairs.js';
import { type ExternalEvent, externalEventIn, receiptSubjectOf } from '../alarms/external/events.js';
import { pageAfresh } from '../alarms/external/incidents.js';
import { cancelPageUpdates } from '../alarms/external/pages.js';
import { noteReceipt, PERHAPS_SENT } from '../alarms/external/receipts.js';
import { DAY, MINUTE, SECOND } from '../runtime/clock.js';
import { backOff } from '../runtime/loop.js';
import { type Db, write } from '../store/database.js';
import { nextToSend, removeSent, sendableWith } from '../store/destinations.js';
import { explainStoreError } from '../store/errors.js';
import { updateMessages } from '../store/outbox.js';
import { findRow, updateRow } from '../store/rows.js';
import type { OutboxRow } from '../store/tables/delivery.table.js';
import type { ReceiptRow } from '../store/tables/hand-off.table.js';
import { FAILURES_FOR_A_NOTICE, noteFailure, noteSuccess } from '../watchdog/destinations.js';
import { type Acceptance, type Delivery, type ExternalDestination, POLL_MS, type Refusal } from './destination.js';
import { externalMessageOf } from './external-message.js';
import { Pause, RateLimiter } from './pacing.js';

const GIVE_UP_AFTER_MS = 3 * DAY;
/** After a failure, the whole destination backs off for up to this long, however many messages are waiting. */
const LONGEST_BACK_OFF_MS = 10 * SECOND;
/**
 * One message's retries are at most `EARLY_RETRY_MS` apart in its first hour. That cap then grows with the message's
 * age, and reaches `LONGEST_RETRY_MS` after 20 hours.
 */
const LONGEST_RETRY_MS = 10 * MINUTE;
const EARLY_RETRY_MS = 30 * SECOND;

/**
 * The wait before a message's next try: an exponential back-off, less up to 24% of jitter. The jitter is computed from
 * the row's ID rather than at random, so that a simulation replays exactly.
 */
function retryWait({ id, attempts, created_at }: OutboxRow, now: number): number {
  const most = Math.min(Math.max(EARLY_RETRY_MS, (now - created_at) / 120), LONGEST_RETRY_MS);
  return Math.round(backOff(attempts + 1, most) * (1 - (((id + attempts) * 37) % 25) / 100));
}

/** Whether the event is a step of a page that can make the pager ring. */
function canRing(event: ExternalEvent): event is ExternalEvent & { type: 'page' } {
  return event.type === 'page' && ['trigger', 'update', 'repeat'].includes(event.step);
}

/** Whether the row would ring for a page that was acknowledged or resolved while the row waited. */
async function isObsolete(db: Db, row: OutboxRow): Promise<boolean> {
  const event = externalEventIn(row);
  if (!canRing(event)) return false;
  return ((await findRow(db, 'pages', event.page.id))?.state ?? 'open') !== 'open';
}

/** Sends the outbox's rows for one external destination: at least once, and in order for each episode or page. */
export class ExternalSender {
  readonly #sent = new RateLimiter();
  /** The wait that the destination asked for, as with Retry-After. */
  #requestedPause = new Pause(0, 0);
  /** The bot's own wait while the destination keeps failing. */
  #backOffPause = new Pause(0, 0);
  readonly #startedAt: number;
  /** Failed sends in a row. */
  #failures = 0;
  /** Set by a `gone` refusal, and cleared only by a restart. */
  #isStopped = false;
  /**
   * The write that records the last outcome, until it succeeds. Nothing more is sent meanwhile: otherwise a full disk
   * would make the bot send the same message again and again.
   */
  #pendingWrite: ((trx: Db) => Promise<void>) | null = null;

  constructor(
    private readonly delivery: Delivery,
    private readonly external: ExternalDestination,
  ) {
    this.#startedAt = delivery.clock.now();
  }

  /** Handles at most one message. Returns the milliseconds to wait before the next step. */
  async step(): Promise<number> {
    const { db, clock, mayAct } = this.delivery;
    await this.#flushPendingWrite();
    const now = clock.now();
    const waitMs = Math.max(this.#requestedPause.left(now), this.#sent.waitFor(this.external.mostAMinute, now));
    if (waitMs > 0) return waitMs;
    const row = await nextToSend(db, this.external.name, now);
    if (!row || !mayAct()) return POLL_MS;
    // A new work order skips the back-off, because a receiver may refuse every other type and still take work orders.
    const isNewOrder = row.attempts === 0 && externalEventIn(row).type === 'work order';
    if (this.#backOffPause.left(now) > 0 && !isNewOrder) return Math.min(this.#backOffPause.left(now), POLL_MS);
    // After downtime, an old message still gets one try, unless the destination is already failing.
    if (now - row.created_at > GIVE_UP_AFTER_MS && (row.attempts > 0 || this.#failures > 0))
      this.#pendingWrite = (trx) => this.#giveUp(trx, row, row.error);
    else if (this.#isStopped) return POLL_MS;
    else if (await isObsolete(db, row)) this.#pendingWrite = (trx) => this.#withdraw(trx, row);
    else await this.#send(row);
    await this.#flushPendingWrite();
    this.delivery.wake();
    return 0;
  }

  async #flushPendingWrite(): Promise<void> {
    if (this.#pendingWrite) await write(this.delivery.db, this.#pendingWrite);
    this.#pendingWrite = null;
  }

  /**
   * Sends one message. Each recipient has its own row, and all the rows that are due for the message are sent together.
   */
  async #send(first: OutboxRow): Promise<void> {
    const { db, clock, settings, destination: chat } = this.delivery;
    const sentAt = clock.now();
    this.#sent.record(sentAt);
    const rows = externalEventIn(first).recipient === undefined ? [first] : await sendableWith(db, first, sentAt);
    const recipients = rows.flatMap((row) => externalEventIn(row).recipient ?? []);
    const outcome = await externalMessageOf({ db, settings, now: sentAt, zone: settings.zone }, chat, first)
      .then((message) => this.external.post({ ...message, recipients: recipients.length > 0 ? recipients : undefined }))
      .catch(
        (error: unknown): Refusal => ({
          kind: 'unknown',
          code: 'unreadable',
          advice: explainStoreError(error),
          waitMs: 0,
        }),
      );
    const now = clock.now();
    if ('advice' in outcome) {
      this.#isStopped = outcome.kind === 'gone';
      this.#requestedPause = new Pause(now, outcome.waitMs);
      this.#backOffPause = new Pause(now, backOff(++this.#failures, LONGEST_BACK_OFF_MS));
    } else this.#failures = 0;
    this.#pendingWrite = async (trx) => {
      const refusalOf = (row: OutboxRow): Refusal | undefined =>
        'advice' in outcome ? outcome : outcome.refused?.[externalEventIn(row).recipient ?? ''];
      for (const row of rows.filter((one) => !refusalOf(one)))
        await this.#recordAccepted(trx, row, outcome as Acceptance, sentAt);
      const refused = rows.filter(refusalOf);
      for (const row of refused) await this.#recordRefused(trx, row, refusalOf(row) as Refusal, sentAt);
      await this.#recordHealth(trx, refused[0], refused[0] && refusalOf(refused[0]));
    };
  }

  /**
   * Records the destination's success or failure. A failure that retries are unlikely to mend opens a notice at once.
   */
  async #recordHealth(trx: Db, row: OutboxRow | undefined, refusal: Refusal | undefined): Promise<void> {
    const { clock, logger, scrub, destination: chat } = this.delivery;
    const { name } = this.external;
    if (!row || !refusal) return noteSuccess(trx, clock.now(), name);
    const { kind, advice, isSerious = false } = refusal;
    logger.warn({ destination: name }, scrub(advice));
    const isLasting = isSerious || kind === 'payload' || kind === 'gone' || row.attempts + 1 >= FAILURES_FOR_A_NOTICE;
    await noteFailure(trx, clock.now(), chat.routing.defaultChannel, name, scrub(advice), isLasting);
  }

  /** Updates the message's receipt, if it has one. Only a page's trigger and a work order do. */
  async #updateReceipt(
    trx: Db,
    row: OutboxRow,
    state: ReceiptRow['state'],
    detail: string | null = null,
  ): Promise<void> {
    const event = externalEventIn(row);
    const tracked = receiptSubjectOf(event);
    const to = { destination: this.external.name, recipient: event.recipient };
    if (tracked) await noteReceipt(trx, this.delivery.clock.now(), tracked, to, { state, detail });
  }

  /** Sets the page's `sent_at`, after a try that reached the pager or may have. */
  async #recordTrigger(trx: Db, row: OutboxRow, sentAt: number): Promise<void> {
    const event = externalEventIn(row);
    if (!this.external.roles.includes('incidents') || !canRing(event)) return;
    await updateRow(trx, 'pages', event.page.id, { sent_at: sentAt });
  }

  async #recordAccepted(trx: Db, row: OutboxRow, { ref, workOrder }: Acceptance, sentAt: number): Promise<void> {
    const event = externalEventIn(row);
    await removeSent(trx, row);
    await this.#updateReceipt(trx, row, 'accepted');
    if (ref && event.type === 'page') await updateRow(trx, 'pages', event.page.id, { pager_ref: ref });
    await this.#recordTrigger(trx, row, sentAt);
    if (workOrder && event.type === 'work order')
      await recordWorkOrder(
        trx,
        this.delivery.clock.now(),
        null,
        await requireEpisode(trx, event.episode.id),
        workOrder,
      );
  }

  async #recordRefused(trx: Db, row: OutboxRow, { kind, advice, waitMs }: Refusal, sentAt: number): Promise<void> {
    const [now, error] = [this.delivery.clock.now(), this.delivery.scrub(advice)];
    if (kind === 'payload') return this.#giveUp(trx, row, error);
    if (kind === 'unclear') await this.#recordTrigger(trx, row, sentAt);
    await updateMessages(trx, [row.id], {
      attempts: row.attempts + 1,
      error,
      due_at: now + Math.max(waitMs, retryWait(row, now)),
    });
    await this.#updateReceipt(trx, row, 'waiting', error);
  }

  /**
   * Drops an obsolete trigger, update or repeat of a page. If it is the first trigger and no try can have arrived, the
   * page's later steps are dropped too, since they would make no sense to the recipient.
   */
  async #withdraw(trx: Db, row: OutboxRow): Promise<void> {
    const event = externalEventIn(row);
    // A previous leader may have sent the row, and stopped before recording that.
    const isFromBeforeStart = row.created_at < this.#startedAt;
    const mayHaveArrived = isFromBeforeStart || (this.external.roles.includes('incidents') && row.attempts > 0);
    await removeSent(trx, row);
    await this.#updateReceipt(trx, row, 'withdrawn', isFromBeforeStart ? PERHAPS_SENT : row.error);
    if (event.type === 'page' && event.step === 'trigger' && !mayHaveArrived)
      await cancelPageUpdates(trx, event.page.id, row);
  }

  async #giveUp(trx: Db, row: OutboxRow, error: string | null): Promise<void> {
    const { clock, logger } = this.delivery;
    logger.error({ destination: this.external.name, about: row.channel }, 'A message was given up on.');
    await removeSent(trx, row);
    await this.#updateReceipt(trx, row, 'refused', error);
    const event = externalEventIn(row);
    if (event.type === 'work order') await withdrawWorkOrder(trx, clock.now(), event.episode.id);
    if (event.type !== 'page' || event.step !== 'repeat') return;
    await updateRow(trx, 'pages', event.page.id, { sent_at: clock.now() });
    // The page's original routing key may have been revoked, so queue the page again under the current key.
    if (event.page.pager_ref !== null) await pageAfresh(trx, clock.now(), event.page);
  }
}

import { requireEpisode } from '../alarms/actions/episodes.js';
import { recordWorkOrder, withdrawWorkOrder } from '../alarms/actions/repairs.js';
import { dispatchIn, type ExternalEvent, trackedBy } from '../alarms/external/events.js';
import { pageAfresh } from '../alarms/external/incidents.js';
import { leavePage } from '../alarms/external/pages.js';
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
import { type Delivery, type ExternalDestination, POLL_MS, type Receipt, type Refusal } from './destination.js';
import { parcelOf } from './external-message.js';
import { Allowance, Pause } from './pacing.js';

const GIVE_UP_AFTER_MS = 3 * DAY;
/** While it fails, the whole destination is tried at most this often, however much is waiting. */
const LONGEST_REST_MS = 10 * SECOND;
/** A message's longest wait grows with its age, from the second of these to the first. */
const LONGEST_RETRY_MS = 10 * MINUTE;
const EARLY_RETRY_MS = 30 * SECOND;

/** The jitter comes from the row's number, so that a simulation replays exactly. */
function retryWait({ id, attempts, created_at }: OutboxRow, now: number): number {
  const most = Math.min(Math.max(EARLY_RETRY_MS, (now - created_at) / 120), LONGEST_RETRY_MS);
  return Math.round(backOff(attempts + 1, most) * (1 - (((id + attempts) * 37) % 25) / 100));
}

function isCalling(dispatch: ExternalEvent): dispatch is ExternalEvent & { type: 'page' } {
  return dispatch.type === 'page' && ['trigger', 'update', 'repeat'].includes(dispatch.step);
}

/** A page that was answered, or whose trouble ended, while it waited must wake nobody. */
async function isOvertaken(db: Db, row: OutboxRow): Promise<boolean> {
  const dispatch = dispatchIn(row);
  if (!isCalling(dispatch)) return false;
  return ((await findRow(db, 'pages', dispatch.page.id))?.state ?? 'open') !== 'open';
}

/** Sends what the outbox holds for one destination besides Slack: at least once, and in order for each episode or page. */
export class ExternalSender {
  readonly #sent = new Allowance();
  /** The wait that the destination has asked for, and the one that it is given while it fails. */
  #asked = new Pause(0, 0);
  #rest = new Pause(0, 0);
  readonly #startedAt: number;
  #failures = 0;
  #isStopped = false;
  /** The last outcome, until the database has taken it. Nothing more is sent meanwhile, or a full disk would repeat it. */
  #unrecorded: ((trx: Db) => Promise<void>) | null = null;

  constructor(
    private readonly delivery: Delivery,
    private readonly outside: ExternalDestination,
  ) {
    this.#startedAt = delivery.clock.now();
  }

  async step(): Promise<number> {
    const { db, clock, mayAct } = this.delivery;
    await this.#record();
    const now = clock.now();
    const waitMs = Math.max(this.#asked.left(now), this.#sent.waitFor(this.outside.mostAMinute, now));
    if (waitMs > 0) return waitMs;
    const row = await nextToSend(db, this.outside.name, now);
    if (!row || !mayAct()) return POLL_MS;
    // A receiver may refuse all else and still take work orders.
    const isNewOrder = row.attempts === 0 && dispatchIn(row).type === 'work order';
    if (this.#rest.left(now) > 0 && !isNewOrder) return Math.min(this.#rest.left(now), POLL_MS);
    // After downtime everything is tried once, however old.
    if (now - row.created_at > GIVE_UP_AFTER_MS && (row.attempts > 0 || this.#failures > 0))
      this.#unrecorded = (trx) => this.#giveUp(trx, row, row.error);
    else if (this.#isStopped) return POLL_MS;
    else if (await isOvertaken(db, row)) this.#unrecorded = (trx) => this.#leaveOut(trx, row);
    else await this.#send(row);
    await this.#record();
    this.delivery.wake();
    return 0;
  }

  async #record(): Promise<void> {
    if (this.#unrecorded) await write(this.delivery.db, this.#unrecorded);
    this.#unrecorded = null;
  }

  /** Recipients who are waiting for the same message get it in one go. */
  async #send(first: OutboxRow): Promise<void> {
    const { db, clock, settings, destination: chat } = this.delivery;
    const sentAt = clock.now();
    this.#sent.spend(sentAt);
    const rows = dispatchIn(first).recipient === undefined ? [first] : await sendableWith(db, first, sentAt);
    const recipients = rows.flatMap((row) => dispatchIn(row).recipient ?? []);
    const outcome = await parcelOf({ db, settings, now: sentAt, zone: settings.zone }, chat, first)
      .then((parcel) => this.outside.post({ ...parcel, recipients: recipients.length > 0 ? recipients : undefined }))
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
      this.#asked = new Pause(now, outcome.waitMs);
      this.#rest = new Pause(now, backOff(++this.#failures, LONGEST_REST_MS));
    } else this.#failures = 0;
    this.#unrecorded = async (trx) => {
      const refusalOf = (row: OutboxRow): Refusal | undefined =>
        'advice' in outcome ? outcome : outcome.refused?.[dispatchIn(row).recipient ?? ''];
      for (const row of rows.filter((one) => !refusalOf(one))) await this.#taken(trx, row, outcome as Receipt, sentAt);
      const refused = rows.filter(refusalOf);
      for (const row of refused) await this.#refused(trx, row, refusalOf(row) as Refusal, sentAt);
      await this.#noteHealth(trx, refused[0], refused[0] && refusalOf(refused[0]));
    };
  }

  async #noteHealth(trx: Db, row: OutboxRow | undefined, refusal: Refusal | undefined): Promise<void> {
    const { clock, logger, scrub, destination: chat } = this.delivery;
    const { name } = this.outside;
    if (!row || !refusal) return noteSuccess(trx, clock.now(), name);
    const { kind, advice, isSerious = false } = refusal;
    logger.warn({ destination: name }, scrub(advice));
    const isLasting = isSerious || kind === 'payload' || kind === 'gone' || row.attempts + 1 >= FAILURES_FOR_A_NOTICE;
    await noteFailure(trx, clock.now(), chat.routing.defaultChannel, name, scrub(advice), isLasting);
  }

  async #note(trx: Db, row: OutboxRow, state: ReceiptRow['state'], detail: string | null = null): Promise<void> {
    const dispatch = dispatchIn(row);
    const tracked = trackedBy(dispatch);
    const to = { destination: this.outside.name, recipient: dispatch.recipient };
    if (tracked) await noteReceipt(trx, this.delivery.clock.now(), tracked, to, { state, detail });
  }

  /** For a try that has, or may have, reached the pager. */
  async #noteTrigger(trx: Db, row: OutboxRow, sentAt: number): Promise<void> {
    const dispatch = dispatchIn(row);
    if (!this.outside.roles.includes('incidents') || !isCalling(dispatch)) return;
    await updateRow(trx, 'pages', dispatch.page.id, { sent_at: sentAt });
  }

  async #taken(trx: Db, row: OutboxRow, { ref, workOrder }: Receipt, sentAt: number): Promise<void> {
    const dispatch = dispatchIn(row);
    await removeSent(trx, row);
    await this.#note(trx, row, 'accepted');
    if (ref && dispatch.type === 'page') await updateRow(trx, 'pages', dispatch.page.id, { pager_ref: ref });
    await this.#noteTrigger(trx, row, sentAt);
    if (workOrder && dispatch.type === 'work order')
      await recordWorkOrder(
        trx,
        this.delivery.clock.now(),
        null,
        await requireEpisode(trx, dispatch.episode.id),
        workOrder,
      );
  }

  async #refused(trx: Db, row: OutboxRow, { kind, advice, waitMs }: Refusal, sentAt: number): Promise<void> {
    const [now, error] = [this.delivery.clock.now(), this.delivery.scrub(advice)];
    if (kind === 'payload') return this.#giveUp(trx, row, error);
    if (kind === 'unclear') await this.#noteTrigger(trx, row, sentAt);
    await updateMessages(trx, [row.id], {
      attempts: row.attempts + 1,
      error,
      due_at: now + Math.max(waitMs, retryWait(row, now)),
    });
    await this.#note(trx, row, 'waiting', error);
  }

  /** Whoever may have had an earlier try still gets the page's end. To anyone else that would make no sense. */
  async #leaveOut(trx: Db, row: OutboxRow): Promise<void> {
    const dispatch = dispatchIn(row);
    const isInherited = row.created_at < this.#startedAt;
    const mayHaveArrived = isInherited || (this.outside.roles.includes('incidents') && row.attempts > 0);
    await removeSent(trx, row);
    await this.#note(trx, row, 'withdrawn', isInherited ? PERHAPS_SENT : row.error);
    if (dispatch.type === 'page' && dispatch.step === 'trigger' && !mayHaveArrived)
      await leavePage(trx, dispatch.page.id, row);
  }

  async #giveUp(trx: Db, row: OutboxRow, error: string | null): Promise<void> {
    const { clock, logger } = this.delivery;
    logger.error({ destination: this.outside.name, about: row.channel }, 'A message was given up on.');
    await removeSent(trx, row);
    await this.#note(trx, row, 'refused', error);
    const dispatch = dispatchIn(row);
    if (dispatch.type === 'work order') await withdrawWorkOrder(trx, clock.now(), dispatch.episode.id);
    if (dispatch.type !== 'page' || dispatch.step !== 'repeat') return;
    await updateRow(trx, 'pages', dispatch.page.id, { sent_at: clock.now() });
    // The routing key that the page began with may have been replaced.
    if (dispatch.page.pager_ref !== null) await pageAfresh(trx, clock.now(), dispatch.page);
  }
}

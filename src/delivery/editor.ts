import { SECOND } from '../runtime/clock.js';
import { write } from '../store/database.js';
import { markSent, nextWaiting, SEND_ORDER, updateMessages, type Waiting } from '../store/outbox.js';
import { isStillWanted } from './content.js';
import { type Delivery, POLL_MS, type Refusal } from './destination.js';
import { NOT_ALLOWED, prepareOrPostpone, recordFailure, TRIES_IN_VAIN } from './failures.js';
import { Allowance, Pause } from './pacing.js';

/** Slack allows about 50 edits a minute in a workspace. Lesser edits stop short of that, so a click finds room. */
const EDITS_A_MINUTE = { click: 48, state: 42, routine: 36 };
/** Past a first few, routine edits are spread over the minute instead of using it up at once. */
const ROUTINE_BURST = 12;
const ROUTINE_GAP_MS = 2 * SECOND;
const CHECK_EVERY_MS = 30 * SECOND;

/** Keeps posted messages up to date. An edit can be repeated safely, so an unclear one is simply sent again. */
export class Editor {
  readonly #edits = new Allowance();
  readonly #checks = new Map<string, { refusal: Refusal | null; fresh: Pause }>();
  #pause = new Pause(0, 0);

  constructor(private readonly delivery: Delivery) {}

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

  #waitFor(priority: number, now: number): number {
    if (priority <= SEND_ORDER.click) return this.#edits.waitFor(EDITS_A_MINUTE.click, now);
    if (priority === SEND_ORDER.state) return this.#edits.waitFor(EDITS_A_MINUTE.state, now);
    const spreadMs = Math.min(this.#edits.waitFor(ROUTINE_BURST, now), ROUTINE_GAP_MS - this.#edits.sinceLast(now));
    return Math.max(this.#edits.waitFor(EDITS_A_MINUTE.routine, now), spreadMs);
  }

  /** An edit that keeps being refused is not sent again while its channel, or the whole destination, is known to be at fault. */
  async #obstacleIn(channel: string): Promise<Refusal | null> {
    const { clock, destination } = this.delivery;
    const known = this.#checks.get(channel);
    if (known && known.fresh.left(clock.now()) > 0) return known.refusal;
    const found = await destination.check(channel);
    const mayLast = found?.kind === 'setup' ? found.code !== 'missing_scope' : found?.kind === 'channel';
    const refusal =
      mayLast && (found?.kind === 'setup' || channel === destination.routing.defaultChannel) ? found : null;
    this.#checks.set(channel, { refusal, fresh: new Pause(clock.now(), CHECK_EVERY_MS) });
    return refusal;
  }

  async #edit(row: Waiting): Promise<void> {
    const { db, clock, destination } = this.delivery;
    const obstacle = row.attempts >= TRIES_IN_VAIN ? await this.#obstacleIn(row.channel) : null;
    if (obstacle) {
      const wait = { due_at: clock.now() + CHECK_EVERY_MS, error: this.delivery.scrub(obstacle.advice) };
      return write(db, (trx) => updateMessages(trx, [row.id], wait));
    }
    const message = await prepareOrPostpone(this.delivery, row);
    const ts = row.ts as string;
    if (!this.delivery.mayAct()) return;
    const refusal = await destination.edit(ts, message);
    this.#edits.spend(clock.now());
    if (refusal === null) {
      await write(db, (trx) => markSent(trx, row, ts, row.version, clock.now()));
      return;
    }
    this.#pause = new Pause(clock.now(), refusal.waitMs);
    await recordFailure(this.delivery, row, refusal, isStillWanted(message.content));
    this.delivery.wake();
  }
}

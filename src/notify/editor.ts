import { SECOND } from '../runtime/clock.js';
import { atPlainness } from '../slack/messages/plain.js';
import { refusalOf } from '../slack/refusals.js';
import { write } from '../store/database.js';
import { markSent, nextWaiting, PRIORITY } from '../store/outbox.js';
import type { OutboxRow } from '../store/tables/delivery.table.js';
import { AS_TEXT, type Delivery, drawingFor, POLL_MS } from './delivery.js';
import { Allowance } from './pacing.js';
import { NOT_ALLOWED, recordSetback, renderOrPostpone } from './setbacks.js';

/** Slack allows about 50 edits a minute in a workspace. Lesser edits stop short of that, so a click finds room. */
const EDITS_A_MINUTE = { click: 48, state: 42, routine: 36 };
/** Past a first few, routine edits are spread over the minute instead of using it up at once. */
const ROUTINE_BURST = 12;
const ROUTINE_GAP_MS = 2 * SECOND;

/** Keeps posted messages up to date. An edit can be repeated safely, so an unclear one is simply sent again. */
export class Editor {
  readonly #edits = new Allowance();
  #pausedUntil = 0;

  constructor(private readonly delivery: Delivery) {}

  async step(): Promise<number> {
    const { db, clock, workspace } = this.delivery;
    if (!workspace.isSettled || !this.delivery.mayAct()) return POLL_MS;
    const now = clock.now();
    if (now < this.#pausedUntil) return this.#pausedUntil - now;
    const row = await nextWaiting(db, 'edit', now);
    if (!row) return POLL_MS;
    const waitMs = this.#waitFor(row.priority, now);
    if (waitMs > 0) return Math.min(waitMs, POLL_MS);
    if (workspace.isAllowed(row.channel)) await this.#edit(row);
    else await recordSetback(this.delivery, row, NOT_ALLOWED, true);
    return 0;
  }

  #waitFor(priority: number, now: number): number {
    if (priority <= PRIORITY.click) return this.#edits.waitFor(EDITS_A_MINUTE.click, now);
    if (priority === PRIORITY.state) return this.#edits.waitFor(EDITS_A_MINUTE.state, now);
    const spreadMs = Math.min(this.#edits.waitFor(ROUTINE_BURST, now), ROUTINE_GAP_MS - this.#edits.sinceLast(now));
    return Math.max(this.#edits.waitFor(EDITS_A_MINUTE.routine, now), spreadMs);
  }

  async #edit(row: OutboxRow): Promise<void> {
    const { db, clock, workspace } = this.delivery;
    const rendered = await renderOrPostpone(this.delivery, row, drawingFor(this.delivery));
    const { text, blocks } = atPlainness(rendered.message, row.plainness);
    const ts = row.ts as string;
    if (!this.delivery.mayAct()) return;
    const refusal = await workspace.client.chat
      .update({ channel: row.channel, ts, text, blocks, ...AS_TEXT })
      .then(() => null, refusalOf);
    this.#edits.spend(clock.now());
    if (refusal === null) {
      await write(db, (trx) => markSent(trx, row, ts, row.version, clock.now()));
      return;
    }
    this.#pausedUntil = clock.now() + refusal.waitMs;
    await recordSetback(this.delivery, row, refusal, rendered.isOpen);
    this.delivery.wake();
  }
}

import { SECOND } from '../runtime/clock.js';
import { atPlainness } from '../slack/messages/plain.js';
import { refusalOf } from '../slack/refusals.js';
import { type Db, write } from '../store/database.js';
import { openNotices } from '../store/notices.js';
import { markSent, nextWaiting, resumeCards, type Waiting } from '../store/outbox.js';
import { findRow, updateRow } from '../store/rows.js';
import { relinkPredictions } from './announce-changes.js';
import { AS_TEXT, type Delivery, drawingFor, POLL_MS } from './delivery.js';
import { DELIVERY_EVENT, lookUp } from './look-up.js';
import { reviseNotice } from './notices.js';
import { Allowance } from './pacing.js';
import type { Rendered } from './render.js';
import { drop, NOT_ALLOWED, recordSetback, renderOrPostpone } from './setbacks.js';

/** Slack takes about one post a second in a channel. */
const POST_GAP_MS = SECOND;
const LOOKUPS_A_MINUTE = 45;

/** Posts what the outbox holds, most pressing first, each exactly once. */
export class Poster {
  readonly #restUntil = new Map<string, number>();
  readonly #lookups = new Allowance();
  /** The outcome of a post that the database could not record. Nothing else is posted until it has been. */
  #unrecorded: (() => Promise<void>) | null = null;

  constructor(private readonly delivery: Delivery) {}

  async step(): Promise<number> {
    const { db, clock, workspace } = this.delivery;
    await this.#record();
    if (!workspace.isSettled || !this.delivery.mayAct()) return POLL_MS;
    const now = clock.now();
    for (const [channel, until] of this.#restUntil) if (until <= now) this.#restUntil.delete(channel);
    const row = await nextWaiting(db, 'post', now, [...this.#restUntil.keys()]);
    if (!row) return Math.min(POLL_MS, ...[...this.#restUntil.values()].map((until) => until - now));
    if (!workspace.isAllowed(row.channel)) await recordSetback(this.delivery, row, NOT_ALLOWED, true);
    else if (row.parent_dropped && !row.broadcast) await write(db, (trx) => drop(trx, row, now));
    else if (row.in_doubt) await this.#lookUp(row.parent_dropped ? { ...row, parent_ts: null } : row, now);
    else await this.#post(row);
    await this.#record();
    this.delivery.wake();
    return 0;
  }

  async #record(): Promise<void> {
    await this.#unrecorded?.();
    this.#unrecorded = null;
  }

  async #lookUp(row: Waiting, now: number): Promise<void> {
    const waitMs = this.#lookups.waitFor(LOOKUPS_A_MINUTE, now);
    if (waitMs > 0) return write(this.delivery.db, (trx) => updateRow(trx, 'outbox', row.id, { due_at: now + waitMs }));
    this.#lookups.spend(now);
    await lookUp(this.delivery, row);
  }

  async #post(row: Waiting): Promise<void> {
    const { clock, workspace } = this.delivery;
    const rendered = await renderOrPostpone(this.delivery, row, drawingFor(this.delivery));
    const { text, blocks } = atPlainness(rendered.message, row.plainness);
    const thread_ts = row.parent_dropped ? null : row.parent_ts;
    const place = thread_ts === null ? {} : row.broadcast ? { thread_ts, reply_broadcast: true } : { thread_ts };
    const metadata = { event_type: DELIVERY_EVENT, event_payload: { id: row.delivery_id } };
    if (!this.delivery.mayAct()) return;
    const startedAt = clock.now();
    let pauseMs = 0;
    try {
      const posted = await workspace.client.chat.postMessage({
        channel: row.channel,
        text,
        blocks,
        metadata,
        ...AS_TEXT,
        ...place,
      });
      if (!posted.ts) throw new Error('its reply named no message');
      const { ts, channel = row.channel } = posted;
      this.#unrecorded = () => this.#recordPost(row, rendered, ts, channel);
      this.delivery.onDelivered(clock.now() - row.created_at);
    } catch (error) {
      const refusal = refusalOf(error);
      pauseMs = refusal.waitMs;
      this.#unrecorded = () => recordSetback(this.delivery, row, refusal, true);
    }
    // From the reply, so that two posts cannot arrive too close; but a slow reply must not stretch a flood.
    const nextPostAt = Math.min(clock.now() + POST_GAP_MS, startedAt + POST_GAP_MS * 1.1);
    this.#restUntil.set(row.channel, Math.max(nextPostAt, clock.now() + pauseMs));
  }

  async #recordPost(row: Waiting, rendered: Rendered, ts: string, channel: string): Promise<void> {
    const { db, clock, workspace, logger } = this.delivery;
    if (row.channel.startsWith('#') && channel !== row.channel) await workspace.adopt(row.channel, channel);
    const isFirst = await write(db, async (trx) => {
      const now = clock.now();
      if (!(await markSent(trx, row, ts, row.version, now))) return false;
      await this.#afterPost(trx, row, rendered, now);
      return true;
    });
    if (isFirst) return;
    // This replica froze between its last check and its post, and another posted the message meanwhile.
    await workspace.client.chat
      .delete({ channel, ts })
      .catch((error) => logger.warn(`Cannot remove a doubled post. ${refusalOf(error).advice}`));
  }

  async #afterPost(trx: Db, row: Waiting, { lastMemberId, alertNodeId }: Rendered, now: number): Promise<void> {
    if (alertNodeId !== undefined) await relinkPredictions(trx, [alertNodeId], now);
    const gathering = lastMemberId === undefined ? undefined : await findRow(trx, 'gatherings', row.subject_id ?? 0);
    if (gathering) {
      await updateRow(trx, 'gatherings', gathering.id, {
        told_through: Math.max(gathering.told_through, lastMemberId ?? 0),
      });
    }
    for (const notice of await openNotices(trx, 'channel')) {
      if (notice.subject !== row.channel) continue;
      await reviseNotice(trx, now, notice, { resolved_at: now });
      await resumeCards(trx, row.channel, now);
    }
  }
}

import { ApiError } from '../analyticsos/http.js';
import { MINUTE, SECOND } from '../runtime/clock.js';
import type { Logger, Scrub } from '../runtime/logger.js';
import { backOff, Loop } from '../runtime/loop.js';
import { write } from '../store/database.js';
import { explainStoreError } from '../store/errors.js';
import { updateRow } from '../store/rows.js';
import { addRefetch, refetchesFor, updateSyncState } from '../store/sync-state.js';
import type { SyncState } from '../store/tables/sync.table.js';
import { type Plan, type Progress, planCatchUp, planLive } from './fetch-plans.js';
import { prepareSyncState } from './prepare-state.js';
import type { Tally } from './tally.js';
import { type Fetching, fetchWindow, setWindowAside } from './window-fetcher.js';
import { halveWindow, NARROWEST_WINDOW_MS, SWEEP_SPAN_MS } from './windows.js';

export interface SyncObserver {
  stored?(tally: Tally, plan: Plan, state: SyncState): void;
  /** A sync has reached the present, or has been given up until the next. */
  finished?(error: string | null): void;
  catchUpFailed?(error: string): void;
  /** Nothing is left to do until the next sync is asked for. */
  idle?(): void;
}

export interface Syncing extends Fetching {
  logger: Logger;
  scrub: Scrub;
  backfillMs: number;
  observer: SyncObserver;
}

const ATTEMPTS = 3;
const SWEEP_EVERY_MS = 30 * MINUTE;
const SWEEP_EVERY_SYNCS = 30;
/** A longer Retry-After fails this sync, so that the watchdog can count it, and holds the next ones back. */
const LONGEST_PAUSE_IN_A_SYNC_MS = MINUTE;
const FOREVER = Number.POSITIVE_INFINITY;

/** Attempts at one kind of work. After the last, the work waits for the next scheduled sync. */
interface Attempts {
  count: number;
  retryAt: number;
}

/** Syncs one user, one request at a time: a live sync when it is asked for, and catching up in between. */
export class UserSync {
  readonly loop: Loop;
  #isWanted = false;
  #progress: Progress = { wasRefused: false };
  #live: Attempts = { count: 0, retryAt: 0 };
  #catchUp: Attempts = { count: 0, retryAt: 0 };
  #catchUpWasRefused = false;
  /** Gives the backfill a turn between syncs, however short the schedule. */
  #isCatchUpsTurn = false;
  #syncsSinceSweep = 0;
  #isStopping = false;

  constructor(
    private readonly user: string,
    private readonly syncing: Syncing,
  ) {
    this.loop = new Loop(
      syncing.clock,
      () => this.#step(),
      (error) => this.#storeFailed(error),
    );
  }

  request(): void {
    this.#isWanted = true;
    if (this.#catchUp.retryAt === FOREVER) this.#catchUp = { count: 0, retryAt: 0 };
    this.loop.wake();
  }

  stop(): Promise<void> {
    this.#isStopping = true;
    return this.loop.stop();
  }

  async #step(): Promise<number> {
    const { db, clock, observer, backfillMs } = this.syncing;
    const state = await prepareSyncState(db, this.user, clock.now(), backfillMs);
    const now = clock.now();
    if (state.not_before > now) {
      const isLong = state.not_before - now > LONGEST_PAUSE_IN_A_SYNC_MS;
      if (!isLong) return state.not_before - now;
      if (this.#isWanted) await this.#giveUp(state, state.error ?? 'AnalyticsOS has asked for a pause (Retry-After).');
      observer.idle?.();
      return state.not_before - now;
    }
    const isLiveDue = this.#isWanted && now >= this.#live.retryAt;
    const mayCatchUp = now >= this.#catchUp.retryAt && state.failures === 0 && this.#live.count === 0;
    const catchUp = mayCatchUp && (this.#isCatchUpsTurn || !isLiveDue) ? await planCatchUp(db, state, now) : null;
    this.#isCatchUpsTurn = false;
    if (catchUp) await this.#catchUpOn(state, catchUp);
    else if (isLiveDue) await this.#syncLive(state, now);
    else if (this.#isWanted) return this.#live.retryAt - now;
    else if (this.#catchUp.retryAt > now && this.#catchUp.retryAt !== FOREVER) return this.#catchUp.retryAt - now;
    else {
      this.#catchUpWasRefused = false;
      observer.idle?.();
      return FOREVER;
    }
    return 0;
  }

  async #syncLive(state: SyncState, now: number): Promise<void> {
    const plan = await planLive(this.syncing.db, state, this.#progress, now);
    const outcome = await this.#fetch(state, plan, this.#progress.wasRefused);
    if (outcome === 'stored') {
      this.#live = { count: 0, retryAt: 0 };
      this.#progress.from = plan.to;
      if (!plan.reachesPresent) return;
      this.#progress = { wasRefused: false };
      this.#isWanted = false;
      this.#isCatchUpsTurn = true;
      this.syncing.observer.finished?.(null);
      if (state.succeeded_at !== null) await this.#sweepIfDue(state, now);
    } else if (outcome === 'narrowed') {
      this.#progress.wasRefused = true;
    } else if (outcome !== 'stopped') {
      if (outcome.remedy === 'size' && state.succeeded_at !== null) this.#progress.from = plan.to;
      if (!this.#willRetry(this.#live, outcome)) await this.#giveUp(state, outcome.message);
    }
  }

  async #catchUpOn(state: SyncState, plan: Plan): Promise<void> {
    const { db, clock, logger, observer } = this.syncing;
    const outcome = await this.#fetch(state, plan, this.#catchUpWasRefused);
    if (outcome === 'stored') this.#catchUp = { count: 0, retryAt: 0 };
    else if (outcome === 'narrowed') this.#catchUpWasRefused = true;
    else if (outcome !== 'stopped' && !this.#willRetry(this.#catchUp, outcome)) {
      this.#catchUp.retryAt = FOREVER;
      logger.warn({ user: this.user }, `Catching up failed: ${outcome.message}`);
      await write(db, async (trx) => {
        await updateSyncState(trx, this.user, { catch_up_error: outcome.message });
        // To the back of the queue, so that one bad period does not hold up the others.
        if (plan.refetch) await updateRow(trx, 'refetches', plan.refetch.id, { due_at: clock.now() + SECOND });
      });
      observer.catchUpFailed?.(outcome.message);
    }
  }

  async #fetch(
    state: SyncState,
    plan: Plan,
    wasRefused: boolean,
  ): Promise<'stored' | 'narrowed' | 'stopped' | ApiError> {
    const { db, clock, logger, scrub, observer } = this.syncing;
    try {
      const tally = await fetchWindow(this.syncing, state, plan, wasRefused);
      observer.stored?.(tally, plan, state);
      return 'stored';
    } catch (error) {
      if (this.#isStopping) return 'stopped';
      if (!(error instanceof ApiError)) {
        return new ApiError(`Results could not be stored. ${scrub(explainStoreError(error))}`, 'retry');
      }
      const failure = new ApiError(scrub(error.message), error.remedy, error.retryAfterMs);
      logger.info({ user: this.user }, failure.message);
      const spanMs = plan.to - plan.from;
      if ((failure.remedy === 'size' || failure.remedy === 'timeout') && spanMs > NARROWEST_WINDOW_MS) {
        const window_ms = Math.min(halveWindow(spanMs), state.window_ms);
        await write(db, (trx) => updateSyncState(trx, this.user, { window_ms }));
        return 'narrowed';
      }
      if (failure.remedy === 'size') await setWindowAside(this.syncing, state, plan, failure.message);
      const not_before = clock.now() + failure.retryAfterMs;
      if (failure.retryAfterMs > 0) await write(db, (trx) => updateSyncState(trx, this.user, { not_before }));
      return failure;
    }
  }

  #willRetry(attempts: Attempts, { remedy, retryAfterMs }: ApiError): boolean {
    attempts.count++;
    attempts.retryAt = this.syncing.clock.now() + backOff(attempts.count, MINUTE) / 2;
    return attempts.count < ATTEMPTS && remedy !== 'person' && retryAfterMs <= LONGEST_PAUSE_IN_A_SYNC_MS;
  }

  async #giveUp(state: SyncState, error: string): Promise<void> {
    const { db, clock, logger, observer } = this.syncing;
    this.#isWanted = false;
    this.#live = { count: 0, retryAt: 0 };
    logger.error({ user: this.user }, `Sync failed: ${error}`);
    const failure = { error, failures: state.failures + 1, failing_since: state.failing_since ?? clock.now() };
    try {
      await write(db, (trx) => updateSyncState(trx, this.user, failure));
    } finally {
      observer.finished?.(error);
    }
  }

  #storeFailed(error: unknown): void {
    const { logger, scrub, observer } = this.syncing;
    const cause = scrub(explainStoreError(error));
    logger.error({ user: this.user }, `Sync failed: ${cause}`);
    observer.catchUpFailed?.(cause);
    observer.idle?.();
  }

  async #sweepIfDue(state: SyncState, now: number): Promise<void> {
    if (++this.#syncsSinceSweep < SWEEP_EVERY_SYNCS && now - state.swept_at < SWEEP_EVERY_MS) return;
    this.#syncsSinceSweep = 0;
    // It reaches back from the last sweep, so downtime leaves no hour unswept.
    const from_at = Math.max(Math.min(state.swept_at, now) - SWEEP_SPAN_MS, state.history_from);
    await write(this.syncing.db, async (trx) => {
      const isBehind = (await refetchesFor(trx, this.user)).some(
        (other) => other.due_at <= now && other.to_at - other.from_at > SWEEP_SPAN_MS / 2,
      );
      if (isBehind) return;
      await addRefetch(trx, {
        user_id: this.user,
        from_at,
        to_at: Math.min(now, state.checked_to),
        due_at: now,
        is_history: 0,
      });
      await updateSyncState(trx, this.user, { swept_at: now });
    });
  }
}

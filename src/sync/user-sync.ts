import { ApiError } from '../analyticsos/http.js';
import { SECOND } from '../runtime/clock.js';
import type { Logger, Scrub } from '../runtime/logger.js';
import { Loop } from '../runtime/loop.js';
import { write } from '../store/database.js';
import { explainStoreError, isStorageFault } from '../store/errors.js';
import { changeOwed, findSyncState, updateSyncState } from '../store/sync-state.js';
import type { SyncState } from '../store/tables/sync.table.js';
import { setAside } from './bookkeeping.js';
import { LONGEST_WAIT_MS, readBooks } from './books.js';
import { takeOnDebts } from './debts.js';
import * as planner from './planner.js';
import { prepareSyncState } from './prepare-state.js';
import { Probes } from './probes.js';
import type { Tally } from './tally.js';
import { completeWindow, type Fetching, fetchWindow } from './window-fetcher.js';
import { halveWindow, widthFor } from './windows.js';

export interface SyncObserver {
  stored?(tally: Tally, window: planner.Window, state: SyncState): void;
  /** A sync has reached the present, or has been given up until the next. */
  finished?(error: string | null): void;
  catchUpFailed?(error: string): void;
  /** A minute has been set aside, or has failed again. */
  setAside?(error: string): void;
  /** The database has taken a write for this kind of work, or has refused it for this reason. */
  storing?(work: 'live' | 'catchUp', fault: string | null): void;
  /** Nothing is left to do until the next sync is asked for. */
  idle?(): void;
}

/** The fault is the database's, not the API's. */
class StoreError extends ApiError {
  constructor(cause: string) {
    super(`Results could not be stored. ${cause}`, 'retry');
  }
}

export interface Syncing extends Fetching {
  logger: Logger;
  scrub: Scrub;
  backfillMs: number;
  retentionMs: number;
  stopping: AbortSignal;
  observer: SyncObserver;
}

/** Syncs one user, one request at a time, doing what the planner says. */
export class UserSync {
  readonly loop: Loop;
  readonly #probes = new Probes();
  #progress = planner.NO_PROGRESS;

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
    this.#progress = planner.afterRequest(this.#progress);
    this.loop.wake();
  }

  async #step(): Promise<number> {
    const { db, clock, observer, backfillMs } = this.syncing;
    const state = await prepareSyncState(db, this.user, clock.now(), backfillMs);
    const step = planner.nextStep(await readBooks(db, state, clock.now()), this.#progress, clock.now());
    if (step.do === 'fetch') await this.#fetch(state, step.window);
    else if (step.do === 'check') await this.#check(state, step);
    else if (step.do === 'give up') await this.#giveUpSync(state, new ApiError(step.error, 'retry'));
    else if (step.isIdle) {
      this.#progress = planner.afterIdling(this.#progress);
      observer.idle?.();
    }
    return step.do === 'wait' ? step.ms : 0;
  }

  async #fetch(state: SyncState, window: planner.Window): Promise<void> {
    const { db, clock, logger, observer, stopping } = this.syncing;
    const lane = planner.laneOf(window);
    const outcome = await fetchWindow(this.syncing, this.#probes, state, window, this.#progress[lane].wasRefused).catch(
      (error) => this.#asApiError(error, lane),
    );
    if (outcome === 'wrong time' || stopping.aborted) return;
    if (!(outcome instanceof ApiError)) {
      observer.storing?.(lane, null);
      observer.stored?.(outcome.tally, window, state);
      return this.#moveOn(window, outcome.isFinished, false);
    }
    logger.info({ user: this.user }, outcome.message);
    const not_before = clock.now() + outcome.retryAfterMs;
    if (outcome.retryAfterMs > 0) await write(db, (trx) => updateSyncState(trx, this.user, { not_before }));
    await this.#remedy(state, window, outcome, planner.afterFailure(this.#progress, window, outcome, clock.now()));
  }

  #asApiError(error: unknown, lane: 'live' | 'catchUp'): ApiError {
    const { scrub, observer } = this.syncing;
    if (error instanceof ApiError) return Object.assign(error, { message: scrub(error.message) });
    const cause = scrub(explainStoreError(error));
    if (isStorageFault(error)) observer.storing?.(lane, cause);
    return new StoreError(cause);
  }

  async #check(state: SyncState, { window, bounds, error }: planner.Step & { do: 'check' }): Promise<void> {
    const { client, clock, stopping } = this.syncing;
    const answers = await client.results(this.user, bounds.from, bounds.to).then(
      () => true,
      () => false,
    );
    if (stopping.aborted) return;
    await this.#remedy(
      state,
      window,
      error,
      answers ? planner.afterCheck(this.#progress, window, clock.now()) : [this.#progress, 'give up'],
    );
  }

  async #remedy(
    state: SyncState,
    window: planner.Window,
    error: ApiError,
    [progress, remedy]: [planner.Progress, planner.Remedy],
  ): Promise<void> {
    const { db, clock } = this.syncing;
    const { message } = error;
    this.#progress = progress;
    if (remedy === 'narrow') {
      const column = widthFor(window.asks);
      const width = Math.min(halveWindow(window.to - window.from), state[column]);
      await write(db, (trx) => updateSyncState(trx, this.user, { [column]: width }));
    } else if (remedy === 'set aside') {
      const isRetry = window.owed?.reason === 'set aside';
      const isFinished = await write(db, async (trx) => {
        await setAside(trx, this.user, window, message, clock.now());
        // The first sync has nowhere to move on to: it tries the window before this one.
        return !isRetry && window.kind !== 'first' && completeWindow(trx, clock, state, window, clock.now());
      });
      this.syncing.observer.setAside?.(message);
      if (!isRetry) await this.#moveOn(window, isFinished, true);
    } else if (remedy === 'give up') {
      await (planner.laneOf(window) === 'live'
        ? this.#giveUpSync(state, error)
        : this.#giveUpCatchingUp(window, message));
    }
  }

  async #moveOn(window: planner.Window, isFinished: boolean, wasSetAside: boolean): Promise<void> {
    const liveFrom = this.#progress.covered?.from ?? window.from;
    this.#progress = planner.afterWindow(this.#progress, window, isFinished, wasSetAside);
    if (!isFinished) return;
    // The first sync is followed by a live one, which reaches as far ahead as any source's clock is.
    if (window.kind === 'first') this.#progress = planner.afterRequest(this.#progress);
    else await this.#takeOnDebts(liveFrom);
    this.syncing.observer.finished?.(null);
  }

  async #takeOnDebts(liveFrom: number): Promise<void> {
    const { db, clock, backfillMs, retentionMs } = this.syncing;
    const now = clock.now();
    const books = await readBooks(db, (await findSyncState(db, this.user)) as SyncState, now);
    const keptFrom = Math.max(
      books.state.history_from,
      now - Math.min(Math.max(backfillMs, LONGEST_WAIT_MS), retentionMs),
    );
    const { syncsSinceSweep } = this.#progress;
    const isSweeping = await takeOnDebts(db, { ...books, liveFrom, syncsSinceSweep, keptFrom, now });
    if (isSweeping) this.#progress = { ...this.#progress, syncsSinceSweep: 0 };
  }

  async #giveUpSync(state: SyncState, cause: ApiError): Promise<void> {
    const { db, clock, logger, observer } = this.syncing;
    const error = cause.message;
    this.#progress = planner.afterGivingUp(this.#progress, 'live');
    logger.error({ user: this.user }, `Sync failed: ${error}`);
    const failure = { error, failures: state.failures + 1, failing_since: state.failing_since ?? clock.now() };
    try {
      await write(db, (trx) => updateSyncState(trx, this.user, failure));
      // The database takes writes again, so an earlier fault of its own must not hide this one.
      if (!(cause instanceof StoreError))
        for (const work of ['live', 'catchUp'] as const) observer.storing?.(work, null);
    } finally {
      observer.finished?.(error);
    }
  }

  async #giveUpCatchingUp({ owed }: planner.Window, error: string): Promise<void> {
    const { db, clock, logger, observer } = this.syncing;
    this.#progress = planner.afterGivingUp(this.#progress, 'catchUp');
    logger.warn({ user: this.user }, `Catching up failed: ${error}`);
    await write(db, async (trx) => {
      await updateSyncState(trx, this.user, { catch_up_error: error });
      // To the back of the queue, so that one bad period does not hold up the others.
      if (owed) await changeOwed(trx, owed, { due_at: clock.now() + SECOND });
    });
    observer.catchUpFailed?.(error);
  }

  #storeFailed(error: unknown): void {
    const { logger, observer } = this.syncing;
    const { message } = this.#asApiError(error, 'live');
    logger.error({ user: this.user }, `Sync failed: ${message}`);
    observer.catchUpFailed?.(message);
    observer.idle?.();
  }
}

import { ApiError } from '../analyticsos/http.js';
import { SECOND } from '../runtime/clock.js';
import type { Logger, Scrub } from '../runtime/logger.js';
import { Loop } from '../runtime/loop.js';
import { write } from '../store/database.js';
import { explainStoreError, isStorageFault } from '../store/errors.js';
import { changeRefetch, findSyncState, updateSyncState } from '../store/sync-state.js';
import type { SyncState } from '../store/tables/sync.table.js';
import type { IngestCounts } from './ingest-counts.js';
import * as planner from './planner.js';
import { prepareSyncState } from './prepare-state.js';
import { Probes } from './probes.js';
import { setMinuteAside } from './record-progress.js';
import { scheduleRefetches } from './schedule-refetches.js';
import { LONGEST_LOOK_BACK_MS, readSyncSnapshot } from './snapshot.js';
import { completeWindow, type FetchContext, fetchWindow } from './window-fetcher.js';
import { halveWindow, widthColumnFor } from './windows.js';

export interface SyncObserver {
  stored?(counts: IngestCounts, window: planner.Window, state: SyncState): void;
  /** A live sync has reached the present (`error` is null), or has been given up until the next is requested. */
  finished?(error: string | null): void;
  catchUpFailed?(error: string): void;
  /** A minute has been set aside, or has failed again. */
  setAside?(error: string): void;
  /** The database has accepted a write from this lane (`fault` is null), or has refused one. */
  storing?(work: 'live' | 'catchUp', fault: string | null): void;
  /** Nothing is left to do until the next sync is asked for. */
  idle?(): void;
}

/** A database failure, wrapped as an ApiError so that the planner retries it in the same way. */
class StoreError extends ApiError {
  constructor(cause: string) {
    super(`Results could not be stored. ${cause}`, 'retry');
  }
}

interface SyncContext extends FetchContext {
  logger: Logger;
  scrub: Scrub;
  backfillMs: number;
  retentionMs: number;
  stopping: AbortSignal;
  observer: SyncObserver;
}

/** Syncs one user by carrying out the planner's steps. A user's requests never overlap. */
export class UserSync {
  readonly loop: Loop;
  readonly #probes = new Probes();
  #progress = planner.NO_PROGRESS;

  constructor(
    private readonly user: string,
    private readonly context: SyncContext,
  ) {
    this.loop = new Loop(
      context.clock,
      () => this.#step(),
      (error) => this.#storeFailed(error),
    );
  }

  /** Requests a live sync. */
  request(): void {
    this.#progress = planner.afterSyncRequested(this.#progress);
    this.loop.wake();
  }

  async #step(): Promise<number> {
    const { db, clock, observer, backfillMs } = this.context;
    const state = await prepareSyncState(db, this.user, clock.now(), backfillMs);
    const step = planner.nextStep(await readSyncSnapshot(db, state, clock.now()), this.#progress, clock.now());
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
    const { db, clock, logger, observer, stopping } = this.context;
    const lane = planner.laneOf(window);
    const result = await fetchWindow(this.context, this.#probes, state, window, this.#progress[lane].wasTooLarge).catch(
      (error) => this.#asApiError(error, lane),
    );
    if (result === 'wrong time' || stopping.aborted) return;
    if (!(result instanceof ApiError)) {
      observer.storing?.(lane, null);
      observer.stored?.(result.counts, window, state);
      return this.#finishWindow(window, result.isFinished, false);
    }
    logger.info({ user: this.user }, result.message);
    const not_before = clock.now() + result.retryAfterMs;
    if (result.retryAfterMs > 0) await write(db, (trx) => updateSyncState(trx, this.user, { not_before }));
    await this.#handleFailure(state, window, result, planner.afterFailure(this.#progress, window, result, clock.now()));
  }

  #asApiError(error: unknown, lane: 'live' | 'catchUp'): ApiError {
    const { scrub, observer } = this.context;
    if (error instanceof ApiError) return Object.assign(error, { message: scrub(error.message) });
    const cause = scrub(explainStoreError(error));
    if (isStorageFault(error)) observer.storing?.(lane, cause);
    return new StoreError(cause);
  }

  /** Asks for an empty minute in the future, to tell a failing window from a failing API. */
  async #check(state: SyncState, { window, bounds, error }: planner.SyncStep & { do: 'check' }): Promise<void> {
    const { client, clock, stopping } = this.context;
    const isApiUp = await client.results(this.user, bounds.from, bounds.to).then(
      () => true,
      () => false,
    );
    if (stopping.aborted) return;
    await this.#handleFailure(
      state,
      window,
      error,
      isApiUp ? planner.afterCheck(this.#progress, window, clock.now()) : [this.#progress, 'give up'],
    );
  }

  async #handleFailure(
    state: SyncState,
    window: planner.Window,
    error: ApiError,
    [progress, action]: [planner.Progress, planner.FailureAction],
  ): Promise<void> {
    const { db, clock } = this.context;
    const { message } = error;
    this.#progress = progress;
    if (action === 'narrow') {
      const column = widthColumnFor(window.asks);
      const width = Math.min(halveWindow(window.to - window.from), state[column]);
      await write(db, (trx) => updateSyncState(trx, this.user, { [column]: width }));
    } else if (action === 'set aside') {
      const isRetry = window.refetch?.reason === 'set aside';
      const isFinished = await write(db, async (trx) => {
        await setMinuteAside(trx, this.user, window, message, clock.now());
        // A first sync is not complete until it has stored a window, so it goes on to the window before this one.
        return !isRetry && window.kind !== 'first' && completeWindow(trx, clock, state, window, clock.now());
      });
      this.context.observer.setAside?.(message);
      if (!isRetry) await this.#finishWindow(window, isFinished, true);
    } else if (action === 'give up') {
      await (planner.laneOf(window) === 'live'
        ? this.#giveUpSync(state, error)
        : this.#giveUpCatchingUp(window, message));
    }
  }

  async #finishWindow(window: planner.Window, isFinished: boolean, wasSetAside: boolean): Promise<void> {
    const liveFrom = this.#progress.covered?.from ?? window.from;
    this.#progress = planner.afterWindow(this.#progress, window, isFinished, wasSetAside);
    if (!isFinished) return;
    // A live sync follows the first at once, because only a live sync covers the sources whose clocks are ahead.
    if (window.kind === 'first') this.#progress = planner.afterSyncRequested(this.#progress);
    else await this.#scheduleRefetches(liveFrom);
    this.context.observer.finished?.(null);
  }

  async #scheduleRefetches(liveFrom: number): Promise<void> {
    const { db, clock, backfillMs, retentionMs } = this.context;
    const now = clock.now();
    const snapshot = await readSyncSnapshot(db, (await findSyncState(db, this.user)) as SyncState, now);
    const keptFrom = Math.max(
      snapshot.state.history_from,
      now - Math.min(Math.max(backfillMs, LONGEST_LOOK_BACK_MS), retentionMs),
    );
    const { syncsSinceSweep } = this.#progress;
    const isSweeping = await scheduleRefetches(db, { ...snapshot, liveFrom, syncsSinceSweep, keptFrom, now });
    if (isSweeping) this.#progress = { ...this.#progress, syncsSinceSweep: 0 };
  }

  async #giveUpSync(state: SyncState, cause: ApiError): Promise<void> {
    const { db, clock, logger, observer } = this.context;
    const error = cause.message;
    this.#progress = planner.afterGivingUp(this.#progress, 'live');
    logger.error({ user: this.user }, `Sync failed: ${error}`);
    const failure = { error, failures: state.failures + 1, failing_since: state.failing_since ?? clock.now() };
    try {
      await write(db, (trx) => updateSyncState(trx, this.user, failure));
      // That write succeeded, so clear any earlier storage fault, which would hide this API error.
      if (!(cause instanceof StoreError))
        for (const work of ['live', 'catchUp'] as const) observer.storing?.(work, null);
    } finally {
      observer.finished?.(error);
    }
  }

  async #giveUpCatchingUp({ refetch }: planner.Window, error: string): Promise<void> {
    const { db, clock, logger, observer } = this.context;
    this.#progress = planner.afterGivingUp(this.#progress, 'catchUp');
    logger.warn({ user: this.user }, `Catching up failed: ${error}`);
    await write(db, async (trx) => {
      await updateSyncState(trx, this.user, { catch_up_error: error });
      // Move the refetch to the back of the queue, so that one bad period does not hold up the others.
      if (refetch) await changeRefetch(trx, refetch, { due_at: clock.now() + SECOND });
    });
    observer.catchUpFailed?.(error);
  }

  #storeFailed(error: unknown): void {
    const { logger, observer } = this.context;
    const { message } = this.#asApiError(error, 'live');
    logger.error({ user: this.user }, `Sync failed: ${message}`);
    observer.catchUpFailed?.(message);
    observer.idle?.();
  }
}

import { usersOf } from '../insight/health.js';
import { MINUTE } from '../runtime/clock.js';
import type { SyncObserver } from '../sync/user-sync.js';
import type { Core } from './core.js';
import type { SyncProgress } from './timers.js';

/** After a start, timers wait for the first sync, but no longer than this. */
const LONGEST_CATCH_UP_WAIT_MS = 2 * MINUTE;
/** Ticks this far apart mean that the machine slept or its clock was set. Either is treated as a restart. */
const JUMP_MS = 5 * MINUTE;

/** Tracks how the leader's syncs are going, for the timers and the health checks. */
export class SyncWatch {
  #hasSucceeded = false;
  #areWatchdogsDue = false;
  /** `#startedAt`, `#tickedAt` and `#finishedAt` use this machine's uncorrected clock, so a correction moves none. */
  #startedAt: number;
  #tickedAt: number;
  readonly #finishedAt = new Map<string, number>();
  readonly #storageFaults = new Map<string, string>();

  constructor(private readonly core: Core) {
    this.#startedAt = this.#tickedAt = core.clock.own.now();
  }

  /** Whether the first syncs since a start are unfinished. They may change the stored results or correct the clock. */
  isCatchingUp(): boolean {
    const now = this.core.clock.own.now();
    if (Math.abs(now - this.#tickedAt) > JUMP_MS) this.#startedAt = now;
    this.#tickedAt = now;
    const hasFinished = (user: string): boolean =>
      Math.abs((this.#finishedAt.get(user) ?? -Infinity) - this.#startedAt) <= JUMP_MS;
    return now - this.#startedAt < LONGEST_CATCH_UP_WAIT_MS && !usersOf(this.core.settings).every(hasFinished);
  }

  get storageFault(): string | undefined {
    return this.#storageFaults.values().next().value;
  }

  observerFor(user: string, wake: { timers(): void; heartbeat(): void; pruning(): void }): SyncObserver {
    return {
      stored: ({ rejected, evaluations, alerts, predictions }, { origin }) => {
        this.#areWatchdogsDue ||= rejected > 0 || (origin === 'live' && evaluations + alerts + predictions > 0);
      },
      setAside: () => {
        this.#areWatchdogsDue = true;
      },
      storing: (work, fault) => {
        if (fault === null) this.#storageFaults.delete(`${user} ${work}`);
        else this.#storageFaults.set(`${user} ${work}`, fault);
      },
      finished: (error) => {
        this.#areWatchdogsDue = true;
        const wasCatchingUp = this.isCatchingUp();
        this.#finishedAt.set(user, this.core.clock.own.now());
        if (wasCatchingUp) wake.timers();
        if (error !== null) return;
        wake.heartbeat();
        if (!this.#hasSucceeded) wake.pruning();
        this.#hasSucceeded = true;
      },
    };
  }

  /** Runs `work`, which returns whether the watchdogs are still due. If `work` fails, they stay as due as they were. */
  async withProgress(work: (progress: SyncProgress) => Promise<boolean>): Promise<void> {
    const isCatchingUp = this.isCatchingUp();
    const progress: SyncProgress = {
      areWatchdogsDue: this.#areWatchdogsDue,
      isCatchingUp,
      isStorageFailing: this.storageFault !== undefined,
    };
    let areStillDue = progress.areWatchdogsDue;
    this.#areWatchdogsDue = false;
    try {
      areStillDue = await work(progress);
    } finally {
      this.#areWatchdogsDue ||= areStillDue;
    }
  }
}

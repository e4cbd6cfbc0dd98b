import { usersOf } from '../insight/health.js';
import { MINUTE } from '../runtime/clock.js';
import type { SyncObserver } from '../sync/user-sync.js';
import type { Core } from './core.js';
import type { SyncProgress } from './timers.js';

/** After a start, timers wait for the first sync, but no longer than this. */
const LONGEST_CATCH_UP_WAIT_MS = 2 * MINUTE;
/** Ticks this far apart mean that the machine slept or its clock was set. Either is as good as a start. */
const JUMP_MS = 5 * MINUTE;

/** What the leader has seen of its syncs, which the timers and the health checks go by. */
export class SyncWatch {
  #hasSucceeded = false;
  #hasSynced = false;
  /** These three go by this machine's own clock, which a correction does not move. */
  #startedAt: number;
  #tickedAt: number;
  readonly #finishedAt = new Map<string, number>();
  readonly #storageFaults = new Map<string, string>();

  constructor(private readonly core: Core) {
    this.#startedAt = this.#tickedAt = core.clock.own.now();
  }

  /** Whether what is stored, or the time itself, may be about to change under the timers. */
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
        this.#hasSynced ||= rejected > 0 || (origin === 'live' && evaluations + alerts + predictions > 0);
      },
      setAside: () => {
        this.#hasSynced = true;
      },
      storing: (work, fault) => {
        if (fault === null) this.#storageFaults.delete(`${user} ${work}`);
        else this.#storageFaults.set(`${user} ${work}`, fault);
      },
      finished: (error) => {
        this.#hasSynced = true;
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

  /** `work` returns whether the last sync has still to be judged. It also has if `work` fails. */
  async withProgress(work: (progress: SyncProgress) => Promise<boolean>): Promise<void> {
    const isCatchingUp = this.isCatchingUp();
    const progress = { hasSynced: this.#hasSynced, isCatchingUp, isStorageFailing: this.storageFault !== undefined };
    let isUnjudged = progress.hasSynced;
    this.#hasSynced = false;
    try {
      isUnjudged = await work(progress);
    } finally {
      this.#hasSynced ||= isUnjudged;
    }
  }
}

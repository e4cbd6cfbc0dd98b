import { type Clock, SECOND } from './clock.js';

/** Does one piece of work, and returns how many milliseconds to rest before the next. */
export type LoopStep = () => Promise<number>;

const REST_AFTER_ERROR_MS = 2 * SECOND;

/** Repeats a step, never two at once. Steps do not sleep: all waiting is a timer on the clock. */
export class Loop {
  #running: Promise<void> | null = null;
  #woken = false;
  #stopped = false;
  #cancelTimer: () => void = () => {};

  constructor(
    private readonly clock: Clock,
    private readonly step: LoopStep,
    private readonly onError: (error: unknown) => void,
  ) {}

  /** The work in progress, or null while resting. */
  get running(): Promise<void> | null {
    return this.#running;
  }

  /** Runs a step now or, if one is running, straight after it. */
  wake(): void {
    if (this.#stopped) return;
    this.#woken = true;
    this.#cancelTimer();
    this.#running ??= this.#run();
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    this.#cancelTimer();
    await this.#running;
  }

  async #run(): Promise<void> {
    for (;;) {
      this.#woken = false;
      const restMs = await this.step().catch((error: unknown) => {
        if (!this.#stopped) this.onError(error);
        return REST_AFTER_ERROR_MS;
      });
      if (this.#stopped) break;
      if (restMs > 0 && !this.#woken) {
        if (Number.isFinite(restMs)) this.#cancelTimer = this.clock.after(restMs, () => this.wake());
        break;
      }
      await letOthersRun();
    }
    this.#running = null;
  }
}

/** Yields to the event loop. SQLite's promises settle without doing so, so long work must call this itself. */
export function letOthersRun(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

const LONGEST_BLOCK_MS = 8;
let turnStartedAt: number | null = null;

/**
 * Whether the caller should yield: true once `LONGEST_BLOCK_MS` have passed, with no turn of the event loop, since the
 * first call in this turn.
 */
export function shouldLetOthersRun(): boolean {
  if (turnStartedAt !== null) return performance.now() - turnStartedAt > LONGEST_BLOCK_MS;
  turnStartedAt = performance.now();
  setImmediate(() => {
    turnStartedAt = null;
  });
  return false;
}

/** 1 s, 2 s, 4 s and so on, up to `mostMs`. */
export function backOff(attempts: number, mostMs: number): number {
  return Math.min(SECOND * 2 ** Math.max(0, attempts - 1), mostMs);
}

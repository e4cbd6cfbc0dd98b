/** A clock that moves only when it is moved. */
export class ManualClock {
  readonly #timers = new Set<{ at: number; callback: () => void }>();

  constructor(public time: number) {}

  now = (): number => this.time;

  after = (delayMs: number, callback: () => void): (() => void) => {
    const timer = { at: this.time + delayMs, callback };
    this.#timers.add(timer);
    return () => void this.#timers.delete(timer);
  };

  /** Jumps ahead, and fires each timer that has come due once. */
  jump(ms: number): void {
    this.time += ms;
    for (const timer of [...this.#timers].filter(({ at }) => at <= this.time)) {
      if (this.#timers.delete(timer)) timer.callback();
    }
  }
}

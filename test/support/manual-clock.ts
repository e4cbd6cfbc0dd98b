/** A clock that moves only when a test moves it. */
export class ManualClock {
  #timers = new Set();

  constructor(public time) {}

  now = () => this.time;

  after = (delayMs, callback) => {
    const timer = { at: this.time + delayMs, callback };
    this.#timers.add(timer);
    return () => this.#timers.delete(timer);
  };

  /** Jumps ahead, and fires each timer that has come due once. */
  jump(ms) {
    this.time += ms;
    for (const timer of [...this.#timers].filter(({ at }) => at <= this.time)) {
      if (this.#timers.delete(timer)) timer.callback();
    }
  }
}

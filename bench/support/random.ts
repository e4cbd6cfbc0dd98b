import { createHash } from 'node:crypto';

/** A repeatable stream of choices. Each part of a run has its own, so that timing in one cannot shift another's. */
export class Random {
  #draws = 0;

  constructor(
    private readonly seed: number,
    private readonly stream: string,
  ) {}

  /** From 0 up to, but not including, 1. */
  next(): number {
    return (
      createHash('sha256')
        .update(`${this.seed} ${this.stream} ${this.#draws++}`)
        .digest()
        .readUInt32BE() /
      2 ** 32
    );
  }

  /** A whole number; both ends are included. */
  between(least: number, most: number): number {
    return least + Math.floor(this.next() * (most - least + 1));
  }

  chance(share: number): boolean {
    return this.next() < share;
  }

  pick<T>(items: readonly T[]): T | undefined {
    return items[this.between(0, items.length - 1)];
  }

  shuffled<T>(items: readonly T[]): T[] {
    return items
      .map((item) => ({ item, rank: this.next() }))
      .sort((a, b) => a.rank - b.rank)
      .map(({ item }) => item);
  }

  /**
   * An endless shuffled sequence that yields every item once before any repeats, so that even a short run has them all.
   */
  *deck<T>(items: readonly T[]): Generator<T, never> {
    for (;;) yield* this.shuffled(items);
  }
}

export interface FaultOptions<Subject> {
  /** How many requests get the fault: 1 unless given, and Infinity for an outage. */
  times?: number;
  when?: (subject: Subject) => boolean;
}

/** Faults that wait for a request to match them, oldest first. */
export class FaultQueue<Fault, Subject> {
  private readonly waiting = new Set<{ fault: Fault; left: number; when?: (subject: Subject) => boolean }>();

  /** Returns a function that withdraws the fault. */
  add(fault: Fault, { times = 1, when }: FaultOptions<Subject> = {}): () => void {
    const entry = { fault, left: times, when };
    if (times > 0) this.waiting.add(entry);
    return () => void this.waiting.delete(entry);
  }

  take(subject: Subject): Fault | undefined {
    for (const entry of this.waiting) {
      if (entry.when && !entry.when(subject)) continue;
      entry.left -= 1;
      if (entry.left <= 0) this.waiting.delete(entry);
      return entry.fault;
    }
    return undefined;
  }

  clear(): void {
    this.waiting.clear();
  }
}

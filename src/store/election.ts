/** One period during which this process is the leader, which syncs and delivers. */
export interface Term {
  /** Turns false before another process could take over. */
  isCurrent(): boolean;
}

/** What a process does when it becomes the leader, and when it stops being the leader. */
export interface Candidate {
  lead(term: Term): Promise<void>;
  stepDown(): Promise<void>;
}

export interface Election {
  /** Steps down, then releases the lock. */
  close(): Promise<void>;
}

import { setTimeout as sleep } from 'node:timers/promises';

const POLL_MS = 10;

/** Sleeps, but no longer than the signal allows. */
export async function pause(ms: number, signal: AbortSignal): Promise<void> {
  await sleep(Math.max(0, ms), undefined, { signal }).catch(() => {});
}

/** The first truthy answer, or undefined if the time runs out or the signal comes first. */
export async function waitFor<T>(ask: () => T, mostMs: number, signal: AbortSignal): Promise<T | undefined> {
  for (const deadline = Date.now() + mostMs; Date.now() < deadline && !signal.aborted; await sleep(POLL_MS)) {
    const answer = ask();
    if (answer) return answer;
  }
  return undefined;
}

import { SECOND } from './clock.js';

/**
 * Longer than a Slack request's timeout. A send that is cut short after this stays in the outbox for the next start.
 */
const LONGEST_SHUTDOWN_MS = 15 * SECOND;

/** Resolves on SIGTERM or SIGINT, and forces the process to exit if it is still running `LONGEST_SHUTDOWN_MS` later. */
export function whenAskedToStop(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ['SIGTERM', 'SIGINT']) {
      process.on(signal, () => {
        setTimeout(() => process.exit(), LONGEST_SHUTDOWN_MS).unref();
        resolve();
      });
    }
  });
}

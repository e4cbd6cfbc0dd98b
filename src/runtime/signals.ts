import { SECOND } from './clock.js';

/** Longer than a Slack call's timeout. Whatever is cut short after it is picked up from the outbox. */
const LONGEST_SHUTDOWN_MS = 15 * SECOND;

/** Resolves on SIGTERM or SIGINT. From then on the process ends by itself, or is ended. */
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

import { setMaxListeners } from 'node:events';
import { AnalyticsOsClient } from '../analyticsos/client.js';
import { usersOf } from '../insight/health.js';
import { SECOND } from '../runtime/clock.js';
import type { Network } from '../runtime/network.js';
import { Ingester, type NewsQueue } from '../sync/ingest.js';
import { type SyncObserver, UserSync } from '../sync/user-sync.js';
import type { Core } from './core.js';

/** A request for results that takes longer is aborted, and its window is halved. */
export const REQUEST_TIMEOUT_MS = 30 * SECOND;

interface Syncers {
  each: Map<string, UserSync>;
  stop(): Promise<void>;
}

interface SyncerOptions {
  observerFor(user: string): SyncObserver;
  newsQueue?: NewsQueue;
  backfillMs?: number;
  requestTimeoutMs?: number;
}

/** Creates a UserSync for each user, so that a slow or failing user does not hold up the others. They share a token. */
export function createSyncers(core: Core, network: Network, options: SyncerOptions): Syncers {
  const { db, clock, settings } = core;
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  const transport = {
    dispatcher: network.dispatcher,
    timeoutMs: options.requestTimeoutMs ?? REQUEST_TIMEOUT_MS,
    signal: stopping.signal,
  };
  const client = new AnalyticsOsClient(settings.analyticsOs, transport, clock);
  const ingester = new Ingester(db, clock, settings, options.newsQueue);
  const { retentionMs = Infinity } = settings;
  const backfillMs = Math.min(options.backfillMs ?? settings.backfillMs, retentionMs);
  const each = new Map(
    usersOf(settings).map((user) => [
      user,
      new UserSync(user, {
        ...core,
        client,
        ingester,
        backfillMs,
        retentionMs,
        stopping: stopping.signal,
        observer: options.observerFor(user),
      }),
    ]),
  );
  return {
    each,
    async stop() {
      const stopped = [...each.values()].map((syncer) => syncer.loop.stop());
      stopping.abort();
      await Promise.all(stopped);
    },
  };
}
